import { once } from "node:events";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import compression from "compression";
import { Conflict, content, reply } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, serveForTest, start, throwing } from "../support/app.js";
import { expectValidDocument } from "../support/openapi.js";
import { dial, head } from "../support/socket.js";

const Item = z.object({ text: z.string(), at: z.date().optional() });
const lines = (source, more) =>
  get("/", { response: content.lines(Item), handler: () => reply.lines(source), ...more });

test("each item is checked, stripped and sent on a line of its own", async () => {
  const tree = lines([
    { text: "a\nb", hash: "SECRET" },
    { text: "é", at: new Date(0) },
  ]);
  const response = await (await start(tree)).fetch("/");
  expect(await response.text()).toBe('{"text":"a\\nb"}\n{"text":"é","at":"1970-01-01T00:00:00.000Z"}\n');
  const document = openapi(tree);
  await expectValidDocument(document);
  expect(
    document.paths["/"].get.responses[200].content[response.headers.get("content-type")]["x-oai-itemSchema"].required,
  ).toEqual(["text"]);
});

test("no items are an empty answer, and HEAD does not start the source", async () => {
  let started = 0;
  const app = await start(lines(() => ++started && []));
  expect([(await app.fetch("/", { method: "HEAD" })).status, started]).toEqual([200, 0]);
  expect([await (await app.fetch("/")).text(), started]).toEqual(["", 1]);
});

test.each([
  ["throws", () => Promise.reject(new Error("x"))],
  ["gives a wrong item", () => ({ text: 1 })],
  ["gives nothing", () => undefined],
])("a source that %s midway never looks complete, and at once is an ordinary error", async (_what, bad) => {
  const source = (count) =>
    async function* () {
      for (let n = 0; n < count; n++) yield { text: "a" };
      yield await bad();
    };
  const app = await start([lines(source(3)), lines(source(0), { path: "/early" })]);
  await expect(app.fetch("/").then((response) => response.text())).rejects.toThrow();
  expect((await app.http.get("/early").expect(500)).body.code).toBe("internal_server_error");
  expect(app.faults()).toHaveLength(2);
});

test("a kind that is thrown before the first line is answered as itself", async () => {
  const { http } = await start(
    lines({ [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(Conflict()) }) }, { errors: [Conflict] }),
  );
  expect((await http.get("/")).status).toBe(409);
});

test.each([
  ["at once", () => {}],
  ["one in each turn", nextTurn],
])("a source that gives lines %s waits for a slow reader, and is closed when it leaves", async (_how, pause) => {
  let [made, closed] = [0, false];
  const { port } = await start(
    lines(async function* () {
      try {
        for (; ++made < 100_000; await pause()) yield { text: "x".repeat(10_000) };
      } finally {
        closed = true;
      }
    }),
  );
  const { socket } = await dial(port);
  socket.pause().write(head("GET /"));
  await expect.poll(async () => made > 0 && made === (await sleep(50).then(() => made))).toBe(true);
  expect(made).toBeLessThan(5000);
  socket.destroy();
  await expect.poll(() => closed).toBe(true);
});

async function* idleAfter(count, signal) {
  if (count > 0) yield { text: "a" };
  await once(signal, "abort");
}

test("an idle source sends its headers, and a line is not held back by compression", async () => {
  const before = [compression({ filter: () => true, threshold: 0 })];
  const app = await start([
    lines((signal) => idleAfter(1, signal), { before }),
    lines((signal) => idleAfter(0, signal), { path: "/idle" }),
  ]);
  const [reader, idle] = [(await app.fetch("/")).body.getReader(), await app.fetch("/idle")];
  expect([Buffer.from((await reader.read()).value).toString(), idle.status]).toEqual(['{"text":"a"}\n', 200]);
  await Promise.all([reader.cancel(), idle.body.cancel()]);
});

test("a wrapper of res.write that throws while the source is idle is a logged fault", async () => {
  const before = [(_req, res, next) => Object.assign(res, { write: throwing(new Error("wrapper")) }) && next()];
  const { http, faults } = await start(lines((signal) => idleAfter(1, signal), { before }));
  await http.get("/").expect(500);
  expect(faults()).toMatchObject([{ err: { message: "wrapper" } }]);
});

test("a timeout before the first line is a 503, and the source that it ends adds nothing", async () => {
  const { http, faults } = await start(lines((signal) => idleAfter(0, signal), { timeout: 20 }));
  expect((await http.get("/").expect(503)).body.code).toBe("timeout");
  expect(faults()).toHaveLength(1);
});

test("a shutdown breaks lines off rather than ending them, though the source ends quietly", async () => {
  const { url, close } = await serveForTest(lines((signal) => idleAfter(1, signal)));
  const text = (await fetch(url)).text();
  await Promise.all([expect(text).rejects.toThrow(), close()]);
});

test("an event's retry is sent, and has to be whole milliseconds", async () => {
  const events = (path, retry) => get(path, { handler: () => reply.events([{ event: "a", data: 1, retry }]) });
  const app = await start([events("/", 0), events("/forged", "1\ndata: 2"), events("/negative", -1)]);
  expect(await (await app.fetch("/")).text()).toBe("event: a\nretry: 0\ndata: 1\n\n");
  for (const path of ["/forged", "/negative"]) await app.http.get(path).expect(500);
});
