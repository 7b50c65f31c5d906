// The servers. `file` is in servers/, and gets `options`. `sends` names a header that no other server may send.
export const LINEUP = {
  serve: { title: "routeform, serve()", file: "routeform" },
  mounted: { title: "routeform, mounted in Express", file: "routeform", options: { mounted: true } },
  limit: { title: "node:http, compiled zod (limit)", file: "node-http" },
  "limit-deferred": { title: "node:http, writing as routeform does", file: "node-http", options: { deferred: true } },
  "fastify-zod": { title: "Fastify, zod", file: "fastify", packages: ["fastify", "fastify-type-provider-zod"] },
  "fastify-native": {
    title: "Fastify, native schemas",
    file: "fastify",
    options: { native: true },
    packages: ["fastify"],
  },
  hono: { title: "Hono", file: "hono", packages: ["hono", "@hono/node-server", "@hono/zod-validator"] },
  express: { title: "Express, ETag off", file: "express" },
  "express-etag": { title: "Express, ETag on", file: "express", options: { etag: true }, sends: "etag" },
  "express-zod-api": { title: "express-zod-api", file: "express-zod-api", packages: ["express-zod-api"] },
  "ts-rest": { title: "ts-rest", file: "ts-rest", packages: ["@ts-rest/express"] },
  orpc: { title: "oRPC", file: "orpc", packages: ["@orpc/server", "@orpc/openapi"] },
  "serve-logging": {
    title: "routeform, defaults on",
    file: "routeform",
    options: { logging: true },
    sends: "x-request-id",
  },
  "fastify-logging": {
    title: "Fastify, zod, logging on",
    file: "fastify",
    options: { logging: true },
    packages: ["fastify", "fastify-type-provider-zod"],
  },
};
