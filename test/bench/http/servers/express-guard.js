import { userByHeader } from "../app.js";

/** The guard as Express middleware, for plain Express and for ts-rest. */
export async function authenticate(req, res, next) {
  res.locals.me = await userByHeader(req.headers.authorization);
  if (res.locals.me) next();
  else res.status(401).json({ message: "Unauthorized" });
}
