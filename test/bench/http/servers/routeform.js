import express from "express";
import helmet from "helmet";
import { settings } from "../../support/probe.js";
import {
  greet,
  hasDistinctItems,
  KINDS,
  listUsers,
  ORIGINS,
  placeOrder,
  showThing,
  showUser,
  userByToken,
} from "../app.js";
import { plain } from "../schemas.js";

const { bearer, compile, fallback, ok, route, router, scope, serve } = await import(
  settings.library ?? "../../support/routeform.js"
);
const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = plain;

const authed = scope().use(
  bearer(async (token) => {
    const me = await userByToken(token);
    return me && { me };
  }),
);

const apiWith = (body) =>
  router({
    routes: [
      route({ method: "GET", path: "/hello", response: Greeting, handler: () => ok(greet()) }),
      authed.route({
        method: "GET",
        path: "/users/:id",
        params: Params,
        query: Query,
        response: Profile,
        handler: ({ params, query, ctx }) => ok(showUser(params.id, query, ctx.me)),
      }),
      route({
        method: "POST",
        path: "/orders",
        body,
        status: 201,
        response: Receipt,
        handler: ({ body }) => ok(placeOrder(body)),
      }),
      route({ method: "GET", path: "/users", response: Users, handler: () => ok(listUsers()) }),
      ...KINDS.map((kind) =>
        route({
          method: "GET",
          path: `/things${kind}/:id`,
          params: Params,
          response: Thing,
          handler: ({ params }) => ok(showThing(kind, params.id)),
        }),
      ),
    ],
  });

export async function start({ host, mounted, deployed }) {
  const api = apiWith(deployed ? Order.refine(hasDistinctItems, "An item is repeated") : Order);
  const options = deployed ? { cors: { origin: ORIGINS }, before: [helmet()] } : { accessLog: false, requestId: false };
  if (mounted)
    return express().disable("x-powered-by").use(compile(api, options)).use(fallback(options)).listen(0, host);
  return (await serve(api, { ...options, host, port: 0 })).server;
}
