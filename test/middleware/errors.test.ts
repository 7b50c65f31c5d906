import { tracingChannel } from "node:diagnostics_channel";
import { Conflict, fail, Gone, guard, mapError, NotFound, ok, provider, reply, router, unwrap } from "routeform";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { echo, get, start, throwing } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

const errorWith = (fields) => Object.assign(new Error("inner words"), fields);
const notable = (lines) => lines.filter(({ msg }) => msg !== "listening");
const raising = (error) => (_req, _res, next) => next(error);
const raisingLater = (error) => (_req, _res, next) => [next(), setTimeout(next, 20, error)];

describe.each([
  ["on the app", (middleware, more = {}) => start([get("/")], { onApp: (app) => app.use(middleware), ...more })],
  ["on a route", (middleware, more = {}) => start([get("/", { middleware: [middleware] })], more)],
  [
    "and forwarded",
    (middleware, more = {}) => start([get("/", { before: [middleware] })], { forwardErrors: true, ...more }),
  ],
])("an error from middleware %s", (_, behind) => {
  test.each([
    [errorWith({ status: 401 }), 401, "Unauthorized"],
    [errorWith({ statusCode: 429 }), 429, "Too Many Requests"],
    [{ status: 403, message: "inner words" }, 403, "Forbidden"],
    [{ status: 403, message: "inner words", expose: true }, 403, "inner words"],
    [errorWith({ status: 502 }), 500, "Internal server error"],
    [errorWith({ status: 302 }), 500, "Internal server error"],
    [errorWith({ status: "401" }), 500, "Internal server error"],
  ])("%j is a %i", async (error, status, detail) => {
    const { http, faults } = await behind(raising(error));
    expect((await http.get("/")).body).toMatchObject({ status, detail });
    expect(faults()).toHaveLength(status === 500 ? 1 : 0);
  });

  test("keeps its headers, but not those of another body", async () => {
    const headers = { "WWW-Authenticate": "Bearer", "content-encoding": "gzip" };
    const response = await (await behind(throwing(errorWith({ status: 401, headers })))).http.get("/").expect(401);
    expect([response.headers["www-authenticate"], response.headers["content-encoding"]]).toEqual(["Bearer", undefined]);
  });

  test("meets catch first", async () => {
    const { http } = await behind(raising(errorWith({ status: 401 })), { catch: [mapError(Error, Gone)] });
    expect((await http.get("/")).status).toBe(410);
  });
});

test.each([false, true])("a handler's HTTP-client error is a 500 (forwardErrors: %s)", async (forwardErrors) => {
  const { http } = await start([get("/", { handler: throwing(errorWith({ status: 404 })) })], { forwardErrors });
  expect((await http.get("/")).status).toBe(500);
});

describe("a later next(error)", () => {
  const busy = errorWith({ status: 503, expose: false });

  test("is the answer, aborts the signal, and makes a provider roll back", async () => {
    const outcomes = [];
    const transaction = provider({ run: async (_, next) => void outcomes.push((await next()).error) });
    const handler = ({ signal }) => new Promise((resolve) => signal.addEventListener("abort", () => resolve(ok(1))));
    const { http, faults } = await start([get("/", { before: [raisingLater(busy)], guards: [transaction], handler })]);
    await http.get("/").expect(503);
    await expect.poll(() => outcomes).toEqual([busy]);
    expect(faults()).toHaveLength(1);
  });

  test.each([
    ["a manual reply", () => reply.manual(() => {})],
    ["a stream", () => reply.stream({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) })],
  ])("replaces %s that has sent nothing", async (_, handler) => {
    expect((await (await start([get("/", { before: [raisingLater(busy)], handler })])).http.get("/")).status).toBe(503);
  });

  test("follows a request that was passed on", async () => {
    const onRoutes = (app) => app.get("/", () => {});
    const { http } = await start([get("/", { before: [raisingLater(busy), raising("route")] })], { onRoutes });
    expect((await http.get("/")).status).toBe(503);
  });

  test.each([
    [busy, "error"],
    [errorWith({ status: 401 }), "warn"],
  ])("is logged once the answer has gone (%j)", async (error, level) => {
    const { http, lines } = await start([get("/", { before: [raisingLater(error)] })]);
    await http.get("/").expect(200);
    await expect.poll(() => notable(lines)).toMatchObject([{ level, err: { message: "inner words" } }]);
  });

  const refusing = (more) => [get("/", { errors: [Conflict], handler: () => fail(Conflict()), ...more })];
  const raisingAtOnce = (_req, _res, next) => [next(), next(busy)];

  test.each([
    ["on the app", (middleware) => [refusing(), { onApp: (app) => app.use(middleware) }]],
    ["on the route", (middleware) => [refusing({ before: [middleware] }), {}]],
  ])("%s is reported once, before or after a forwarded refusal", async (_, place) => {
    for (const middleware of [raisingLater(busy), raisingAtOnce]) {
      const [[routes, options], told] = [place(middleware), []];
      const { http, lines } = await start(routes, { ...options, forwardErrors: true, onError: (e) => told.push(e) });
      const { status, body } = await http.get("/");
      expect([409, 503]).toContain(status);
      expect(body.status).toBe(status);
      await expect.poll(() => told).toEqual([busy]);
      expect(notable(lines)).toMatchObject([{ level: "error", err: { message: "inner words" } }]);
    }
  });

  test("leaves the answer to an earlier error whole", async () => {
    const twice = (_req, _res, next) => [next(errorWith({ status: 401 })), next(busy)];
    const { http, faults } = await start([get("/")], { onApp: (app) => app.use(twice) });
    expect((await http.get("/")).body.status).toBe(401);
    await expect.poll(faults).toHaveLength(1);
  });
});

