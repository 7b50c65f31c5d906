import { build } from "esbuild";
import express from "express";
import fc from "fast-check";
import { content, ok, reply, route } from "routeform";
import { createClient, reconnect, unwrap } from "routeform/client";
import { expect, test } from "vitest";
import { z } from "zod";
import { OutOfCredit } from "../client/ledger.js";
import { collect } from "../client/support.js";
import { listen, serveForTest } from "../support/app.js";
import { newPage } from "./chromium.js";

const NAMES = ["message", "a", " a", "é", "a:b"];

/** Blocks of lines. Data has to be JSON for the client, so a block has one value at most, which may span lines. */
function streams() {
  const field = (name, ...values) =>
    fc.tuple(fc.constantFrom(":", ": "), fc.constantFrom(...values)).map(([colon, value]) => name + colon + value);
  const other = fc.oneof(
    field("event", "", "a", "é", "a:b", "message"),
    field("id", "", "1", "2", "задача-1", "à", "a\0b", "x:y", "😀"),
    field("retry", "1", "", "1x", "-1"),
    fc.constantFrom(
      "event:  a",
      "event",
      "id",
      "data",
      "data:",
      ":",
      ": data: 1",
      ": error now",
      " ",
      "\t",
      "Data: 1",
      "data : 1",
      " data: 1",
      "\uFEFFdata: 1",
      "ids: 1",
    ),
  );
  const data = fc.constantFrom(
    [],
    [],
    ["data: 1"],
    ["data:2"],
    ['data: "é😀\u2028: "'],
    ["data: [", "data:  3]"],
    ['data: "\0"'.replace("\0", "\\u0000")],
  );
  const block = fc
    .tuple(fc.array(other, { maxLength: 3 }), data, fc.array(other, { maxLength: 2 }))
    // Several empty lines of data alone would be no JSON.
    .filter(
      ([before, value, after]) =>
        value.length > 0 || [...before, ...after].filter((line) => /^data:?$/.test(line)).length < 2,
    )
    .map(([before, value, after]) => [...before, ...value, ...after, ""]);
  const ends = fc.array(fc.constantFrom("\n", "\r", "\r\n"), { minLength: 50, maxLength: 50 });
  return fc
    .tuple(
      fc.boolean(),
      fc.array(block, { minLength: 1, maxLength: 6 }),
      ends,
      fc.nat(12),
      fc.array(fc.nat(), { maxLength: 20 }),
    )
    .map(([hasMark, blocks, endings, lost, cuts]) => {
      // The first line keeps Chromium from waiting seconds before it asks again.
      const lines = ["retry: 1", ...blocks.flat()];
      // A lone CR and an empty line's LF would make one line break, and join two blocks' data.
      const text = lines
        .map((line, index) => line + (line === "" && endings[index] === "\n" ? "\r\n" : endings[index]))
        .join("");
      const whole = Buffer.from((hasMark ? "\uFEFF" : "") + text);
      const bytes = whole.subarray(0, Math.max(14, whole.length - Math.max(0, lost - 6)));
      const places = [0, ...cuts.map((cut) => cut % bytes.length).sort((a, b) => a - b), bytes.length];
      return { bytes, chunks: places.slice(1).map((end, index) => bytes.subarray(places[index], end)) };
    });
}

