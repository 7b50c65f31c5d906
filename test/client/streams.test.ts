import { setTimeout as sleep } from "node:timers/promises";
import { CallError, createClient, reconnect, unwrap } from "routeform/client";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { board } from "./board.js";
import { AbortController, Response } from "./platform.js";
import { clientFor, collect, drained, dropped, scripted } from "./support.js";

const frame = (id) => `event: n\nid: ${id}\ndata: ${id}\n\n`;
const ending = (text) => (_req, res) => res.type("text/event-stream").end(text);
const breaking = (text) => (req, res) => res.type("text/event-stream").write(text, () => req.socket.end());
const notice = (code, status) => `: error ${JSON.stringify({ code, status, message: "Nö", details: { n: 1 } })}`;
const streaming = (body, type = "text/event-stream", more = {}) =>
  Object.defineProperty(new Response("", { headers: { "content-type": type, ...more } }), "body", { value: body });
const lastIds = (requests) => requests.map((req) => req.get("last-event-id"));

describe("reconnect", () => {
  const quick = { use: [reconnect({ delay: 1 })] };

  test("goes on after an end, a break, half an event and failed attempts, until a 204", async () => {
    const changes = [];
    const { client, requests } = await scripted([
      ending(frame(1)),
      breaking(`${frame(2)}event: n\nid: 3\ndata: 3\n`),
      dropped,
      500,
      ending(`${frame(3)}event: n\ndata: 4\n\n`),
      204,
    ]);
    const use = [reconnect({ delay: 1, maxDelay: 5, onChange: (isConnected) => changes.push(isConnected) })];
    const events = await collect(unwrap(await client.get("/", { use })));
    expect(events.map(({ data }) => data)).toEqual([1, 2, 3, 4]);
    expect(lastIds(requests)).toEqual([undefined, "1", "2", "2", "2", "3"]);
    expect(changes).toEqual([false, true, false, true, false]);
  });

  test.each(["Last-Event-ID", "last-event-id"])("the caller's %s holds until an event has an id", async (name) => {
    const { client, requests } = await scripted([ending(""), ending(frame(8)), 204], quick);
    await collect(unwrap(await client.get("/", { headers: { [name]: 7 } })));
    expect(lastIds(requests)).toEqual(["7", "7", "8"]);
  });

  test("a refusal makes the loop throw its code", async () => {
    const refused = (_req, res) => res.status(401).type("application/problem+json").json({ code: "unauthorized" });
    const { client } = await scripted([ending(frame(1)), refused], quick);
    const error = await collect(unwrap(await client.get("/"))).catch((thrown) => thrown);
    expect([error instanceof CallError, error.code, error.status]).toEqual([true, "unauthorized", 401]);
  });

  test("so do too many failed attempts, an event that is not JSON, and an answer of another kind", async () => {
    for (const [answers, message, sent] of [
      [[ending(""), 503], /503/, 3],
      [[ending("data: {\n\n")], /JSON/, 1],
      [[ending(""), 200], /no longer answers with events/, 2],
    ]) {
      const { client, requests } = await scripted(answers, { use: [reconnect({ delay: 1, attempts: 2 })] });
      await expect(collect(unwrap(await client.get("/")))).rejects.toThrow(message);
      expect(requests).toHaveLength(sent);
    }
  });

  test.each([breaking(":\n\n"), ending(""), breaking(`${notice("busy", 503)}\n\n`)])(
    "a stream that ends before any event is a failed attempt",
    async (answer) => {
      const { client, requests } = await scripted([answer], { use: [reconnect({ delay: 1, attempts: 2 })] });
      const { error } = await drained(unwrap(await client.get("/")));
      expect([error instanceof CallError, requests.length]).toEqual([true, 3]);
    },
  );

  test("a notice counts as the same answer would: a fault or a temporary failure is retried, and a refusal throws", async () => {
    const failing = (id, code, status) => breaking(`${frame(id)}${notice(code, status)}\n\n`);
    const answers = [
      failing(1, "internal_server_error", 500),
      failing(2, "too_many_requests", 429),
      failing(3, "forbidden", 403),
    ];
    const { client, requests } = await scripted(answers, { use: [reconnect({ delay: 1, attempts: 1 })] });
    const { items, error } = await drained(unwrap(await client.get("/")));
    expect([items.length, error.code, lastIds(requests)]).toEqual([3, "forbidden", [undefined, "1", "2"]]);
  });

  test.each(["задача-1", "voilà", "😀", "100%25"])("the id %s goes as UTF-8, the caller's too", async (id) => {
    const { client, requests } = await scripted([ending(`id: ${id}\ndata: 1\n\n`), 204], quick);
    await collect(unwrap(await client.get("/", { headers: { "Last-Event-ID": `0${id}` } })));
    expect(lastIds(requests).map((sent) => Buffer.from(sent, "latin1").toString())).toEqual([`0${id}`, id]);
  });

  test("an id or a retry counts without data, an empty id clears it, and one with a NUL or no end does not count", async () => {
    const answers = ["retry: 1\nid: 5\n\n", "id: a\0\ndata: 1\n\nid: 6\n", "id\n\n"].map(ending);
    const { client, requests } = await scripted([...answers, 204], { use: [reconnect({ delay: 1e9 })] });
    await collect(unwrap(await client.get("/", { headers: { "Last-Event-ID": "0" } })));
    expect(lastIds(requests)).toEqual(["0", "5", "5", undefined]);
  });

  describe("on a fake clock", () => {
    /** Each connection is a function that may write to it and close it. It gives when each was asked for. */
    async function openings(connections, { heartbeat = 1000, each, ...options } = {}) {
      vi.useFakeTimers({ now: 0 });
      vi.spyOn(Math, "random").mockReturnValue(0);
      onTestFinished(() => void vi.useRealTimers().restoreAllMocks());
      const times = [];
      const fetch = async () => {
        const connection = connections[times.push(Date.now()) - 1];
        if (!connection) return new Response(null, { status: 204 });
        if (connection === "unanswered") return new Promise(() => {});
        const body = new ReadableStream({
          start: (stream) =>
            connection(
              (text) => stream.enqueue(Buffer.from(text)),
              () => stream.close(),
            ),
        });
        return streaming(body, undefined, heartbeat ? { "heartbeat-interval": heartbeat } : {});
      };
      const client = createClient({ baseUrl: "", fetch, use: [reconnect({ delay: 100, ...options })] });
      const done = drained(unwrap(await client.get("/")), each);
      await vi.runAllTimersAsync();
      return { times, ...(await done) };
    }
    const silent = () => {};
    const brief = (_write, close) => close();
    const beating = (beats) => (write, close) => {
      for (let beat = 1; beat <= beats; beat++) setTimeout(() => write(":\n\n"), beat * 1000);
      setTimeout(close, beats * 1000);
    };

    test("it backs off from streams that keep ending, until one gives an event or lasts", async () => {
      const useful = (write, close) => [write(frame(1)), close()];
      const { times } = await openings([brief, brief, brief, useful, brief, beating(2)]);
      expect(times).toEqual([0, 100, 300, 700, 800, 1000, 3100]);
    });

    test("it leaves a connection after three missed heartbeats, and a request that gets no head", async () => {
      expect((await openings([silent, "unanswered", beating(10)])).times).toEqual([0, 3100, 6300, 16_400]);
    });

    test("silent connections use up the attempts", async () => {
      const { error } = await openings([silent, silent, silent], { attempts: 2 });
      expect(error).toMatchObject({ code: "network_error", message: "The stream has gone silent" });
    });

    test("without the header, silence means nothing", async () => {
      expect((await openings([(_write, close) => setTimeout(close, 1e6)], { heartbeat: false })).times).toEqual([
        0,
        1e6 + 100,
      ]);
    });

    test("a slow loop is no silence, however much waits for it", async () => {
      const flood = (write, close) => {
        for (const id of [1, 2, 3]) write(`:${"x".repeat(2e6)}\n${frame(id)}`);
        setTimeout(close, 180_000);
      };
      const { times, items } = await openings([flood], {
        each: () => new Promise((resolve) => setTimeout(resolve, 60_000)),
      });
      expect([times, items.length]).toEqual([[0, 180_100], 3]);
    });
  });

  test("aborting ends the loop during a wait", async () => {
    const controller = new AbortController();
    const use = [reconnect({ delay: 1e9, maxDelay: 1e9, onChange: () => setTimeout(() => controller.abort()) })];
    const { client, requests } = await scripted([ending(frame(1))], { use });
    expect(await collect(unwrap(await client.get("/", { signal: controller.signal })))).toHaveLength(1);
    expect(requests).toHaveLength(1);
  });

  test("leaving the loop closes the connection", async () => {
    const open = (_req, res) => res.type("text/event-stream").write(frame(2));
    const { client, requests } = await scripted([ending(frame(1)), open], quick);
    for await (const { data } of unwrap(await client.get("/"))) if (data === 2) break;
    await expect.poll(() => requests[1].socket.destroyed).toBe(true);
  });

  test("a POST without a key is not sent again, and other answers pass untouched", async () => {
    const { client, requests } = await scripted([ending(frame(1)), 200], quick);
    expect(await collect(unwrap(await client.post("/")))).toHaveLength(1);
    expect([(await client.get("/")).data, requests.length]).toEqual(["body", 2]);
  });

  test("a route's `retry` replaces the delay", async () => {
    const client = await clientFor(board);
    const seen = [];
    for await (const event of unwrap(await client.get("/events", { use: [reconnect({ delay: 1e9 })] }))) {
      if (seen.push(event) === 2) break;
    }
    expect(seen[1]).toEqual({ event: "count", data: 1, id: "1", retry: 5 });
  });
});