test("onError hears of error middleware that breaks on a forwarded refusal", async () => {
  const [broken, told] = [new Error("broken"), []];
  const { http } = await start([get("/", { errors: [Conflict], handler: () => fail(Conflict()) })], {
    forwardErrors: true,
    onError: (error) => told.push(error),
    onRoutes: (app) => app.use((_error, _req, _res, next) => next(broken)),
  });
  await http.get("/").expect(500);
  expect(told).toEqual([broken]);
});

test("middleware's changes to req.params and req.url are validated", async () => {
  const changes = (req, _res, next) => [Object.assign(req, { params: { id: "2" }, url: "/2?n=3" }), next()];
  const schemas = { params: z.object({ id: z.int() }), query: z.object({ n: z.int() }) };
  const { http } = await start([
    get("/:id", { ...schemas, before: [changes], handler: ({ params, query }) => ok([params.id, query.n]) }),
  ]);
  expect((await http.get("/x?n=y")).body).toEqual([2, 3]);
});

// Express 5.1's router has no such channel.
const hasChannel = await import("router/lib/tracing.js").then(Boolean, () => false);

test.skipIf(!hasChannel)("Express's diagnostics channel gets the template, and each fault once", async () => {
  const seen = [];
  const subscribers = { error: ({ route, req, error }) => seen.push([route, req.route.path, error.message]) };
  const channel = tracingChannel("express.router.request");
  channel.subscribe(subscribers);
  onTestFinished(() => void channel.unsubscribe(subscribers));
  const routes = [get("/:id", { handler: throwing(new Error("boom")) }), get("/", { handler: () => fail(NotFound()) })];
  const { http } = await start(router({ prefix: "/users", routes }));
  await http.get("/users/7").expect(500);
  await http.get("/users").expect(404);
  expect(seen).toEqual([["/users/:id", "/users/:id", "boom"]]);
});

describe("a kind that is not declared", () => {
  const unwrapping = (kind) => () => unwrap(fail(kind()));

  test("is answered, and warned of once for each route", async () => {
    const { http, lines } = await start([
      get("/a", { handler: unwrapping(NotFound) }),
      get("/b", { guards: [guard({ run: throwing(NotFound()) })] }),
    ]);
    for (const path of ["/a", "/a", "/b", "/b"]) await http.get(path).expect(404);
    expect(notable(lines)).toMatchObject(
      ["GET /a", "GET /b"].map((route) => ({ level: "warn", code: "undeclared_error", route, kind: "not_found" })),
    );
  });

  test("is not one that a router or catch declares, nor one of the library's own refusals", async () => {
    const root = tempFolder({});
    const routes = [
      get("/declared", { handler: unwrapping(Conflict) }),
      get("/mapped", { catch: [mapError(Error, Gone)], handler: throwing(new Error("x")) }),
      get("/guarded", { guards: [guard({ run: () => false })] }),
      get("/file", { handler: () => reply.file("none", { root }) }),
      echo(z.int(), { limits: { body: 5 } }),
    ];
    const { http, lines } = await start(router({ errors: [Conflict], routes }));
    for (const [path, status] of Object.entries({ declared: 409, mapped: 410, guarded: 401, file: 404 }))
      await http.get(`/${path}`).expect(status);
    for (const [text, status] of Object.entries({ "{": 400, "{}": 400, "1234567": 413 }))
      await http.post("/").type("json").send(text).expect(status);
    await http.post("/").type("text").send("1").expect(415);
    expect(notable(lines)).toEqual([]);
  });
});
