import {
  createConfig,
  createServer,
  EndpointsFactory,
  ensureHttpError,
  Middleware,
  ResultHandler,
} from "express-zod-api";
import createHttpError from "http-errors";
import { z } from "zod";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser, userByHeader } from "../app.js";
import { mergingInput } from "../schemas.js";

/** The default result handler wraps the data in an envelope. This one sends the same body as the other servers. */
const answering = (statusCode) =>
  new EndpointsFactory(
    new ResultHandler({
      positive: (schema) => ({ schema, statusCode }),
      negative: z.object({ message: z.string() }),
      handler({ error, output, response }) {
        if (!error) return void response.status(statusCode).json(output);
        const { statusCode: refusal, message } = ensureHttpError(error);
        response.status(refusal).json({ message });
      },
    }),
  );

const authenticate = new Middleware({
  async handler({ request }) {
    const me = await userByHeader(request.headers.authorization);
    if (!me) throw createHttpError(401);
    return { me };
  },
});

export function start({ host, prepare }) {
  const { Greeting, Params, ProfileInput, Profile, Users, Order, Receipt, Thing } = prepare(mergingInput);
  const open = answering(200);
  const routing = {
    "get /hello": open.build({ output: Greeting, handler: async () => greet() }),
    "get /users/:id": open.addMiddleware(authenticate).build({
      input: ProfileInput,
      output: Profile,
      handler: async ({ input, ctx }) => showUser(input.id, input, ctx.me),
    }),
    "post /orders": answering(201).build({
      method: "post",
      input: Order,
      output: Receipt,
      handler: async ({ input }) => placeOrder(input),
    }),
    "get /users": open.build({ output: Users, handler: async () => listUsers() }),
  };
  for (const kind of KINDS) {
    routing[`get /things${kind}/:id`] = open.build({
      input: Params,
      output: Thing,
      handler: async ({ input }) => showThing(kind, input.id),
    });
  }
  const config = createConfig({
    http: { listen: { host, port: 0 } },
    cors: false,
    logger: { level: "silent" },
    accessLogger: null,
    // Its options for speed: no async parsing, and no second layer for each path to answer 405.
    trySyncValidation: true,
    hintAllowedMethods: false,
    beforeRouting: ({ app }) => app.disable("etag"),
  });
  return createServer(config, routing).servers[0];
}
