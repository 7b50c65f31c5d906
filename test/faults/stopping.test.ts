// Whatever ends a request stops all work for it, and what comes late touches nothing.
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import compression from "compression";
import express from "express";
import { compile, fallback, guard, ok, provider, reply, router } from "routeform";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { echo, get, start, throwing } from "../support/app.js";
import { MULTIPART, multipart } from "../support/multipart.js";
import { dial, head } from "../support/socket.js";
import { watchUploads } from "../support/temp.js";

const busy = Object.assign(new Error("busy"), { status: 503, expose: false });
const raisingLater = (_req, _res, next) => [next(), setTimeout(next, 30, busy)];
const accessLines = (lines) => lines.filter(({ msg }) => msg === "request");

function watching() {
  const seen = [];
  return {
    seen,
    watcher: provider({ run: (_, next) => next().then((result) => seen.push(result.success) && result) }),
  };
}

describe.each([
  ["a timeout", { timeout: 30 }, {}],
  ["a late error of the route's middleware", { before: [raisingLater] }, {}],
  ["a late error of the app's middleware", {}, { onApp: (app) => app.use(raisingLater) }],
  ["a timeout that is forwarded", { timeout: 30 }, { forwardErrors: true }],
])("%s", (_, fields, options) => {
  const upload = multipart([['name="file"; filename="a"', Buffer.alloc(600_000)]]);
  const stalled = (type, start) =>
    Buffer.concat([Buffer.from(head("POST /", { "Content-Type": type, "Content-Length": 700_000 })), start]);
  const json = stalled("application/json", Buffer.from("[1"));

  test.each([
    ["JSON", json, {}],
    ["an upload", stalled(MULTIPART, upload.subarray(0, 500_000)), { body: z.object({ file: z.file() }) }],
    ["a guard's body", json, { guards: [guard({ body: z.unknown(), run: () => true })] }],
    ["rawBody", json, { body: undefined, handler: async ({ rawBody }) => ok((await rawBody()).length) }],
    ["middleware", json, { middleware: [() => {}] }],
  ])("releases a provider that waits for %s", async (_, request, more) => {
    const [{ seen, watcher }, onDisk, onError] = [watching(), watchUploads(), vi.fn()];
    const tree = router({ ...fields, guards: [watcher], routes: [echo(z.unknown(), more)] });
    const { port, faults } = await start(tree, { ...options, onError });
    const { socket, until } = await dial(port);
    socket.write(request);
    await until(/^HTTP\/1.1 503/);
    await expect.poll(() => [seen, onDisk()]).toEqual([[false], []]);
    expect([faults().length, onError.mock.calls.length]).toEqual([1, 1]);
  });

  test.each([
    ["cookies", () => reply.json(1, { cookies: { a: "1" } })],
    ["an extension's type", () => reply.text("a", { type: "csv" })],
    ["another form", () => ok(1), { response: { body: z.int(), as: { "text/csv": String } } }],
    ["a stream", (source) => reply.stream(source)],
  ])("leaves a late reply with %s untouched", async (what, make, more) => {
    const [{ seen, watcher }, source] = [watching(), new PassThrough()];
    const handler = ({ signal }) => once(signal, "abort").then(() => sleep(20, make(source)));
    const { http, faults } = await start([get("/", { ...fields, ...more, guards: [watcher], handler })], options);
    await http.get("/").expect(503);
    await expect.poll(() => seen).toEqual([false]);
    expect([faults().length, source.destroyed]).toEqual([1, what === "a stream"]);
  });
});

test("a fault that follows a timeout is reported too", async () => {
  const onError = vi.fn();
  const handler = () => sleep(50).then(throwing(new Error("second")));
  const { http, faults } = await start([get("/", { timeout: 10, handler })], { onError });
  await http.get("/").expect(503);
  await expect.poll(() => [faults().length, onError.mock.calls.length]).toEqual([2, 2]);
});

test("the timeout's clock starts on entry", async () => {
  const handler = () => {
    for (const end = performance.now() + 120; performance.now() < end; );
    return sleep(20, ok(1));
  };
  expect((await (await start([get("/", { timeout: 100, handler })])).http.get("/")).status).toBe(503);
});

describe.each([
  ["plainly", []],
  ["under compression", [compression({ threshold: 0 })]],
])("middleware that answers and still calls next(), %s", (_, before) => {
  const refusing = (_req, res, next) => [res.status(401).json("no"), next()];

  test.each([
    ["on the route", { middleware: [refusing] }, () => {}],
    ["on the app", {}, (app) => app.use(refusing)],
  ])("%s, keeps the handler from running", async (_, fields, mount) => {
    const handler = vi.fn(() => ok(1));
    const onApp = (app) => mount(before.length > 0 ? app.use(before) : app);
    const { http, faults } = await start([get("/", { ...fields, handler })], { onApp });
    await http.get("/").expect(401, '"no"');
    expect([handler.mock.calls, faults()]).toEqual([[], []]);
  });
});

test.each([
  ["JSON", () => ok(1)],
  ["nothing", () => ok()],
  ["a redirect", () => reply.redirect("/there")],
  ["a file", () => reply.file(Buffer.from("a"))],
  ["a stream", () => reply.stream(["a"])],
  ["lines", () => reply.lines([1])],
  ["a manual reply", () => reply.manual((res) => res.end())],
])("%s reaches a client that is still uploading on a connection that closes", async (_, handler) => {
  const { socket, closed } = await dial((await start([echo(undefined, { handler })])).port);
  const size = 20_000_000;
  socket.pause().write(head("POST /", { "Content-Length": size, Connection: "close" }));
  const error = await new Promise((written) => socket.write(Buffer.alloc(size), written));
  socket.resume();
  expect([error ?? undefined, await closed]).toEqual([undefined, expect.stringMatching(/^HTTP\/1.1 [23]0/)]);
});