describe("lines", () => {
  const ndjson = (res) => res.type("application/x-ndjson");

  test("a route's lines come one by one, as on the wire", async () => {
    const lines = await collect(unwrap(await (await clientFor(board)).get("/lines")));
    expect([lines.length, lines[4]]).toEqual([5, { id: 5, text: "Note 5", at: "1970-01-01T00:00:00.000Z" }]);
  });

  test("they may be cut anywhere, even within a character", async () => {
    const bytes = [...Buffer.from('"é\u2028😀"\r\n\nnull\n0\n{"a":1}')];
    const body = ReadableStream.from(bytes.map((byte) => Uint8Array.of(byte)));
    const fetch = async () => streaming(body, "application/x-ndjson");
    const { client } = await scripted([], { fetch });
    expect(await collect(unwrap(await client.get("/")))).toEqual(["é\u2028😀", null, 0, { a: 1 }]);
  });

  test("a list that is broken off, or aborted, never looks complete", async () => {
    const { client } = await scripted([
      (req, res) => ndjson(res).write("1\n", () => req.socket.end()),
      (_req, res) => ndjson(res).write("1\n"),
    ]);
    await expect(collect(unwrap(await client.get("/")))).rejects.toThrow();
    const controller = new AbortController();
    const lines = unwrap(await client.get("/", { signal: controller.signal }));
    controller.abort();
    await expect(collect(lines)).rejects.toThrow(/abort/);
  });

  test("a file of lines stays a file", async () => {
    const { client } = await scripted([(_req, res) => ndjson(res).set("Reply-Type", "binary").end("1\n")]);
    expect((await client.get("/")).data).toBeInstanceOf(Blob);
  });
});

