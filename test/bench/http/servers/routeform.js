import express from "express";
import { bearer, compile, fallback, ok, route, router, scope, serve } from "../../support/routeform.js";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser, userByToken } from "../app.js";
import { plain } from "../schemas.js";

const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = plain;

const authed = scope().use(
  bearer(async (token) => {
    const me = await userByToken(token);
    return me && { me };
  }),
);

const api = router({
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
      body: Order,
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

export async function start({ host, mounted, logging }) {
  const options = logging ? {} : { accessLog: false, requestId: false };
  if (mounted)
    return express().disable("x-powered-by").use(compile(api, options)).use(fallback(options)).listen(0, host);
  return (await serve(api, { ...options, host, port: 0 })).server;
}