describe("the access line", () => {
  test.each(["destroy", "resetAndDestroy"])("says that a large answer was cut by %s", async (leave) => {
    const { port, lines } = await start([get("/", { handler: () => ok("x".repeat(30_000_000)) })], { accessLog: true });
    const { socket } = await dial(port);
    socket.write(head("GET /"));
    await once(socket, "data");
    socket[leave]();
    await expect.poll(() => accessLines(lines)).toMatchObject([{ status: 200, aborted: true }]);
  });

  test("is written for each pipelined request whose client leaves, with no warning", async () => {
    const [warned, handler] = [vi.fn(), vi.fn(({ signal }) => once(signal, "abort").then(() => ok(1)))];
    process.on("warning", warned);
    onTestFinished(() => void process.off("warning", warned));
    const { port, lines } = await start([echo(z.int(), { handler })], { accessLog: true });
    const { socket } = await dial(port);
    socket.write(`${head("POST /", { "Content-Type": "application/json", "Content-Length": 1 })}1`.repeat(30));
    await expect.poll(() => handler.mock.calls.length).toBe(30);
    socket.destroy();
    await expect.poll(() => accessLines(lines)).toMatchObject(Array(30).fill({ status: 499, aborted: true }));
    expect(warned).not.toHaveBeenCalled();
  });

  test("is dropped by accessLog: false, which leaves a fault's line", async () => {
    const routes = [
      get("/ok"),
      get("/fault", { handler: throwing(new Error("x")) }),
      get("/told", { accessLog: true }),
    ];
    const { http, lines, faults } = await start([router({ accessLog: false, routes }), get("/usual")], {
      accessLog: true,
    });
    for (const path of ["/ok", "/fault", "/told", "/usual"]) await http.get(path);
    await expect.poll(() => accessLines(lines).map(({ route }) => route)).toEqual(["/told", "/usual"]);
    expect(faults()).toHaveLength(1);
  });
});

test.each([
  ["middleware", (inner) => ({ middleware: [inner] })],
  [
    "a manual reply",
    (inner) => ({ handler: ({ req }) => reply.manual((res) => inner(req, res, () => res.end("none"))) }),
  ],
])("other routers may be handed the request by %s", async (_, handing) => {
  const inner = express().use(compile(get("/in", { handler: ({ requestId }) => ok(requestId) })), fallback());
  const { http, lines } = await start([get("/:any", handing(inner))], { accessLog: true });
  const { body, headers } = await http.get("/in").expect(200);
  await http.get("/out").expect(404);
  expect(body).toBe(headers["x-request-id"]);
  await expect.poll(() => accessLines(lines).map(({ status }) => status)).toEqual([200, 404]);
});

test("a router in a route's middleware leaves that route's state alone when it passes the request on", async () => {
  const inner = compile(get("/:other", { before: [(_req, _res, next) => next("route")] }));
  const handler = ({ params, ctx }) => ok([params, ctx.me]);
  const { http } = await start([
    get("/:id", { guards: [guard({ run: () => ok({ me: 1 }) })], middleware: [inner], handler }),
  ]);
  expect((await http.get("/7")).body).toEqual([{ id: "7" }, 1]);
});

test.each([[[]], [[compression({ threshold: 0 })]]])(
  "middleware that fails midway through its own answer is cut (%#)",
  async (before) => {
    const halfway = (_req, res, next) => [res.type("txt").write("a"), setTimeout(next, 5, new Error("x"))];
    const app = await start([get("/", { before, middleware: [halfway] })]);
    await expect(app.fetch("/").then((response) => response.text())).rejects.toThrow();
    expect(app.faults()).toHaveLength(1);
  },
);

test("a route's timeout also stops a router in its middleware", async () => {
  const told = [];
  const transaction = provider({
    run: async (_, next) => {
      const result = await next();
      told.push(result.success);
      return result;
    },
  });
  const onError = vi.fn();
  const slow = get("/", { guards: [transaction], handler: ({ signal }) => once(signal, "abort").then(() => ok(1)) });
  const middleware = [compile({ routes: [slow] }, { logger: false, onError })];
  const { http, lines } = await start([get("/", { timeout: 20, middleware })], { accessLog: true });
  await http.get("/").expect(503);
  await expect.poll(() => told).toEqual([false]);
  await expect.poll(() => lines.find(({ msg }) => msg === "request")?.code).toBe("timeout");
  expect(onError).not.toHaveBeenCalled();
});

test("work whose client has left is still not committed after its timeout", async () => {
  const [{ seen, watcher }, leaving] = [watching(), new AbortController()];
  const handler = () => leaving.abort() ?? sleep(400, ok(1));
  const { fetch } = await start([get("/", { timeout: 200, guards: [watcher], handler })]);
  await expect(fetch("/", { signal: leaving.signal })).rejects.toThrow();
  await expect.poll(() => seen).toEqual([false]);
});

test("a plain route's fault is logged under its template", async () => {
  const onRoutes = (app) => app.get("/reset/:token", throwing(new Error("x")));
  const { http, faults } = await start([get("/")], { onRoutes });
  await http.get("/reset/SECRET").expect(500);
  expect([faults()[0].route, faults()[0].path]).toEqual(["/reset/:token", undefined]);
});

test.each([[[]], [[compression()]]])(
  "middleware may open an event stream for the next to fill (%#)",
  async (before) => {
    const opens = (_req, res, next) => [res.type("text/event-stream").flushHeaders(), next()];
    const app = await start([get("/", { before, middleware: [opens, (_req, res) => res.end("data: 1\n\n")] })]);
    expect([await (await app.fetch("/")).text(), app.faults()]).toEqual(["data: 1\n\n", []]);
  },
);
