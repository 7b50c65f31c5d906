import { CallError, reconnect, unwrap } from "routeform/client";
import { describe, expect, test } from "vitest";
import { board } from "./board.js";
import { clientFor, collect, dropped, scripted } from "./support.js";

const frame = (id) => `event: n\nid: ${id}\ndata: ${id}\n\n`;
const ending = (text) => (_req, res) => res.type("text/event-stream").end(text);
const breaking = (text) => (req, res) => res.type("text/event-stream").write(text, () => req.socket.end());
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
    const fetch = async () => new Response(body, { headers: { "content-type": "application/x-ndjson" } });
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
