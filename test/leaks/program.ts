// node --expose-gc program.ts served|mounted FOLDER_FOR_UPLOADS LARGE_FILE
// A server that tells its parent process what is left of the requests that it has had.
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createReadStream, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { getHeapSpaceStatistics } from "node:v8";
import express from "express";
import { bearer, compile, fallback, ok, provider, reply, route, router, serve } from "routeform";
import { z } from "zod";

const [mode, uploads, largeFile] = process.argv.slice(2);
// Set only now, so that tsx keeps its cache elsewhere.
process.env.TMPDIR = uploads;

let watched = [];
/** What has begun and not ended. */
const unfinished = { providers: 0, sources: 0, tasks: 0 };

function watch(kind, value) {
  if (typeof value === "object" && value !== null) watched.push({ kind, ref: new WeakRef(value) });
  return value;
}

const storage = new AsyncLocalStorage();
const transaction = provider({
  run: async ({ req, after }, next) => {
    unfinished.providers++;
    unfinished.tasks++;
    after(() => void unfinished.tasks--);
    const store = watch("store", { req });
    const result = await storage.run(store, () => next({ store }));
    unfinished.providers--;
    return result;
  },
});

async function* waitingSource(item, signal) {
  unfinished.sources++;
  try {
    yield item;
    if (!signal.aborted) await once(signal, "abort");
  } finally {
    unfinished.sources--;
  }
}

async function* failingSource() {
  yield "some";
  throw new Error("The source has failed");
}

function at(method, path, handler, more = {}) {
  const watching = (input) => {
    for (const kind of ["ctx", "body", "signal"]) watch(kind, input[kind]);
    return handler(input);
  };
  return route({ method, path, handler: watching, ...more });
}

const body = z.object({ text: z.string() });
const upload = { body: z.object({ file: z.file(), n: z.int() }), limits: { fileSize: "400kb" } };
const echo = ({ body }) => ok(watch("answer", { ...body }));
const wait = ({ signal }) => sleep(600_000, ok(), { signal });
const kept = [];

const api = router({
  routes: [
    at("POST", "/plain", echo, { body }),
    // A leak on purpose, to show that the measure finds one.
    at("POST", "/keep", ({ req }) => ok(kept.push(req)), { body }),
    router({
      guards: [transaction],
      timeout: 600_000,
      etag: true,
      routes: [
        at("POST", "/echo", echo, { body }),
        at("POST", "/private", echo, { body, guards: [bearer(async () => false)] }),
        at("POST", "/throw", () => Promise.reject(watch("error", new Error("It has failed"))), { body }),
        at("POST", "/wait", wait, { body }),
        at("POST", "/hurry", wait, { body, timeout: 10 }),
        at("POST", "/upload", async ({ body }) => ok((await body.file.arrayBuffer()).byteLength), upload),
        at("POST", "/upload/throw", () => Promise.reject(new Error("It has failed")), upload),
        at("POST", "/upload/hurry", wait, { ...upload, timeout: 50 }),
        at("POST", "/echo/lines", ({ body }) => reply.lines([body]), { body }),
        at("POST", "/echo/manual", ({ body }) => reply.manual((res) => res.json(body)), { body }),
        at("GET", "/file", () => reply.file(largeFile)),
        at("GET", "/stream", () => reply.stream(watch("source", createReadStream(largeFile)))),
        at("GET", "/broken", () => reply.stream(watch("source", failingSource()))),
        at("GET", "/lines", () => reply.lines((signal) => watch("source", waitingSource(1, signal)))),
        at("GET", "/events", () =>
          reply.events((signal) => watch("source", waitingSource({ event: "e", data: 1 }, signal))),
        ),
      ],
    }),
  ],
});

async function listen() {
  const reporting = { accessLog: true, logBody: true };
  if (mode === "served") return (await serve(api, { ...reporting, port: 0, host: "127.0.0.1", cors: true })).server;
  const server = express().use(compile(api, reporting), fallback(reporting)).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}

const server = await listen();
server.keepAliveTimeout = 600_000;
let [requests, connections] = [0, 0];
server.prependListener("request", (req, res) => {
  requests++;
  watch("req", req);
  watch("res", res);
});
server.on("connection", (socket) => {
  connections++;
  socket.on("close", () => connections--);
});

process.on("message", async (message) => {
  if (message === "forget") watched = [];
  // A `WeakRef` holds its value until the turn ends, and a `FinalizationRegistry` lets go in a later one.
  // The last collection takes the empty references themselves.
  for (let turn = 0; turn < 3; turn++) {
    await sleep(5);
    gc();
    if (turn === 1) watched = watched.filter(({ ref }) => ref.deref());
  }
  const reachable = {};
  for (const { kind } of watched) reachable[kind] = (reachable[kind] ?? 0) + 1;
  // Machine code is left out: it grows as functions get hot.
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => !/code|trusted/.test(space_name));
  process.send({
    requests,
    connections,
    reachable,
    unfinished,
    bytes: spaces.reduce((sum, space) => sum + space.space_used_size, process.memoryUsage().arrayBuffers),
    descriptors: readdirSync("/dev/fd").length - connections,
    timers: process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length,
  });
});
process.on("disconnect", () => process.exit());
process.send(server.address().port);
