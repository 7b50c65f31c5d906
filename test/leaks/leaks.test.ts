import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { MULTIPART, multipart } from "../support/multipart.js";
import { root } from "../support/process.js";
import { dial, head } from "../support/socket.js";

const CLIENTS = 30;
/** For the bytecode and caches that still grow. Each body that was kept would add 10 KB or more. */
const SLACK_BYTES = 750_000;
const NONE = { providers: 0, sources: 0, tasks: 0 };
const PATIENCE = { timeout: 15_000, interval: 100 };

/** Starts program.ts, with a folder of its own for uploads, and clients that keep their connections. */
async function start(mode) {
  const folder = mkdtempSync(join(tmpdir(), "leaks-"));
  const [uploads, large] = [join(folder, "uploads"), join(folder, "large")];
  mkdirSync(uploads);
  writeFileSync(large, Buffer.alloc(8 << 20));
  const child = fork(join(root, "test/leaks/program.ts"), [mode, uploads, large], {
    cwd: root,
    execArgv: ["--expose-gc", "--import", "tsx"],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const agent = new Agent({ keepAlive: true, maxSockets: CLIENTS, scheduling: "fifo" });
  const stop = async () => {
    agent.destroy();
    if (child.kill("SIGKILL")) await once(child, "exit");
    rmSync(folder, { recursive: true });
  };
  const [port] = await once(child, "message");

  const measure = async (message = "measure") => {
    child.send(message);
    const [state] = await once(child, "message");
    return { ...state, files: readdirSync(uploads) };
  };
  /** Gives the status, once both the request and its answer are whole. */
  const ask = async (path, body, headers = { "Content-Type": "application/json" }) => {
    const sending = request({ host: "127.0.0.1", port, agent, path, headers, method: body ? "POST" : "GET" }).end(body);
    const [[answer]] = await Promise.all([once(sending, "response"), once(sending, "finish")]);
    await once(answer.resume(), "end");
    return answer.statusCode;
  };
  /** Writes these bytes, and leaves at the first byte of an answer. Gives that answer's status. */
  const leave = async (...parts) => {
    const socket = connect(port, "127.0.0.1");
    for (const part of parts) socket.write(part);
    const [first] = await once(socket, "data");
    socket.destroy();
    return Number(first.toString("latin1", 9, 12));
  };
  /** Writes these bytes once the server has taken the request, and leaves. */
  const abandon = async (path, type, length, bytes) => {
    const socket = connect(port, "127.0.0.1");
    socket.write(head(`POST ${path}`, { "Content-Type": type, "Content-Length": length, Expect: "100-continue" }));
    await once(socket, "data");
    await once(socket.end(bytes).resume(), "close");
    return "left";
  };
  return { port, measure, ask, leave, abandon, stop };
}

async function repeat(count, send) {
  const outcomes = new Set();
  let left = count;
  const client = async () => {
    while (left-- > 0) outcomes.add(await send());
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return [...outcomes];
}

/** Waits until nothing of any request is left, and gives the server's state. */
async function whenClean({ measure }) {
  let state: Awaited<ReturnType<typeof measure>>;
  const leftOver = async () => {
    state = await measure();
    return [state.reachable, state.unfinished, state.files];
  };
  await expect.poll(leftOver, PATIENCE).toEqual([{}, NONE, []]);
  return state;
}

const JSON_TYPE = "application/json";
const json = (size) => JSON.stringify({ text: "a".repeat(size) });
const small = json(10_000);
/** A file of over 256 KiB goes to the disk. */
const form = (size, n = "1") =>
  multipart([
    ['name="file"; filename="a.bin"', Buffer.alloc(size)],
    ['name="n"', n],
  ]);
const [whole, invalid, tooLarge] = [form(270_000), form(270_000, "x"), form(420_000)];
const asForm = { "Content-Type": MULTIPART };
const post = (path, length = small.length) =>
  head(`POST ${path}`, { "Content-Type": JSON_TYPE, "Content-Length": length });

/** Each way for a request to end, what its client sees, and how to bring it about. */
const KEPT_OPEN = [
  ["whole", 200, ({ ask }) => ask("/echo", small)],
  ["answered with lines", 200, ({ ask }) => ask("/echo/lines", small)],
  ["refused by a guard", 401, ({ ask }) => ask("/private", small)],
  ["refused by a schema", 400, ({ ask }) => ask("/echo", '{"text":1}')],
  ["without a route", 404, ({ ask }) => ask("/missing", small)],
  ["failed", 500, ({ ask }) => ask("/throw", small)],
  ["timed out", 503, ({ ask }) => ask("/hurry", small)],
  ["answered with part of a file", 206, ({ ask }) => ask("/file", undefined, { Range: "bytes=0-99" })],
  ["whole uploads", 200, ({ ask }) => ask("/upload", whole, asForm)],
  ["uploads that a schema refuses", 400, ({ ask }) => ask("/upload", invalid, asForm)],
  ["uploads past the limit", 413, ({ ask }) => ask("/upload", tooLarge, asForm)],
  ["uploads without an end", 400, ({ ask }) => ask("/upload", whole.subarray(0, 269_000), asForm)],
  ["uploads whose handler fails", 500, ({ ask }) => ask("/upload/throw", whole, asForm)],
  ["uploads that time out", 503, ({ ask }) => ask("/upload/hurry", whole, asForm)],
];
const CLOSED = [
  ["cut off in the body", "left", ({ abandon }) => abandon("/echo", JSON_TYPE, small.length, small.slice(0, 5000))],
  [
    "cut off in an upload",
    "left",
    ({ abandon }) => abandon("/upload", MULTIPART, whole.length, whole.subarray(0, 269_000)),
  ],
  ["left while the handler waits", "left", ({ abandon }) => abandon("/wait", JSON_TYPE, small.length, small)],
  ["timed out in a body that stalls", 503, ({ leave }) => leave(post("/hurry"), "{")],
  ["left in a pipeline", 200, ({ leave }) => leave(head("GET /events"), post("/wait"), small, head("GET /file"))],
  ["files that are left", 200, ({ leave }) => leave(head("GET /file"))],
  ["streams that are left", 200, ({ leave }) => leave(head("GET /stream"))],
  ["lines that are left", 200, ({ leave }) => leave(head("GET /lines"))],
  ["events that are left", 200, ({ leave }) => leave(head("GET /events"))],
  ["streams that fail", "ECONNRESET", ({ ask }) => ask("/broken").catch(({ code }) => code)],
];

describe.each(["served", "mounted"])("%s", (mode) => {
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    server = await start(mode);
    // Code is loaded and compiled during the first requests.
    for (const [, , send] of [...KEPT_OPEN, ...CLOSED]) await repeat(CLIENTS, () => send(server));
    return server.stop;
  }, 180_000);
  // What one test leaks does not fail the next.
  beforeEach(async () => void (await server.measure("forget")));

  test.each([...KEPT_OPEN, ...CLOSED])(
    "nothing is left of 1,000 requests: %s",
    async (name, outcome, send) => {
      const before = await whenClean(server);
      expect(await repeat(1000, () => send(server))).toEqual([outcome]);
      const after = await whenClean(server);
      expect(after.requests - before.requests).toBeGreaterThanOrEqual(1000);
      if (KEPT_OPEN.some(([other]) => other === name)) expect(after.connections).toBe(CLIENTS);
      expect(after.descriptors).toBeLessThanOrEqual(before.descriptors);
      expect(after.timers).toBeLessThanOrEqual(before.timers);
      expect(after.bytes - before.bytes).toBeLessThan(SLACK_BYTES);
    },
    180_000,
  );

  test.each([
    ["a plain route", "/plain", 200],
    ["a provider with async context, a timeout and a task", "/echo", 200],
    ["lines, which keep that context", "/echo/lines", 200],
    ["a refusal", "/private", 401],
    ["a fault", "/throw", 500],
    // In a server that is not ours, Node's timer for an idle connection keeps the context that ended the response.
    ...(mode === "served" ? [["a manual reply, which ends in that context", "/echo/manual", 200]] : []),
  ])("idle connections keep nothing of a POST of 800 KB: %s", async (_name, path, status) => {
    // Each connection lets go of what it had before.
    await repeat(CLIENTS, () => server.ask("/missing"));
    const before = await server.measure("forget");
    expect(await repeat(CLIENTS, () => server.ask(path, json(800_000)))).toEqual([status]);
    const after = await whenClean(server);
    expect(after.connections).toBe(CLIENTS);
    expect(after.bytes - before.bytes).toBeLessThan(SLACK_BYTES);
  });

  test("an upload that stalls and times out holds no provider and no file, though its client stays", async () => {
    const statuses = await repeat(CLIENTS, async () => {
      const { socket, until, statuses } = await dial(server.port);
      socket.write(head("POST /upload/hurry", { ...asForm, "Content-Length": whole.length }));
      socket.write(whole.subarray(0, 269_000));
      await until(/\r\n\r\n/);
      return statuses()[0];
    });
    expect(statuses).toEqual([503]);
    await expect.poll(server.measure, PATIENCE).toMatchObject({ unfinished: NONE, files: [] });
  });

  test("the measure finds requests that a handler keeps", async () => {
    const before = await server.measure("forget");
    await repeat(CLIENTS, () => server.ask("/keep", json(800_000)));
    const after = await server.measure();
    expect(after.reachable.req).toBe(CLIENTS);
    expect(after.bytes - before.bytes).toBeGreaterThan(20_000_000);
  });
});
