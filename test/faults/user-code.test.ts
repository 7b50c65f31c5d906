// A throw or a rejection from every function that a user supplies. Vitest fails the run on any unhandled error.
import { createReadStream } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import {
  anyOf,
  bearer,
  Conflict,
  content,
  defineError,
  fail,
  guard,
  mapError,
  ok,
  provider,
  rateLimit,
  reply,
  requireScopes,
  scope,
} from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";
import { dial, head } from "../support/socket.js";

const failing = { handler: () => fail(new RangeError("SECRET")) };
const codec = (decode, encode) => z.codec(z.string(), z.string(), { decode, encode });
const format = (error, success) => ({
  format: { error: { schema: z.unknown(), body: ({ code }) => ({ code }), ...error }, success },
});

/** Each gives a route's fields and the options, and the status expected where that is not 500. */
const PLACES = {
  handler: (bad) => [{ handler: bad }],
  guard: (bad) => [{ guards: [guard({ run: bad })] }],
  verifier: (bad) => [{ guards: [bearer(bad)] }],
  "provider, before next": (bad) => [{ guards: [provider({ run: bad })] }],
  "provider, after next": (bad) => [{ guards: [provider({ run: (_input, next) => next().then(bad) })] }],
  "provider, after its answer": (bad) => [
    { guards: [provider({ run: (_input, next) => next.answer(ok("SECRET")).then(bad) })] },
  ],
  "refinement of a provider's answer": (bad) => [
    { response: z.string().refine(bad), guards: [provider({ run: (_input, next) => next.answer(ok("SECRET")) })] },
  ],
  "codec of a stored answer": (bad) => [
    {
      response: codec(bad, String),
      guards: [provider({ run: (_input, next) => next.answer({ kind: "json", status: 200, data: "SECRET" }) })],
    },
  ],
  "refinement of a guard's body": (bad) => [{ guards: [guard({ body: z.unknown().refine(bad), run: () => true })] }],
  "first of anyOf": (bad) => [{ guards: [anyOf(bearer(bad), guard({ run: () => true }))] }],
  "last of anyOf": (bad) => [{ guards: [anyOf(guard({ run: () => false }), bearer(bad))] }],
  "granted scopes": (bad) => [{ guards: [requireScopes(["a"], bad)] }],
  "rate limit's key": (bad) => [{ guards: [rateLimit({ consume: async () => {} }, { key: bad })] }],
  "rate limit's store": (bad) => [{ guards: [rateLimit({ consume: bad })] }],
  "rate limit's choice of limiter": (bad) => [{ guards: [rateLimit(bad)] }],
  after: (bad) => [{ handler: ({ after }) => after(bad) ?? ok(1) }, {}, 200],
  representation: (bad) => [{ response: { body: z.string(), as: { "text/csv": bad } } }],
  "source of lines": (bad) => [
    { handler: () => reply.lines({ [Symbol.asyncIterator]: () => ({ next: bad, return: bad }) }) },
  ],
  "refinement of a line": (bad) => [
    { response: content.lines(z.string().refine(bad)), handler: () => reply.lines(["SECRET"]) },
  ],
  "refinement of an error's header": (bad) => [
    {
      handler: () =>
        fail(
          defineError({ code: "x", status: 409, headers: z.object({ A: z.int().refine(bad) }) })({ headers: { A: 1 } }),
        ),
    },
  ],
  "before middleware": (bad) => [{ before: [bad] }],
  middleware: (bad) => [{ middleware: [bad] }],
  "middleware, after next": (bad) => [{ middleware: [(_req, _res, next) => next() ?? bad()] }, {}, 200],
  refinement: (bad) => [{ query: z.object({ q: z.string().refine(bad) }) }],
  "refinement in a union": (bad) => [
    { query: z.object({ q: z.union([z.string().refine(bad), z.string().refine(async () => true)]) }) },
  ],
  "refinement beside a slower one that rejects": (bad) => [
    {
      query: z.object({
        late: z
          .unknown()
          .refine(() => sleep(5).then(bad))
          .refine(bad),
        q: z.string().refine(bad),
      }),
    },
  ],
  transform: (bad) => [{ query: z.object({ q: z.string().transform(bad) }) }],
  "codec, decoding": (bad) => [{ query: z.object({ q: codec(bad, String) }) }],
  "codec, encoding": (bad) => [{ response: codec(String, bad) }],
  "response refinement": (bad) => [{ response: z.string().refine(bad) }],
  "details refinement": (bad) => [
    { handler: () => fail(defineError({ code: "x", status: 409, details: z.int().refine(bad) })({ details: 1 })) },
  ],
  "mapper's predicate": (bad) => [{ ...failing, catch: [mapError(bad, Conflict)] }],
  "mapper's options": (bad) => [{ ...failing, catch: [mapError(RangeError, Conflict, bad)] }],
  "format's error body": (bad) => [{ handler: () => fail(Conflict()) }, format({ body: bad })],
  "format's status": (bad) => [{ handler: () => fail(Conflict()) }, format({ status: bad })],
  "format's success body": (bad) => [{}, format({}, { schema: (data) => data, body: bad })],
  parseQuery: (bad) => [{ query: z.object({}), parseQuery: bad }, {}, 400],
  "manual reply": (bad) => [{ handler: () => reply.manual(bad) }],
  "stream source": (bad) => [
    { handler: () => reply.stream({ [Symbol.asyncIterator]: () => ({ next: bad, return: bad }) }) },
  ],
  onError: (bad) => [failing, { onError: bad }],
  requestId: (bad) => [{}, { requestId: bad }, 200],
  logger: (bad) => [
    { handler: ({ log }) => log.info("a") ?? failing.handler() },
    { accessLog: true, logger: { debug: bad, info: bad, warn: bad, error: bad } },
  ],
  notFound: (bad) => [{ path: "/elsewhere" }, { notFound: bad }],
};

