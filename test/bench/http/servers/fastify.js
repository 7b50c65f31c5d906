import { randomUUID } from "node:crypto";
import fastifyCors from "@fastify/cors";
import fastifyHelmet from "@fastify/helmet";
import Fastify, { LogController } from "fastify";
import { serializerCompiler, validatorCompiler } from "fastify-type-provider-zod";
import helmet from "helmet";
import { z } from "zod";
import {
  greet,
  hasDistinctItems,
  KINDS,
  listUsers,
  ORIGINS,
  placeOrder,
  showThing,
  showUser,
  userByHeader,
} from "../app.js";
import { coercing, plain } from "../schemas.js";

/** The same rules as JSON Schema, for Ajv and fast-json-stringify. zod has no part in a request then. */
function jsonSchemas() {
  // zod spells out the safe range of every integer, which nobody would by hand.
  const override = ({ jsonSchema }) => {
    if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  };
  const convert = (schema) => z.toJSONSchema(schema, { target: "draft-7", io: "input", override });
  return Object.fromEntries(Object.entries(plain).map(([name, schema]) => [name, convert(schema)]));
}

async function authenticate(request, reply) {
  request.me = await userByHeader(request.headers.authorization);
  if (!request.me) return reply.code(401).send({ message: "Unauthorized" });
}

/** @fastify/helmet sets helmet up anew for each request. `ownHelmet` calls one instance from a hook instead. */
async function deployedApp(ownHelmet) {
  const app = Fastify({
    logger: true,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: "requestId" }),
    requestIdHeader: "x-request-id",
    genReqId: () => randomUUID(),
  });
  await app.register(fastifyCors, {
    origin: ORIGINS,
    exposedHeaders: "X-Request-Id,Content-Disposition,Reply-Type,Retry-After,ETag",
  });
  const secure = helmet();
  if (ownHelmet) app.addHook("onRequest", (request, reply, done) => secure(request.raw, reply.raw, done));
  else await app.register(fastifyHelmet);
  app.addHook("onRequest", (request, reply, done) => {
    reply.header("x-request-id", request.id);
    done();
  });
  return app.addHook("onResponse", ({ log, method, routeOptions }, { statusCode: status, elapsedTime }, done) => {
    log.info({ method, route: routeOptions.url, status, durationMs: Math.round(elapsedTime * 100) / 100 }, "request");
    done();
  });
}

export async function start({ host, prepare, native, deployed, ownHelmet }) {
  const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = native ? jsonSchemas() : prepare(coercing);
  const app = deployed ? await deployedApp(ownHelmet) : Fastify();
  if (!native) app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
  app.decorateRequest("me", null);

  app.get("/hello", { schema: { response: { 200: Greeting } } }, () => greet());
  app.get(
    "/users/:id",
    { onRequest: authenticate, schema: { params: Params, querystring: Query, response: { 200: Profile } } },
    ({ params, query, me }) => showUser(params.id, query, me),
  );
  app.post("/orders", { schema: { body: Order, response: { 201: Receipt } } }, ({ body }, reply) => {
    if (deployed && !hasDistinctItems(body)) reply.code(400).send({ message: "An item is repeated" });
    else reply.code(201).send(placeOrder(body));
  });
  app.get("/users", { schema: { response: { 200: Users } } }, () => listUsers());
  for (const kind of KINDS) {
    const schema = { params: Params, response: { 200: Thing } };
    app.get(`/things${kind}/:id`, { schema }, ({ params }) => showThing(kind, params.id));
  }
  await app.listen({ host, port: 0 });
  return app.server;
}
