const DEPLOYED = ["x-request-id", "content-security-policy", "access-control-allow-origin"];

// The servers. `file` is in servers/, and gets `options`. `sends` names the headers that only some may send.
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
  "express-etag": { title: "Express, ETag on", file: "express", options: { etag: true }, sends: ["etag"] },
  "express-zod-api": { title: "express-zod-api", file: "express-zod-api", packages: ["express-zod-api"] },
  "ts-rest": { title: "ts-rest", file: "ts-rest", packages: ["@ts-rest/express"] },
  orpc: { title: "oRPC", file: "orpc", packages: ["@orpc/server", "@orpc/openapi"] },
  deployed: { title: "routeform, as deployed", file: "routeform", options: { deployed: true }, sends: DEPLOYED },
  baseline: { title: "The baseline, as deployed", file: "routeform", options: { deployed: true }, sends: DEPLOYED },
  "fastify-deployed": {
    title: "Fastify, as deployed",
    file: "fastify",
    options: { native: true, deployed: true },
    sends: DEPLOYED,
    packages: ["fastify", "@fastify/cors", "@fastify/helmet"],
  },
  "fastify-tuned": {
    title: "Fastify, with helmet built once",
    file: "fastify",
    options: { native: true, deployed: true, ownHelmet: true },
    sends: DEPLOYED,
    packages: ["fastify", "@fastify/cors"],
  },
};

export const OPTIONAL_HEADERS = ["etag", "x-powered-by", ...DEPLOYED];

export const isDeployed = (id) => LINEUP[id].options?.deployed === true;