describe("events", () => {
  const read = async (...chunks) => {
    const fetch = async () => streaming(ReadableStream.from(chunks.map((chunk) => Buffer.from(chunk))));
    return collect(unwrap(await createClient({ baseUrl: "", fetch }).get("/")));
  };
  const one = (more) => [{ event: "message", data: 1, ...more }];

  test.each([
    [["data: 1\r\r"], one()],
    [["data: [\r", "", "\ndata: 1]\r", "\n\r\n"], one({ data: [1] })],
    [["\uFEFFdata:1\nevent:\n \n\n"], one()],
    [["data\n\n"], one({ data: undefined })],
    [["event: lost\nid: 7\nretry: 5\n\nretry: 6s\ndata: 1\n\n"], one({ id: "7", retry: 5 })],
    [[': error happened\n: error {"a":1}\n: error {\ndata: 1\n\n'], one()],
    [["data: 1\n"], []],
  ])("%j is read by the standard", async (chunks, events) => {
    expect(await read(...chunks)).toEqual(events);
  });
});

describe.each([
  ["text/event-stream", frame, "\n\n"],
  ["application/x-ndjson", (id) => `${id}\n`, ""],
])("a failing stream of %s", (type, item, end) => {
  test("gives a slow loop every item, and then throws the notice", async () => {
    const failing = async (req, res) => {
      res.type(type);
      for (const text of [...[1, 2, 3].map(item), ...(notice("out_of_credit", 402) + end).match(/.{1,30}/gs)]) {
        res.write(text);
        await sleep(2);
      }
      req.socket.end();
    };
    const { client, requests } = await scripted([failing]);
    const { data } = await client.get("/");
    await expect.poll(() => requests[0].socket.destroyed).toBe(true);
    const { items, error } = await drained(data, () => sleep(5));
    expect([items.length, error instanceof CallError, error.message]).toEqual([3, true, "Nö"]);
    expect(error).toMatchObject({ code: "out_of_credit", status: 402, details: { n: 1 } });
  });

  test("does not wait for the break, and leaves", async () => {
    const { client, requests } = await scripted([(_req, res) => res.type(type).write(notice("gone", 410) + end)]);
    expect((await drained(unwrap(await client.get("/")))).error.code).toBe("gone");
    await expect.poll(() => requests[0].socket.destroyed).toBe(true);
  });

  test("is read only a megabyte ahead of its loop", async () => {
    let pulled = 0;
    const pull = (stream) => stream.enqueue(Buffer.from(item(++pulled).padStart(1e4, "\n")));
    const fetch = async () => streaming(new ReadableStream({ pull }, { highWaterMark: 0 }), type);
    const stream = unwrap(await createClient({ baseUrl: "", fetch }).get("/"));
    await sleep(1);
    expect(pulled).toBe(100);
    for (let count = 0; count < 150; count++) await stream.next();
    await sleep(1);
    expect(pulled).toBeLessThanOrEqual(250);
  });
});
