import { once } from "node:events";
import { createReadStream } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import compression from "compression";
import { content, fail, provider, reply } from "routeform";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { dial, head } from "../support/socket.js";

async function open(app, headers) {
  const connection = await dial(app.port);
  connection.socket.write(head("GET /", headers));
  return connection;
}

/** Waits until a count stops growing, and gives it. */
async function settled(count) {
  for (let last = -1; last !== count() || last === 0; await sleep(200)) last = count();
  return count();
}

describe("a stream", () => {
  test.each([
    ["a Node stream", () => Readable.from(["a", "é"])],
    ["a web stream", () => new Blob(["aé"]).stream()],
    ["a list", () => ["a", Buffer.from("é")]],
  ])("is sent from %s", async (_what, source) => {
    const { http } = await start([get("/", { handler: () => reply.stream(source(), { name: "a.csv" }) })]);
    const { text, headers } = await http.get("/");
    expect([text, headers["content-type"], headers["content-disposition"]]).toEqual([
      "aé",
      "text/csv; charset=utf-8",
      "attachment; filename=a.csv",
    ]);
  });

  test("that fails before its first chunk is a proper error", async () => {
    const slow = provider({ run: (_input, next) => next().then((result) => sleep(20, result)) });
    const { http } = await start([
      get("/", { guards: [slow], handler: () => reply.stream(createReadStream("/no/such/file"), { name: "a" }) }),
    ]);
    const { body, headers } = await http.get("/").expect(500);
    expect([body.code, headers["content-disposition"]]).toEqual(["internal_server_error", undefined]);
  });

  test.each([
    [
      "the client leaves while it is idle",
      {},
      async (app, source) => {
        const { socket, until } = await open(app);
        source.write("first");
        await until(/first/);
        socket.destroy();
      },
    ],
    ["its reply does not fit the route", { response: z.int() }, (app) => app.http.get("/").expect(500)],
    ["the request is HEAD", {}, (app) => app.http.head("/").expect(200)],
    [
      "a provider fails after the handler",
      { guards: [provider({ run: (_, next) => next().then(() => fail(new Error("x"))) })] },
      (app) => app.http.get("/").expect(500),
    ],
  ])("is closed when %s", async (_when, more, act) => {
    const source = new PassThrough();
    await act(await start([get("/", { handler: () => reply.stream(source), ...more })]), source);
    await expect.poll(() => source.destroyed).toBe(true);
  });
});

describe.each([
  ["a stream", (source) => reply.stream(source), (text) => text],
  ["an event stream", (source) => reply.events(source), (data) => ({ event: "e", data })],
])("%s", (_what, send, item) => {
  test("that fails midway is logged, and never looks complete", async () => {
    async function* source() {
      yield item("first");
      throw new Error("broke");
    }
    const app = await start([get("/", { handler: () => send(source()) })]);
    await expect(app.fetch("/").then((response) => response.text())).rejects.toThrow();
    expect(app.faults()).toMatchObject([{ err: { message: "broke" } }]);
  });

  test("is read no faster than the client takes it", async () => {
    let [made, closed] = [0, false];
    async function* source() {
      try {
        while (++made < 2000) yield item("x".repeat(100_000));
      } finally {
        closed = true;
      }
    }
    const { socket } = await open(await start([get("/", { handler: () => send(source()) })]));
    socket.pause();
    expect(await settled(() => made)).toBeLessThan(500);
    socket.destroy();
    await expect.poll(() => closed).toBe(true);
  });
});

describe("events", () => {
  const response = content.events({ tick: z.object({ at: z.date() }), note: z.string() });
  const sending = (...events) => start([get("/", { response, handler: () => reply.events(Readable.from(events)) })]);

  test("are checked, stripped and framed, and their text cannot forge others", async () => {
    const app = await sending(
      { event: "tick", data: { at: new Date(0), secret: 1 }, id: 7 },
      { event: "note", data: "a\n\nevent: forged" },
    );
    const sent = await app.fetch("/");
    expect(sent.headers.get("content-type")).toBe("text/event-stream; charset=utf-8");
    expect(await sent.text()).toBe(
      'event: tick\nid: 7\ndata: {"at":"1970-01-01T00:00:00.000Z"}\n\nevent: note\ndata: "a\\n\\nevent: forged"\n\n',
    );
  });

  test.each([
    [{ event: "other", data: 1 }, "not in content.events()"],
    [{ event: "note", data: 1 }, "does not fit"],
    [{ event: "note", data: "", id: "1\nevent: forged" }, "line break"],
  ])("%j breaks the stream off, or as the first is a 500", async (event, words) => {
    await (await sending(event)).http.get("/").expect(500);
    const app = await sending({ event: "note", data: "first" }, event);
    await expect(app.fetch("/").then((sent) => sent.text())).rejects.toThrow();
    expect(app.faults()[0].err.message).toContain(words);
  });

  async function* idle(signal) {
    yield { event: "hello", data: 1 };
    await once(signal, "abort");
  }

  test.each([[[]], [[compression({ threshold: 0 })]]])(
    "case 28: the first arrives at once, with compression() or without (%#)",
    async (before) => {
      const { until } = await open(await start([get("/", { before, handler: () => reply.events(idle) })]), {
        "Accept-Encoding": "gzip",
      });
      await until(/event: hello\ndata: 1\n\n/);
    },
  );

  test("the handler's own signal aborts when the stream is over, also for HEAD", async () => {
    const signals = [];
    await (
      await start([get("/", { handler: ({ signal }) => signals.push(signal) && reply.events(idle(signal)) })])
    ).http
      .head("/")
      .expect(200);
    await expect.poll(() => signals[0].aborted).toBe(true);
  });

  test("have a heartbeat every 15 seconds by default", async () => {
    const started = vi.spyOn(globalThis, "setInterval");
    onTestFinished(() => started.mockRestore());
    await (await sending()).http.get("/");
    expect(started).toHaveBeenCalledWith(expect.any(Function), 15_000);
  });

  test("case 29: an idle stream has heartbeats, outlives the timeout, and is cleared up when the client leaves", async () => {
    const [started, cleared] = [vi.spyOn(globalThis, "setInterval"), vi.spyOn(globalThis, "clearInterval")];
    onTestFinished(() => void vi.restoreAllMocks());
    let signal: AbortSignal;
    const source = (given) => {
      signal = given;
      return idle(given);
    };
    const app = await start([
      get("/", { timeout: 20, handler: async () => reply.events(source, { heartbeat: 17 }) }),
      get("/alive"),
    ]);
    const { socket, until } = await open(app);
    await until(/(:\n\n.*){4}/s);
    expect(signal.aborted).toBe(false);
    socket.destroy();
    await expect.poll(() => signal.aborted).toBe(true);
    expect(cleared).toHaveBeenCalledWith(
      started.mock.results[started.mock.calls.findIndex(([, ms]) => ms === 17)].value,
    );
    await app.http.get("/alive").expect(200);
    expect(app.faults()).toEqual([]);
  });
});
