import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import {
  Conflict,
  Forbidden,
  fail,
  guard,
  HttpError,
  mapError,
  ok,
  provider,
  reply,
  router,
  scope,
  Unauthorized,
  unwrap,
  when,
} from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start, throwing } from "../support/app.js";
import { dial, head } from "../support/socket.js";

const showCtx = ({ ctx }) => ok(ctx);
const adding = (additions) => guard({ run: () => ok(additions) });

describe("guards", () => {
  test("a request runs before, guards, middleware, validation and handler, each from the outside in", async () => {
    const order = [];
    const note = (name) => order.push(name) > 0;
    const layer = (name) => ({
      before: [(_req, _res, next) => note(`before ${name}`) && next()],
      guards: [guard({ run: async () => note(`guard ${name}`) })],
      middleware: [(_req, _res, next) => note(`middleware ${name}`) && setImmediate(next)],
    });
    const scoped = scope().use(guard({ run: () => note("guard scope") }));
    const inner = scoped.route(
      echo(
        z.object({}).refine(() => note("validate")),
        { ...layer("route"), handler: () => ok(note("handler")) },
      ),
    );
    const { http } = await start([router({ ...layer("router"), routes: [inner] })], layer("app"));
    await http.post("/").send({}).expect(200);
    expect(order.join(", ")).toBe(
      "before app, before router, before route, guard app, guard router, guard scope, guard route, middleware app, middleware router, middleware route, validate, handler",
    );
  });

  test.each([
    ["true", () => true, 200],
    ["ok()", async () => ok(), 200],
    ["false", () => false, 401],
    ["a failure", () => fail(Forbidden()), 403],
    ["a thrown HttpError", throwing(new HttpError(429)), 429],
    ["undefined", () => undefined, 500],
    ["null", async () => null, 500],
    ["a bare object", () => ({ me: 1 }), 500],
    ["a truthy string", () => "yes", 500],
    ["ok(false)", () => ok(false), 500],
    ["an error that was not failed with", () => Forbidden(), 500],
    ["a throw", throwing(new Error("x")), 500],
    ["a rejection without a reason", () => Promise.reject(), 500],
  ])("on %s, the handler runs only if that is a pass", async (_what, run, status) => {
    let ran = false;
    const handler = () => {
      ran = true;
      return ok(1);
    };
    const { http } = await start([get("/", { guards: [guard({ run })], handler })]);
    expect([(await http.get("/")).status, ran]).toEqual([status, status === 200]);
  });

  test("`deny` is what false stands for", async () => {
    const { http } = await start([get("/", { guards: [guard({ deny: Forbidden, run: () => false })] })]);
    expect((await http.get("/").expect(403)).body.code).toBe("forbidden");
  });

  test("case 18: each of a guard's errors keeps its status", async () => {
    const run = ({ req }) => fail(req.headers.authorization ? Forbidden() : Unauthorized());
    const { http } = await start([get("/", { guards: [guard({ errors: [Unauthorized, Forbidden], run })] })]);
    expect([(await http.get("/")).status, (await http.get("/").set("Authorization", "x")).status]).toEqual([401, 403]);
  });

  test("case 17: a stranger gets 401 before 400, without the body being waited for", async () => {
    const { http, port } = await start([
      echo(z.object({ a: z.int() }), { path: "/:id", guards: [guard({ run: () => false })] }),
    ]);
    await http.post("/%F0").type("json").send("{").expect(401);
    const { socket, until } = await dial(port);
    socket.write(head("POST /1", { "Content-Type": "application/json", "Content-Length": 100 }));
    await until(/^HTTP\/1.1 401/);
  });

  test("additions reach later guards and the handler, for this request only", async () => {
    const context = { app: 1 };
    const first = guard({
      headers: z.object({ "x-n": z.int() }),
      run: async ({ headers }) => ok({ n: await sleep(20 - headers["x-n"], headers["x-n"]) }),
    });
    const second = guard({ run: ({ ctx }) => ok({ twice: ctx.n * 2 }) });
    const mutating = get("/mutate", { handler: ({ ctx }) => ok(Object.assign(ctx, { leaked: true })) });
    const { http } = await start([get("/", { guards: [first, second], handler: showCtx }), mutating], { context });
    await http.get("/mutate");
    const answers = await Promise.all([1, 10].map((n) => http.get("/").set("x-n", String(n))));
    expect(answers.map(({ body }) => body)).toEqual([
      { app: 1, n: 1, twice: 2 },
      { app: 1, n: 10, twice: 20 },
    ]);
    expect(context).toEqual({ app: 1 });
  });

  test("a context that is a class keeps its methods, and its getters stay lazy", async () => {
    class Services {
      #name = "private";
      name() {
        return this.#name;
      }
      get unused() {
        throw new Error("built too early");
      }
    }
    const { http } = await start(
      [get("/", { guards: [adding({ me: 1 })], handler: ({ ctx }) => ok([ctx.name(), ctx.me]) })],
      { context: new Services() },
    );
    expect((await http.get("/")).body).toEqual(["private", 1]);
  });

  test("a guard has its own schemas, and sees the route with its merged meta", async () => {
    const spy = guard({
      params: z.object({ id: z.int() }),
      query: z.object({ key: z.boolean() }),
      cookies: z.object({ c: z.int() }),
      run: ({ params, query, cookies, route }) => ok({ params, query, cookies, route }),
    });
    const inner = get("/:id", { meta: { role: "admin" }, query: z.strictObject({}), handler: showCtx });
    const { http } = await start([
      router({ prefix: "/r", meta: { role: "user", area: "x" }, guards: [spy], routes: [inner] }),
    ]);
    expect((await http.get("/r/1?key=on").set("Cookie", "c=2")).body).toEqual({
      params: { id: 1 },
      query: { key: true },
      cookies: { c: 2 },
      route: { method: "GET", path: "/r/:id", meta: { role: "admin", area: "x" } },
    });
    expect((await http.get("/r/1").expect(400)).body.issues.map((issue) => issue.in)).toEqual(["query", "cookies"]);
  });

  test("with `security`, a missing or malformed credential is a 401 with a challenge", async () => {
    const headers = z.object({ authorization: z.string().startsWith("Bearer ") });
    const { http } = await start([
      get("/", { guards: [guard({ security: { type: "http", scheme: "bearer" }, headers, run: () => true })] }),
    ]);
    expect((await http.get("/").expect(401)).headers["www-authenticate"]).toBe("Bearer");
    await http.get("/").set("Authorization", "nonsense").expect(401);
  });

  test("a guard met twice runs once, and a scope's guards survive a spread", async () => {
    let runs = 0;
    const counted = guard({ run: () => ++runs === 1 });
    const scoped = scope().use(counted).route(get("/a"));
    const { http } = await start([
      router({ guards: [counted], routes: [scoped] }),
      { ...scoped, path: "/b", guards: [] },
    ]);
    await http.get("/a").expect(200);
    await http.get("/b").expect(401);
    expect(runs).toBe(2);
  });

  test("when() switches guards and middleware off, and takes only a boolean", async () => {
    const refuse = guard({ run: () => false });
    const teapot = (_req, res) => res.sendStatus(418);
    const { http } = await start([
      get("/off", { guards: [when(false, refuse)], before: [when(false, teapot)] }),
      get("/guard", { guards: [when(true, refuse)] }),
      get("/middleware", { before: [when(true, teapot)] }),
    ]);
    await http.get("/off").expect(200);
    await http.get("/guard").expect(401);
    await http.get("/middleware").expect(418);
    expect(() => when(undefined, refuse)).toThrow("true or false");
  });
});

