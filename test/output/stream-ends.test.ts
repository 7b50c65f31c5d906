// How streams fail and end.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import compression from "compression";
import { content, defineError, NotFound, ok, reply } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, serveForTest, start, throwing } from "../support/app.js";
import { dial, head } from "../support/socket.js";

const NoCredit = defineError({ code: "no_credit", status: 402, details: z.object({ left: z.int() }) });

/** The text that arrived, and whether it looked whole. */
async function read(response) {
  let text = "";
  try {
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) text += chunk;
    return { text, isWhole: true };
  } catch {
    return { text, isWhole: false };
  }
}

describe.each([
  ["events", reply.events, { event: "a", data: 1 }, "event: a\ndata: 1\n\n", "\n\n"],
  ["lines", reply.lines, 1, "1\n", ""],
])("%s", (_, replyWith, item, first, ending) => {
  const failing = (error, more) => {
    async function* source() {
      yield item;
      throw error;
    }
    const headers = { "Cache-Control": "no-store" };
    return start([get("/", { errors: [NoCredit], handler: () => replyWith(source, { headers }), ...more })], {
      requestId: false,
      accessLog: true,
    });
  };

  test.each([[[]], [[compression({ threshold: 0, filter: () => true })]]])(
    "that fail with a kind say which, and are cut (%#)",
    async (before) => {
      const app = await failing(NoCredit({ details: { left: 0, key: "SECRET" } }), { before });
      const notice = ': error {"code":"no_credit","status":402,"message":"No credit","details":{"left":0}}';
      expect(await read(await app.fetch("/"))).toEqual({ text: first + notice + ending, isWhole: false });
      await expect.poll(() => app.lines.at(-1)).toMatchObject({ status: 200, code: "no_credit", aborted: true });
      expect(app.faults()).toEqual([]);
    },
  );

  test("that fail with a fault tell nothing of it", async () => {
    const app = await failing(new Error("SECRET"));
    const notice = ': error {"code":"internal_server_error","status":500,"message":"Internal server error"}';
    expect(await read(await app.fetch("/"))).toEqual({ text: first + notice + ending, isWhole: false });
    expect(app.faults()).toMatchObject([{ err: { message: "SECRET" } }]);
  });

  test("that fail at once are an ordinary error, with none of their headers", async () => {
    const handler = () => replyWith(throwing(NotFound()), { headers: { Own: "1" } });
    const { status, headers } = await (await start([get("/", { errors: [NotFound], handler })])).http.get("/");
    expect([status, headers.own, headers["cache-control"], headers["x-accel-buffering"]]).toEqual([
      404,
      undefined,
      undefined,
      undefined,
    ]);
  });
});

test("idle events send their head, which names the heartbeat", async () => {
  const idle = (signal) => ({ [Symbol.asyncIterator]: () => ({ next: () => once(signal, "abort") }) });
  const { headers, body } = await (
    await start([get("/", { handler: () => reply.events(idle, { heartbeat: 5000 }) })])
  ).fetch("/");
  expect([headers.get("heartbeat-interval"), headers.get("access-control-expose-headers")]).toEqual([
    "5000",
    "Heartbeat-Interval",
  ]);
  await body.cancel();
});

test.each([
  ["longer", ["a".repeat(8), "b".repeat(4000)]],
  ["longer after an exact part", ["a".repeat(8), "b".repeat(50), "c"]],
  ["shorter", ["a".repeat(8)]],
])("a stream that is %s than its Content-Length is cut and reported", async (_, chunks) => {
  const app = await start([get("/", { handler: () => reply.stream(chunks, { headers: { "Content-Length": 58 } }) })]);
  await expect(app.fetch("/").then((response) => response.text())).rejects.toThrow();
  expect(app.faults()).toMatchObject([{ err: { message: expect.stringContaining("Content-Length is 58") } }]);
});

test("a stream whose first chunk is already too long is a 500", async () => {
  const handler = ({ res }) => res.set("Content-Length", 58) && reply.stream(["a".repeat(4008)]);
  expect((await (await start([get("/", { handler })])).http.get("/")).status).toBe(500);
});

test.each([
  ["lines", reply.lines, 1],
  ["events", reply.events, { event: "a", data: 1 }],
  ["bytes", reply.stream, ""],
])("a source of %s that never waits leaves the event loop its turns", async (_, replyWith, item) => {
  let isOver = false;
  async function* source() {
    setTimeout(() => {
      isOver = true;
    });
    // It is slow enough never to fill the socket.
    for (let count = 0; !isOver && count < 500; count++) {
      for (const end = performance.now() + 1; performance.now() < end; );
      yield item;
    }
    if (!isOver) throw new Error("No timer has run");
  }
  const app = await start([get("/", { handler: () => replyWith(source()) })]);
  expect([(await read(await app.fetch("/"))).isWhole, app.faults()]).toEqual([true, []]);
});

test("a stream of the request is no fault when its client leaves", async () => {
  const app = await start([get("/", { method: "POST", handler: ({ req }) => reply.stream(req) })], { accessLog: true });
  const { socket, until } = await dial(app.port);
  socket.write(`${head("POST /", { "Content-Length": 100 })}first`);
  await until(/first/);
  socket.destroy();
  await expect.poll(() => app.lines.at(-1)).toMatchObject({ aborted: true });
  expect(app.faults()).toEqual([]);
});

describe("at a shutdown, the events of a POST", () => {
  async function* ten() {
    for (let data = 0; data < 10; data++) yield await sleep(20, { event: "n", data });
  }
  const closing = async (timeout) => {
    const { url, close } = await serveForTest(get("/", { method: "POST", handler: () => reply.events(ten) }), {
      shutdown: { timeout },
    });
    const [{ text, isWhole }] = await Promise.all([read(await fetch(url, { method: "POST" })), close()]);
    return { isAll: text.includes("data: 9"), isWhole };
  };

  test("all arrive if there is time", async () =>
    expect(await closing(30_000)).toEqual({ isAll: true, isWhole: true }));
  test("are cut if there is not", async () => expect(await closing(0)).toEqual({ isAll: false, isWhole: false }));
});

test("under one status, the reply's kind chooses its declaration", async () => {
  const response = [z.object({ text: z.string() }), content.events({ word: z.object({ text: z.string() }) })];
  const data = { text: "a", key: "SECRET" };
  const replies = { json: ok(data), events: reply.events([{ event: "word", data }]), text: reply.text("a") };
  const handler = ({ params }) => replies[params.kind];
  const app = await start([
    get("/a/:kind", { response, handler }),
    get("/b/:kind", { responses: { 200: response }, handler }),
  ]);
  for (const path of ["/a", "/b"]) {
    const texts = await Promise.all(
      ["json", "events"].map(async (kind) => (await app.fetch(`${path}/${kind}`)).text()),
    );
    expect(texts).toEqual(['{"text":"a"}', 'event: word\ndata: {"text":"a"}\n\n']);
    await app.http.get(`${path}/text`).expect(500);
  }
  expect(app.faults()[0].err.message).toContain("declares json or events");
});

test.each([
  [Buffer.from("задача-1").toString("latin1"), "задача-1"],
  ["é", "é"],
])("the Last-Event-ID %j is read as the id that was sent", async (sent, id) => {
  const { fetch } = await start([
    get("/", { headers: z.object({ "Last-Event-ID": z.string() }), handler: ({ headers }) => ok(headers) }),
  ]);
  expect(await (await fetch("/", { headers: { "Last-Event-ID": sent } })).json()).toEqual({ "Last-Event-ID": id });
});
