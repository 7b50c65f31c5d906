import express from "express";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser } from "../app.js";
import { coercing } from "../schemas.js";
import { authenticate } from "./express-guard.js";

// Refusing on the spot is the fast way: a throw would walk past 500 routes to reach the error middleware.
const refuse = (res, { issues }) => res.status(400).json({ issues });

export function start({ host, prepare, etag = false }) {
  const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = prepare(coercing);
  const app = express().disable("x-powered-by").set("etag", etag);

  app.get("/hello", (_req, res) => res.json(Greeting.parse(greet())));
  app.get("/users/:id", authenticate, (req, res) => {
    const params = Params.safeParse(req.params);
    const query = Query.safeParse(req.query);
    if (!params.success || !query.success) return refuse(res, params.error ?? query.error);
    res.json(Profile.parse(showUser(params.data.id, query.data, res.locals.me)));
  });
  app.post("/orders", express.json(), (req, res) => {
    const body = Order.safeParse(req.body);
    if (!body.success) return refuse(res, body.error);
    res.status(201).json(Receipt.parse(placeOrder(body.data)));
  });
  app.get("/users", (_req, res) => res.json(Users.parse(listUsers())));
  for (const kind of KINDS) {
    app.get(`/things${kind}/:id`, (req, res) => {
      const params = Params.safeParse(req.params);
      if (!params.success) return refuse(res, params.error);
      res.json(Thing.parse(showThing(kind, params.data.id)));
    });
  }
  return app.listen(0, host);
}