describe("providers", () => {
  function transactional() {
    const events = [];
    const transaction = provider({
      run: async (_input, next) => {
        const result = await next({ tx: "open" });
        events.push(result.success ? "commit" : "rollback");
        return result;
      },
    });
    return { events, guards: [transaction] };
  }

  test.each([
    ["a success", { handler: showCtx }, 200, "commit"],
    ["a failure", { handler: () => fail(Conflict()) }, 409, "rollback"],
    ["a throw", { handler: throwing(new Error("x")) }, 500, "rollback"],
    ["invalid input", { query: z.object({ a: z.int() }) }, 400, "rollback"],
    ["a response that does not fit", { response: z.int() }, 500, "rollback"],
    ["middleware that refuses", { middleware: [(_req, res) => res.sendStatus(429)] }, 429, "rollback"],
    ["middleware that answers", { middleware: [(_req, res) => res.send("cached")] }, 200, "commit"],
    ["middleware that passes the request on", { middleware: [(_req, _res, next) => next("route")] }, 404, "rollback"],
    ["a handler that outlives the timeout", { timeout: 10, handler: () => sleep(40, ok(1)) }, 503, "rollback"],
  ])("see %s", async (_what, more, status, event) => {
    const { events, guards } = transactional();
    const { http } = await start([get("/", { guards, ...more })]);
    await http.get("/").expect(status);
    await expect.poll(() => events).toEqual([event]);
  });

  test("a failed commit is never a 200, and the success's cookies are not sent", async () => {
    class Serialisation extends Error {}
    const committing = provider({
      run: async (_input, next) => {
        await next();
        throw new Serialisation();
      },
    });
    const handler = () => reply.json(1, { cookies: { token: "t" }, headers: { "X-Done": "yes" } });
    const { http } = await start([
      get("/", { guards: [committing], handler, catch: [mapError(Serialisation, Conflict)] }),
    ]);
    const { headers } = await http.get("/").expect(409);
    expect([headers["set-cookie"], headers["x-done"]]).toEqual([undefined, undefined]);
  });

  test("unwrap rolls back a transaction that needs a throw, and the failure keeps its meaning", async () => {
    const run = async (_input, next) => {
      const result = await next();
      unwrap(result);
      return result;
    };
    const { http } = await start([get("/", { guards: [provider({ run })], handler: () => fail(Conflict()) })]);
    expect((await http.get("/")).status).toBe(409);
  });

  test.each([
    ["never calls next", () => ok(), 500, 0],
    ["fails without calling next", () => fail(Forbidden()), 403, 0],
    ["calls next twice", async (_, next) => (await next()) && next(), 500, 1],
    ["does not wait for next", (_, next) => void next(), 409, 1],
    ["tries to turn a failure into a success", async (_, next) => (await next()) && ok("fine"), 409, 1],
  ])("one that %s", async (_what, run, status, expectedRuns) => {
    let runs = 0;
    const { http } = await start([
      get("/", { guards: [provider({ run })], handler: () => sleep(1, ++runs && fail(Conflict())) }),
    ]);
    expect([(await http.get("/")).status, runs]).toEqual([status, expectedRuns]);
  });

  test("next.orThrow rolls back by throwing, and gives a success as it is", async () => {
    const events = [];
    const run = (_input, next) =>
      next.orThrow({ tx: 1 }).then(
        (result) => events.push("commit") && result,
        (error) => events.push("rollback") && Promise.reject(error),
      );
    const { http } = await start(
      router({
        guards: [provider({ run })],
        routes: [get("/", { handler: showCtx }), get("/no", { handler: () => fail(Conflict()) })],
      }),
    );
    await http.get("/").expect(200, { tx: 1 });
    await http.get("/no").expect(409);
    expect(events).toEqual(["commit", "rollback"]);
  });

  test.each([true, false])("with bodyFirst: %s, one is open while the body arrives or is not", async (bodyFirst) => {
    const events = [];
    const guards = [
      guard({ run: () => events.push("guard") > 0 }),
      provider({ bodyFirst, run: (_input, next) => events.push("open") && next() }),
    ];
    const { socket, until } = await dial((await start([echo(z.int(), { guards })])).port);
    socket.write(`${head("POST /", { "Content-Type": "application/json", "Content-Length": 2 })}4`);
    await expect.poll(() => events).toEqual(bodyFirst ? ["guard"] : ["guard", "open"]);
    socket.write("2");
    await until(/"body":42/);
  });

  test("async context from a provider and from middleware reaches the handler, across the body", async () => {
    const [outer, inner] = [new AsyncLocalStorage(), new AsyncLocalStorage()];
    const { http } = await start([
      echo(z.string(), {
        before: [(_req, _res, next) => setImmediate(() => outer.run("middleware", next))],
        guards: [provider({ run: (_input, next) => inner.run("provider", next) })],
        handler: () => ok([outer.getStore(), inner.getStore()]),
      }),
    ]);
    expect(
      (
        await http
          .post("/")
          .type("json")
          .send(JSON.stringify("x".repeat(200_000)))
      ).body,
    ).toEqual(["middleware", "provider"]);
  });
});