test("the event reader agrees with Chromium's EventSource, on events and on Last-Event-ID, however a stream is cut", async () => {
  const cases = fc.sample(streams(), { seed: 24, numRuns: 400 });
  const resumed = new Map();
  const { url } = await listen(
    express()
      .get("/", (_req, res) => res.send("<!doctype html>"))
      .get("/:index", (req, res) => {
        const index = Number(req.params.index);
        const isFirst = !resumed.has(index);
        resumed.set(index, req.get("last-event-id"));
        if (!isFirst) return res.status(204).end();
        res.type("text/event-stream").set("Cache-Control", "no-store");
        for (const chunk of cases[index].chunks) res.write(chunk);
        res.end();
      }),
  );
  const { page } = await newPage();
  await page.goto(url);
  const chromiums = await page.evaluate(
    ([count, names]) => {
      const read = (index) =>
        new Promise((resolve) => {
          const source = new EventSource(`/${index}`);
          const events = [];
          for (const name of names) source.addEventListener(name, (e) => events.push([e.type, e.data, e.lastEventId]));
          source.onerror = () => source.readyState === EventSource.CLOSED && resolve(events);
        });
      return Promise.all(Array.from({ length: count }, (_, index) => read(index)));
    },
    [cases.length, NAMES],
  );

  for (const [index, { bytes, chunks }] of cases.entries()) {
    const events = chromiums[index].map(([event, data, id]) => [event, data ? JSON.parse(data) : undefined, id]);
    for (const parts of [chunks, [...bytes].map((byte) => Uint8Array.of(byte))]) {
      const sent = [];
      const fetch = async (_url, { headers }) =>
        sent.push(headers.get("last-event-id") ?? undefined) > 1
          ? new Response(null, { status: 204 })
          : new Response(ReadableStream.from(parts), { headers: { "content-type": "text/event-stream" } });
      const ours = await collect(unwrap(await createClient({ baseUrl: "", fetch, use: [reconnect()] }).get("/")));
      // EventSource repeats the last id with each event.
      const lastId = (upTo) => ours.findLast(({ id }, at) => at <= upTo && id !== undefined)?.id ?? "";
      expect(
        [ours.map(({ event, data }, at) => [event, data, lastId(at)]), sent[1]],
        JSON.stringify(`${bytes}`),
      ).toEqual([events, resumed.get(index)]);
    }
  }
  expect(chromiums.flat().length).toBeGreaterThan(800);
});

test("a chat that runs out of credit tells the client why, and gives EventSource an error and no false event", async () => {
  const chat = route({
    method: "GET",
    path: "/chat",
    query: z.object({ stream: z.boolean() }),
    response: [z.object({ text: z.string() }), content.events({ message: z.string(), error: z.string() })],
    errors: [OutOfCredit],
    handler: ({ query }) =>
      query.stream
        ? reply.events(async function* () {
            yield* ["a", "b"].map((data) => ({ event: "message", data }));
            throw OutOfCredit({ details: { renews: new Date(0), secret: 1 } });
          })
        : ok({ text: "ab" }),
  });
  const site = await listen(express().use((_req, res) => res.send("<!doctype html>")));
  const { url } = await serveForTest(chat, { cors: { origin: site.url } });
  const { outputFiles } = await build({
    entryPoints: ["dist/client/index.js"],
    bundle: true,
    globalName: "routeform",
    write: false,
  });
  const { page } = await newPage();
  await page.goto(site.url);
  await page.addScriptTag({ content: outputFiles[0].text });

  const seen = await page.evaluate(async (baseUrl) => {
    const { CallError, createClient, isStream, reconnect } = globalThis.routeform;
    const ask = (stream) => createClient({ baseUrl, use: [reconnect()] }).get("/chat", { query: { stream } });
    const [whole, { data, headers }] = [await ask(false), await ask(true)];
    const ours = [];
    try {
      // Slower than the server, which breaks the connection off meanwhile.
      for await (const event of data) await new Promise((resolve) => setTimeout(resolve, 400, ours.push(event.data)));
    } catch (error) {
      ours.push([error instanceof CallError, error.code, error.status, error.details]);
    }
    const source = new EventSource(`${baseUrl}/chat?stream=true`);
    const browsers = [];
    source.onmessage = (event) => browsers.push(event.data);
    browsers.push(
      await new Promise((resolve) => source.addEventListener("error", (event) => resolve(event.constructor.name))),
    );
    source.close();
    const exposed = ["heartbeat-interval", "x-request-id"].map((name) => headers.has(name));
    return { whole: whole.data, kinds: [isStream(whole.data), isStream(data)], ours, browsers, exposed };
  }, url);
  expect(seen).toEqual({
    whole: { text: "ab" },
    kinds: [false, true],
    ours: ["a", "b", [true, "out_of_credit", 402, { renews: "1970-01-01T00:00:00.000Z" }]],
    browsers: ['"a"', '"b"', "Event"],
    exposed: [true, true],
  });
});
