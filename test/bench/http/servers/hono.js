// Hono has no response schemas, so its handlers parse what they send.
import { serve } from "@hono/node-server";
import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser, userByHeader } from "../app.js";
import { coercing } from "../schemas.js";

async function authenticate(c, next) {
  const me = await userByHeader(c.req.header("authorization"));
  if (!me) return c.json({ message: "Unauthorized" }, 401);
  c.set("me", me);
  await next();
}

export function start({ host, prepare }) {
  const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = prepare(coercing);
  const app = new Hono();

  app.get("/hello", (c) => c.json(Greeting.parse(greet())));
  app.get("/users/:id", authenticate, zValidator("param", Params), zValidator("query", Query), (c) =>
    c.json(Profile.parse(showUser(c.req.valid("param").id, c.req.valid("query"), c.get("me")))),
  );
  app.post("/orders", zValidator("json", Order), (c) => c.json(Receipt.parse(placeOrder(c.req.valid("json"))), 201));
  app.get("/users", (c) => c.json(Users.parse(listUsers())));
  for (const kind of KINDS) {
    app.get(`/things${kind}/:id`, zValidator("param", Params), (c) =>
      c.json(Thing.parse(showThing(kind, c.req.valid("param").id))),
    );
  }
  return serve({ fetch: app.fetch, hostname: host, port: 0 });
}
