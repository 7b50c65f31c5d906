import { pino } from "pino";
import { ok } from "routeform";
import supertest from "supertest";
import { expect, test } from "vitest";
import { z } from "zod";
import { readable } from "../../src/report/console.js";
import { echo, get, memoryLogger, serveForTest, start, throwing } from "../support/app.js";
import { dial, head } from "../support/socket.js";

const requests = (lines) => lines.filter(({ msg }) => msg === "request");

test("serve logs one line for each request, whoever answers it", async () => {
  const { logger, lines } = memoryLogger();
  const hooks = { onRoutes: (app) => app.get("/plain/:id", (_req, res) => res.end()) };
  const http = supertest((await serveForTest(get("/users/:id"), { logger, hooks })).url);
  for (const path of ["/users/7?q=1", "/plain/7", "/none"]) await http.get(path).set("X-Request-Id", "r");
  const common = { level: "info", msg: "request", method: "GET", durationMs: expect.any(Number), requestId: "r" };
  await expect
    .poll(() => requests(lines))
    .toEqual([
      { ...common, route: "/users/:id", status: 200 },
      { ...common, route: "/plain/:id", status: 200 },
      { ...common, path: "/none", status: 404, code: "not_found" },
    ]);
});

test("compile logs only faults unless accessLog is set", async () => {
  const [quiet, loud] = [
    await start([get("/")], { accessLog: undefined }),
    await start([get("/")], { accessLog: true }),
  ];
  await quiet.http.get("/");
  await loud.http.get("/");
  await expect.poll(() => requests(loud.lines)).toHaveLength(1);
  expect(quiet.lines).toEqual([]);
});

test("a client that leaves is logged as such", async () => {
  const { port, lines } = await start([get("/", { handler: () => new Promise(() => {}) })], { accessLog: true });
  (await dial(port)).socket.end(head("GET /"));
  await expect.poll(() => requests(lines)).toMatchObject([{ status: 499, aborted: true }]);
});

test("a handler's log is bound to its request, and pino gets proper errors", async () => {
  const lines = [];
  const logger = pino({ base: undefined }, { write: (line) => lines.push(JSON.parse(line)) });
  const handler = ({ log }) => {
    log.info("plain");
    log.warn({ n: 1 }, "with fields");
    throwing(new RangeError("outer", { cause: new Error("inner") }))();
  };
  await (await start([get("/", { handler })], { logger })).http.get("/").set("X-Request-Id", "r");
  expect(lines).toMatchObject([
    { level: 30, msg: "plain", requestId: "r" },
    { level: 40, msg: "with fields", n: 1, requestId: "r" },
    {
      level: 50,
      requestId: "r",
      err: { type: "RangeError", stack: expect.stringMatching(/^RangeError: outer.*caused by: Error: inner/s) },
    },
  ]);
});

test("the reasons within an AggregateError are logged, and a fault is not left cacheable", async () => {
  const handler = ({ res }) =>
    res.set("Cache-Control", "max-age=999") && throwing(new AggregateError([new Error("refused")]))();
  const { http, faults } = await start([get("/", { handler })]);
  expect((await http.get("/")).headers["cache-control"]).toBeUndefined();
  expect(faults()[0].err.errors).toMatchObject([{ message: "refused" }]);
});

test("logBody logs the parsed body, with secrets redacted at any depth", async () => {
  const body = {
    author: "Ann",
    password: "p",
    nested: [{ accessToken: "t", Email: "e", api_key: "k" }],
    long: "x".repeat(5000),
  };
  const { http, lines } = await start([echo(z.unknown(), { handler: () => ok() })], {
    accessLog: true,
    logBody: { redact: ["email"] },
  });
  await http.post("/").send(body);
  const hidden = "[redacted]";
  await expect
    .poll(() => requests(lines)[0]?.body)
    .toEqual({
      author: "Ann",
      password: hidden,
      nested: [{ accessToken: hidden, Email: hidden, api_key: hidden }],
      long: `${"x".repeat(1000)}…`,
    });
});

test("a line for a terminal is readable, and users' text cannot forge another or drive the terminal", () => {
  const line = JSON.stringify({
    level: 50,
    time: 0,
    pid: 1,
    msg: "a\nINFO forged\x1b[2J",
    path: "/\x9b",
    err: { stack: "Error: x\n    at y" },
  });
  expect(readable(line, false)).toMatch(
    /^\d\d:\d\d:\d\d ERROR a\\x0aINFO forged\\x1b\[2J path="\/\\x9b"\n {4}Error: x\n {8}at y\n$/,
  );
});

test("an access line for a terminal is short", () => {
  const line = JSON.stringify({
    level: 30,
    time: 0,
    msg: "request",
    method: "GET",
    route: "/:id",
    status: 404,
    code: "not_found",
    durationMs: 2,
    requestId: "r",
  });
  expect(readable(line, false).slice(9)).toBe('INFO  GET /:id 404 not_found 2ms requestId="r"\n');
});