const WAYS = {
  throws: throwing(new Error("SECRET")),
  rejects: () => sleep(1).then(throwing(new Error("SECRET"))),
  "throws undefined": throwing(undefined),
};

describe.each(Object.entries(WAYS))("when it %s", (_way, bad) => {
  test.each(Object.entries(PLACES))(
    "%s: one answer that reveals nothing, and the connection lives on",
    async (place, arrange) => {
      const [fields, options, status = 500] = arrange(bad);
      const { port } = await start([get("/", fields), get("/alive", { handler: () => ok() })], options);
      const { socket, until, statuses, received } = await dial(port);
      socket.write(head("GET /?q=1&late=1", { Authorization: "Bearer a", Accept: "text/csv" }) + head("GET /alive"));
      await until(/HTTP\/1.1 204/);
      await sleep(10);
      const isSyncOnly = place === "parseQuery" && bad === WAYS.rejects;
      expect(statuses()).toEqual([isSyncOnly ? 500 : status, 204]);
      // A query parser's message is the one that is meant for the client.
      if (place !== "parseQuery") expect(received()).not.toContain("SECRET");
    },
  );
});

test.each([
  ...Object.entries(WAYS).map(([way, bad]) => [way, guard({ run: bad }), 500]),
  ["passes too late", guard({ run: () => sleep(40, true) }), 503],
  ["grants its scopes too late", requireScopes(["a"], () => sleep(40, "a")), 503],
])("nothing in a scope's router runs when its guard %s", async (_way, first, status) => {
  let ran = 0;
  const open = (path) => get(path, { guards: [], handler: () => ok(ran++) });
  const { http } = await start(
    scope()
      .use(first)
      .router({ timeout: status === 503 && 20, routes: [open("/"), { routes: [open("/deep")] }] }),
  );
  for (const path of ["/", "/deep"]) await http.get(path).expect(status);
  await sleep(50);
  expect(ran).toBe(0);
});

describe("data that cannot be serialised is a logged 500", () => {
  const circular = {};
  circular.self = circular;

  test.each([
    ["a cycle", ok(circular)],
    ["a function", ok(() => {})],
    ["a symbol", ok(Symbol("s"))],
    ["a toJSON that throws", ok({ toJSON: throwing(new Error("SECRET")) })],
    [
      "a getter that throws",
      ok(Object.defineProperty({}, "a", { enumerable: true, get: throwing(new Error("SECRET")) })),
    ],
    ["a header that is not Latin-1", reply.json(1, { headers: { a: "日本" } })],
    ["an error's header with a line break", fail(Conflict({ headers: { a: "a\nb" } }))],
    ["a cookie's name with a space", reply.json(1, { cookies: { "a b": "1" } })],
    ["a status that is none", reply.json(1, { status: 42 })],
    ["text that is none", reply.text(undefined)],
    ["a stream that is none", reply.stream(42)],
    ["a stream of numbers", reply.stream([1])],
    ["a file that is none", reply.file(42)],
    ["an error that cannot be read", fail(new Proxy({}, { get: throwing(new Error("SECRET")) }))],
  ])("%s", async (_what, result) => {
    const { http, faults } = await start([get("/", { handler: () => result })]);
    const { body, text } = await http.get("/").expect(500);
    expect([body.code, faults().length, text.includes("SECRET")]).toEqual(["internal_server_error", 1, false]);
  });
});

test("a stream that fails to open, in a reply whose header is wrong, is one 500", async () => {
  const { http } = await start([
    get("/", { handler: () => reply.stream(createReadStream("/no/such/file"), { headers: { a: "日本" } }) }),
  ]);
  expect((await http.get("/")).status).toBe(500);
  await sleep(20);
});

test.each([ok(1), fail(Conflict())])(
  "middleware whose wrapper of res.end throws breaks the answer off, and is logged (%#)",
  async (result) => {
    const before = [(_req, res, next) => Object.assign(res, { end: throwing(new Error("wrapper")) }) && next()];
    const app = await start([get("/", { before, handler: () => result })]);
    await expect(app.fetch("/")).rejects.toThrow();
    expect(app.faults()).toMatchObject([{ err: { message: "wrapper" } }]);
  },
);

test("an event source that throws at once is an ordinary error", async () => {
  const app = await start([
    get("/", { response: content.events({}), handler: () => reply.events(throwing(new Error("x"))) }),
  ]);
  await app.http.get("/").expect(500);
  expect(app.faults()).toHaveLength(1);
});

test("a handler that writes to res and also returns data gives one answer, and is told of reply.manual", async () => {
  const { http, faults } = await start([get("/", { handler: ({ res }) => res.send("mine") && ok("second") })]);
  await http.get("/").expect(200, "mine");
  expect(faults()[0].err.message).toContain("reply.manual()");
});

test.each([
  ["text", (broken) => reply.text(broken())],
  ["a file", (broken) => reply.file(broken())],
  ["a stream", (broken) => reply.stream(broken())],
  ["the function that gives events", (broken) => reply.events(broken)],
])("a promise that stands for %s is a fault that says so, and its rejection is handled", async (_, replyWith) => {
  const { http, faults } = await start([get("/", { handler: () => replyWith(() => Promise.reject(new Error("x"))) })]);
  await http.get("/").expect(500);
  expect(faults().map(({ err }) => err.message)).toEqual([expect.stringContaining("a promise: await it first")]);
});