describe("middleware in a route", () => {
  test("next(error) is mapped like a handler's failure", async () => {
    const before = [(_req, _res, next) => next(new RangeError())];
    const { http } = await start([get("/", { before, catch: [mapError(RangeError, Conflict)] })]);
    expect((await http.get("/")).status).toBe(409);
  });

  test('next("route") passes the request on to the app, with its locals', async () => {
    const before = [
      (_req, res, next) => {
        res.locals.seen = true;
        next("route");
      },
    ];
    const { http } = await start([get("/", { before })], {
      onRoutes: (app) => app.get("/", (_req, res) => res.json(res.locals)),
    });
    expect((await http.get("/")).body).toEqual({ seen: true });
  });

  test("middleware that answers and still calls next ends the request", async () => {
    let runs = 0;
    const { http, faults } = await start([
      get("/", { before: [(_req, res, next) => res.sendStatus(401) && next()], handler: () => ok(++runs) }),
    ]);
    await http.get("/").expect(401);
    expect([runs, faults()]).toEqual([0, []]);
  });

  test("calling next twice runs the handler once", async () => {
    let runs = 0;
    const { http } = await start([
      get("/", { before: [(_req, _res, next) => [next(), next()]], handler: () => ok(++runs) }),
    ]);
    await http.get("/").expect("1");
    expect(runs).toBe(1);
  });
});
