import { once } from "node:events";
import { readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { guard, ok, provider, reply } from "routeform";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { echo, get, start } from "../support/app.js";
import { MULTIPART, multipart } from "../support/multipart.js";
import { dial, head } from "../support/socket.js";
import { tempFolder, watchUploads } from "../support/temp.js";

const JSON_HEADERS = { "Content-Type": "application/json" };
const HOUR = 3_600_000;

/** Gives a function that counts the long timers which have been set and not cleared: timeouts, heartbeats, lingering. */
function watchTimers() {
  const spies = [vi.spyOn(globalThis, "setTimeout"), vi.spyOn(globalThis, "setInterval")];
  onTestFinished(() => void vi.restoreAllMocks());
  const made = (spy) => spy.mock.results.filter((_, index) => [HOUR, 30_000].includes(spy.mock.calls[index][1]));
  return () => spies.flatMap(made).filter(({ value }) => !value._destroyed).length;
}

describe.each(["destroy", "resetAndDestroy"])("a client that leaves by %s", (leave) => {
  const upload = multipart([['name="file"; filename="a"', Buffer.alloc(600_000)]]);
  const request = Buffer.concat([
    Buffer.from(head("POST /", { "Content-Type": MULTIPART, "Content-Length": upload.length })),
    upload,
  ]);

  test.each([
    ["headers", 30, []],
    ["middleware", request.length, ["middleware", "released"]],
    ["guard", 1000, ["guard", "released"]],
    ["body", 500_000, ["released"]],
    ["handler", request.length, ["handler", "released"]],
    ["stream", request.length, ["released", "stream"]],
    ["events", request.length, ["released", "events"]],
  ])("during the %s leaves no timer, file or fault, and providers finish", async (stage, bytes, expected) => {
    const [onDisk, timers] = [watchUploads(), watchTimers()];
    const seen = [];
    const client = new AbortController();
    const pause = (name) =>
      stage === name ? seen.push(name) && once(client.signal, "abort").then(() => undefined) : undefined;
    const source = new PassThrough({ objectMode: true });
    const handler = async () => {
      await pause("handler");
      source.write(stage === "events" ? { event: "first", data: 1 } : "first");
      return stage === "events" ? reply.events(source, { heartbeat: HOUR }) : reply.stream(source);
    };
    const guards = [
      provider({ run: (_input, next) => next().finally(() => seen.push("released")) }),
      guard({ run: async () => (await pause("guard")) ?? true }),
    ];
    const middleware = [async (_req, _res, next) => next(await pause("middleware"))];
    const app = await start([
      echo(z.object({ file: z.file() }), { guards, middleware, handler, timeout: HOUR }),
      get("/alive"),
    ]);

    const { socket, until } = await dial(app.port);
    socket.write(request.subarray(0, bytes));
    if (stage === "stream" || stage === "events") await until(/first/).then(() => seen.push(stage));
    else if (stage === "body") await expect.poll(onDisk).toHaveLength(1);
    else if (stage !== "headers") await expect.poll(() => seen).toEqual([stage]);
    socket[leave]();
    await sleep(20);
    client.abort();

    await expect.poll(() => [seen, onDisk(), timers()]).toEqual([expected, [], 0]);
    if (["handler", "stream", "events"].includes(stage)) await expect.poll(() => source.destroyed).toBe(true);
    await app.http.get("/alive").expect(200);
    expect(app.faults()).toEqual([]);
  });
});

test.runIf(process.platform === "linux")(
  "downloads that are abandoned, refused or only asked about leave no file open",
  async () => {
    const path = join(tempFolder({ big: Buffer.alloc(20_000_000) }), "big");
    const { port, http } = await start([get("/", { handler: () => reply.file(path) })]);
    const linkOf = (fd) => {
      try {
        return readlinkSync(`/proc/self/fd/${fd}`);
      } catch {
        return "";
      }
    };
    const open = () => readdirSync("/proc/self/fd").filter((fd) => linkOf(fd) === path).length;
    const { socket } = await dial(port);
    socket.pause().write(head("GET /").repeat(2));
    await expect.poll(open).toBe(2);
    socket.destroy();
    await http.head("/").expect(200);
    await http.get("/").set("Range", "bytes=99999999-").expect(416);
    await expect.poll(open).toBe(0);
  },
);

describe("a body that", () => {
  async function sending(request, more) {
    const runs = [];
    const handler = ({ body }) => ok(runs.push(body));
    const app = await start([echo(z.unknown(), { handler, ...more }), get("/alive")]);
    const connection = await dial(app.port);
    connection.socket.write(request);
    return { ...connection, ...app, runs };
  }

  test("stalls is answered at the timeout, and never reaches the handler when it resumes", async () => {
    const { socket, until, statuses, runs } = await sending(
      `${head("POST /", { ...JSON_HEADERS, "Content-Length": 4 })}[1`,
      { timeout: 20 },
    );
    await until(/503/);
    socket.write(`1]${head("GET /alive")}`);
    await until(/"done"/);
    expect([statuses(), runs]).toEqual([[503, 200], []]);
  });

  test.each([
    ["is shorter than it says", `${head("POST /", { ...JSON_HEADERS, "Content-Length": 10 })}123`],
    ["has no last chunk", `${head("POST /", { ...JSON_HEADERS, "Transfer-Encoding": "chunked" })}3\r\n123\r\n`],
    [
      "has a broken chunk size",
      `${head("POST /", { ...JSON_HEADERS, "Transfer-Encoding": "chunked" })}3\r\n123\r\nzz\r\n`,
    ],
  ])("%s never reaches the handler, though its start is valid JSON", async (_what, request) => {
    const { socket, closed, statuses, runs, faults } = await sending(request);
    socket.end();
    await closed;
    expect([runs, faults(), statuses().filter((status) => status !== 400)]).toEqual([[], [], []]);
  });

  test("is longer than it says is read no further", async () => {
    const { closed, runs } = await sending(`${head("POST /", { ...JSON_HEADERS, "Content-Length": 2 })}[1,2]\r\n\r\n`);
    expect([await closed, runs]).toEqual([expect.stringMatching(/^HTTP\/1.1 400/), []]);
  });

  test("says it is compressed, and is not, is refused", async () => {
    const { until } = await sending(
      `${head("POST /", { ...JSON_HEADERS, "Content-Length": 2, "Content-Encoding": "gzip" })}{}`,
    );
    await until(/400.*not valid gzip/s);
  });
});

test("a keep-alive connection is reused after every kind of refusal, and gathers no listeners or timers", async () => {
  const timers = watchTimers();
  const counts = [];
  const count = ({ req }) =>
    ok(
      counts.push(
        req.socket
          .eventNames()
          .map((name) => req.socket.listenerCount(name))
          .join(),
      ),
    );
  const body = z.object({ file: z.file().optional() });
  const { port } = await start([
    echo(body, { limits: { body: "100kb", fileSize: "100kb" } }),
    echo(body, { path: "/guarded", guards: [guard({ run: () => false })] }),
    get("/count", { handler: count }),
  ]);
  const big = " ".repeat(400_000);
  const post = (path, headers, content) =>
    `${head(`POST ${path}`, { ...headers, "Content-Length": content.length })}${content}`;
  const refusals = [
    [401, post("/guarded", JSON_HEADERS, big)],
    [404, post("/none", JSON_HEADERS, big)],
    [405, post("/count", JSON_HEADERS, big)],
    [413, post("/", JSON_HEADERS, big)],
    [
      413,
      `${head("POST /", { ...JSON_HEADERS, "Transfer-Encoding": "chunked" })}${big.length.toString(16)}\r\n${big}\r\n0\r\n\r\n`,
    ],
    [413, post("/", { "Content-Type": MULTIPART }, String(multipart([['name="file"; filename="a"', big]])))],
    [415, post("/", { "Content-Type": "text/plain" }, big)],
    [400, post("/", { ...JSON_HEADERS, "Content-Encoding": "gzip" }, big)],
    [400, post("/", JSON_HEADERS, "{")],
  ];
  const { socket, statuses } = await dial(port);
  const expected = [];
  for (const [status, request] of refusals) {
    for (const [next, text] of [
      [status, request],
      [200, head("GET /count")],
    ]) {
      expected.push(next);
      socket.write(text);
      await expect.poll(statuses).toEqual(expected);
      await sleep(10);
    }
  }
  await expect.poll(timers).toBe(0);
  expect(counts.at(-1)).toBe(counts[0]);
});
