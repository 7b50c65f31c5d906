// Run as `node app.cjs TRACER HOST`. It serves a few requests under a tracer, and prints what the tracer saw.
const [tracerName, host] = process.argv.slice(2);
const tracer = require(`./${tracerName}.cjs`);
const { once } = require("node:events");
// The checkout's own packages, as a user's program would find them.
const load = require("node:module").createRequire(require.resolve("../../../package.json"));

const upstream = () => Object.assign(new Error("upstream"), { status: 404 });
const middleware = (_req, _res, next) => next(new Error("middleware"));
const refuses = (_req, _res, next) => next(Object.assign(new Error("refused"), { status: 401 }));
const later = async () => {
  await new Promise(setImmediate);
  throw new Error("later");
};
const boom = () => {
  throw new Error("boom");
};

async function listen(app) {
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}

/** Expected refusals are answered in place, and the 500 for another server's 404 is raised as one. */
function plain() {
  const express = load("express");
  const router = express.Router();
  router.get("/users/:id", (_req, res) => res.json("ok"));
  router.get("/missing/:id", (_req, res) => res.sendStatus(404));
  router.get("/invalid/:id", (_req, res) => res.sendStatus(400));
  router.get("/refused/:id", (_req, res) => res.sendStatus(401));
  router.get("/boom/:id", boom);
  router.get("/later/:id", later);
  router.get("/middleware/:id", middleware, boom);
  router.get("/upstream/:id", (_req, _res, next) => next(new Error("upstream")));
  router.get("/busy/:id", (_req, _res, next) => next(Object.assign(new Error("busy"), { status: 503 })));
  router.get("/passed/:id", (_req, _res, next) => next("route"));
  const app = express()
    .use("/api", router)
    .get("/api/passed/:other", (_req, res) => res.json("ok"));
  return listen(app.use((error, _req, res, _next) => res.sendStatus(error.status ?? 500)));
}

async function routeform() {
  const { compile, fail, fallback, NotFound, ok, ServiceUnavailable, serve } = load("routeform");
  const { z } = load("zod");
  const get = (name, handler, more) => ({ method: "GET", path: `/${name}/:id`, handler, ...more });
  const routes = [
    get("users", () => ok("ok")),
    get("missing", () => fail(NotFound()), { errors: [NotFound] }),
    get("invalid", boom, { params: z.object({ id: z.uuid() }) }),
    get("refused", boom, { before: [refuses] }),
    get("boom", boom),
    get("later", later),
    get("middleware", boom, { before: [middleware] }),
    get("upstream", () => fail(upstream())),
    get("busy", () => fail(ServiceUnavailable({ message: "busy" })), { errors: [ServiceUnavailable] }),
    get("passed", boom, { before: [(_req, _res, next) => next("route")] }),
  ];
  const onRoutes = (app) => app.get("/api/passed/:other", (_req, res) => res.json("ok"));
  if (host === "served") {
    const options = { port: 0, host: "127.0.0.1", logger: false, hooks: { onRoutes } };
    return (await serve({ prefix: "/api", routes }, options)).server;
  }
  const app = load("express")().use(
    "/api",
    compile({ routes }, { logger: false, forwardErrors: host === "forwarding" }),
  );
  return listen(onRoutes(app).use(fallback({ logger: false })));
}

(async () => {
  const server = await (host === "plain" ? plain() : routeform());
  const statuses = [];
  for (const name of [
    "users",
    "missing",
    "invalid",
    "refused",
    "boom",
    "later",
    "middleware",
    "upstream",
    "busy",
    "passed",
  ]) {
    const response = await fetch(`http://127.0.0.1:${server.address().port}/api/${name}/7`);
    await response.text();
    statuses.push(response.status);
  }
  await new Promise((closed) => server.close(closed));
  console.log(JSON.stringify({ statuses, ...(await tracer.seen()) }));
  process.exit();
})();
