// One small API, written twice: in plain Express, which is the oracle, and in routeform.
import { request } from "node:http";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { compile, fail, fallback, NotFound, ok, reply, route } from "routeform";
import { z } from "zod";
import { listen, serveForTest, throwing } from "../support/app.js";
import { express } from "../support/express.js";

const BIO = "é".repeat(1000);
const CHUNKS = ["one\n", "two\n"];
const fault = throwing(new Error("boom"));
const asJson = (value) => JSON.parse(JSON.stringify(value ?? null));

function plainRoutes(app, middleware, inHandler) {
  const user = (req) => ({ id: Number(req.params.id), bio: BIO, noted: inHandler(req) });
  const upload = ({ body, files }) => {
    const file = files.doc ?? files[0];
    const text = String(file.buffer ?? file.data);
    return { title: body.title, name: file.originalname ?? file.name, type: file.mimetype, text };
  };
  app.get("/users/:id", middleware, (req, res) => res.json(user(req)));
  app.get("/search", middleware, (req, res) => res.json({ q: req.query.q }));
  app.post("/echo", middleware, express.json(), (req, res) => res.status(201).json({ name: req.body.name }));
  app.delete("/users/:id", middleware, (_req, res) => res.status(204).end());
  app.post("/upload", middleware, (req, res) => res.json(upload(req)));
  app.get("/text", middleware, (_req, res) => res.type("text").send("hello"));
  app.get("/stream", middleware, (_req, res) =>
    Readable.from(CHUNKS).pipe(res.type("text").set("X-Content-Type-Options", "nosniff")),
  );
  app.get("/slow", middleware, (req, res) => sleep(400).then(() => req.timedout || res.json("late")));
  app.get("/missing", middleware, (_req, _res, next) => next(Object.assign(new Error("Not found"), { status: 404 })));
  app.get("/fault", middleware, fault);
}

function routeformRoutes(before, inHandler) {
  const at = (method, path, handler, more = {}) => route({ method, path, handler, before, ...more });
  const upload = async ({ body: { title, doc } }) =>
    ok({ title, name: doc.name, type: doc.type, text: await doc.text() });
  return [
    at(
      "GET",
      "/users/:id",
      ({ params, req }) => ok({ id: params.id, bio: BIO, noted: inHandler(req), hash: "secret" }),
      {
        params: z.object({ id: z.int() }),
        response: z.object({ id: z.int(), bio: z.string(), noted: z.unknown() }),
      },
    ),
    at("GET", "/search", ({ query }) => ok(query), { query: z.object({ q: z.string() }) }),
    at("POST", "/echo", ({ body }) => ok(body), { body: z.object({ name: z.string() }), status: 201 }),
    at("DELETE", "/users/:id", () => ok()),
    at("POST", "/upload", upload, { body: z.object({ title: z.string(), doc: z.file() }) }),
    at("GET", "/text", () => reply.text("hello")),
    at("GET", "/stream", () => reply.stream(CHUNKS, { type: "text" })),
    at("GET", "/slow", () => sleep(400).then(() => ok("late"))),
    at("GET", "/missing", () => fail(NotFound()), { errors: [NotFound] }),
    at("GET", "/fault", fault),
  ];
}

/** Both write an error as `{ status }`, so that bodies can be compared. */
const format = { error: { schema: z.object({ status: z.int() }), body: ({ status }) => ({ status }) } };
const OPTIONS = { format, logger: false, requestId: false };

function bareApp(onApp) {
  const app = express().disable("x-powered-by").disable("etag");
  for (const middleware of onApp) app.use(middleware);
  return app;
}

/** Each serves the API with middleware on the app, on each route, and after the routes. */
export const HOSTS = {
  plain({ onApp, onRoute, after, inHandler }) {
    const app = bareApp(onApp);
    plainRoutes(app, onRoute, inHandler);
    for (const middleware of after) app.use(middleware);
    app.use((_req, res) => res.status(404).json({ status: 404 }));
    app.use(({ status = 500 }, _req, res, _next) => res.status(status).json({ status }));
    return listen(app);
  },
  mounted({ onApp, onRoute, after, inHandler }) {
    const routes = routeformRoutes(onRoute, inHandler);
    const router = compile({ routes }, { ...OPTIONS, forwardErrors: after.length > 0 });
    return listen(bareApp(onApp).use(router, ...after, fallback(OPTIONS)));
  },
  served({ onApp, onRoute, after, inHandler }) {
    const hooks = {
      onApp: (app) => app.disable("etag"),
      onRoutes: (app) => after.map((middleware) => app.use(middleware)),
    };
    const options = { ...OPTIONS, before: onApp, forwardErrors: after.length > 0, hooks };
    return serveForTest({ routes: routeformRoutes(onRoute, inHandler) }, options);
  },
};

/** The clock, Node's keep-alive time, which `serve` lengthens, and the headers that the typed client reads. */
const NOT_COMPARED = ["date", "keep-alive", "reply-type", "error-code"];

/** Sends "METHOD /path", and gives the answer as it was on the wire. An object body goes as JSON. */
export async function exchange(url, line, headers = {}, body = undefined) {
  const [method, path] = line.split(" ");
  const encoded = body && (body instanceof FormData ? new Response(body) : Response.json(body));
  const bytes = encoded && Buffer.from(await encoded.arrayBuffer());
  const type = encoded && { "content-type": encoded.headers.get("content-type") };
  const response = await new Promise((resolve, reject) => {
    request(url + path, { method, headers: { ...type, ...headers } }, resolve)
      .on("error", reject)
      .end(bytes);
  });
  const answer = { line, status: response.statusCode, headers: asJson(response.headers) };
  for (const name of NOT_COMPARED) delete answer.headers[name];
  if (answer.headers["access-control-expose-headers"] === "Error-Code")
    delete answer.headers["access-control-expose-headers"];
  return { ...answer, body: (await buffer(response)).toString("latin1") };
}
