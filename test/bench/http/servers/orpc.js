// Through its OpenAPI handler, the one that serves ordinary paths and plain JSON.
import { createServer } from "node:http";
import { OpenAPIHandler } from "@orpc/openapi/node";
import { ORPCError, os } from "@orpc/server";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser, userByHeader } from "../app.js";
import { mergingInput } from "../schemas.js";

const authed = os.use(async ({ context, next }) => {
  const me = await userByHeader(context.headers.authorization);
  if (!me) throw new ORPCError("UNAUTHORIZED");
  return next({ context: { me } });
});

export function start({ host, prepare }) {
  const { Greeting, Params, ProfileInput, Profile, Users, Order, Receipt, Thing } = prepare(mergingInput);
  const router = {
    hello: os
      .route({ method: "GET", path: "/hello" })
      .output(Greeting)
      .handler(() => greet()),
    user: authed
      .route({ method: "GET", path: "/users/{id}" })
      .input(ProfileInput)
      .output(Profile)
      .handler(({ input, context }) => showUser(input.id, input, context.me)),
    order: os
      .route({ method: "POST", path: "/orders", successStatus: 201 })
      .input(Order)
      .output(Receipt)
      .handler(({ input }) => placeOrder(input)),
    users: os
      .route({ method: "GET", path: "/users" })
      .output(Users)
      .handler(() => listUsers()),
  };
  for (const kind of KINDS) {
    router[`thing${kind}`] = os
      .route({ method: "GET", path: `/things${kind}/{id}` })
      .input(Params)
      .output(Thing)
      .handler(({ input }) => showThing(kind, input.id));
  }

  const handler = new OpenAPIHandler(router);
  return createServer(async (req, res) => {
    const { matched } = await handler.handle(req, res, { context: { headers: req.headers } });
    if (!matched) res.writeHead(404).end();
  }).listen(0, host);
}
