import { initContract } from "@ts-rest/core";
import { createExpressEndpoints, initServer } from "@ts-rest/express";
import express from "express";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser } from "../app.js";
import { coercing } from "../schemas.js";
import { authenticate } from "./express-guard.js";

export function start({ host, prepare }) {
  const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = prepare(coercing);
  const routes = {
    hello: { method: "GET", path: "/hello", responses: { 200: Greeting } },
    user: { method: "GET", path: "/users/:id", pathParams: Params, query: Query, responses: { 200: Profile } },
    order: { method: "POST", path: "/orders", body: Order, responses: { 201: Receipt } },
    users: { method: "GET", path: "/users", responses: { 200: Users } },
  };
  const handlers = {
    hello: async () => ({ status: 200, body: greet() }),
    user: {
      middleware: [authenticate],
      handler: async ({ params, query, res }) => ({ status: 200, body: showUser(params.id, query, res.locals.me) }),
    },
    order: { middleware: [express.json()], handler: async ({ body }) => ({ status: 201, body: placeOrder(body) }) },
    users: async () => ({ status: 200, body: listUsers() }),
  };
  for (const kind of KINDS) {
    routes[`thing${kind}`] = {
      method: "GET",
      path: `/things${kind}/:id`,
      pathParams: Params,
      responses: { 200: Thing },
    };
    handlers[`thing${kind}`] = async ({ params }) => ({ status: 200, body: showThing(kind, params.id) });
  }

  const contract = initContract().router(routes);
  const app = express().disable("x-powered-by").disable("etag");
  createExpressEndpoints(contract, initServer().router(contract, handlers), app, { responseValidation: true });
  return app.listen(0, host);
}
