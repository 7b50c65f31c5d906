// What has been logged is written before the process ends, and a crash's reason reaches somewhere.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { launch, root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";

const source = (code) => `
  import { compile, createLogger, ok, serve } from "routeform";
  const log = createLogger();
  const flood = () => { for (let n = 0; n < 5000; n++) log.info({ n }, "é".repeat(n % 500 ? 50 : 9000)); };
  const up = (options, handler = () => ok()) =>
    serve({ method: "GET", path: "/", handler }, { port: 0, host: "127.0.0.1", ...options });
  ${code}`;
const run = (code, env = {}) => launch(["--input-type=module", "-e", source(code)], { env });
const inShell = (line, code) =>
  spawnSync("bash", ["-c", line, process.execPath, "--input-type=module", "-e", code], { cwd: root, encoding: "utf8" });

/** Runs a program whose standard output nobody reads, until it says "ready" on standard error. */
async function unread(code) {
  const program = run(code);
  program.child.stdout.pause();
  await expect.poll(() => program.output.stderr, { timeout: 30_000 }).toContain("ready");
  return program;
}

const flooded = ({ logs }) => logs().flatMap(({ n }) => n ?? []);
const ALL = Array.from({ length: 5000 }, (_, n) => n);

describe.each([
  ["process.exit", "process.exit(3)", { code: 3 }],
  ["an uncaught error", "throw new Error()", { code: 1 }],
  ["having nothing left to do", "", { code: 0 }],
  ["SIGTERM", 'process.kill(process.pid, "SIGTERM"); setInterval(() => {}, 99)', { signal: "SIGTERM" }],
  ["SIGHUP under serve", 'await up(); process.kill(process.pid, "SIGHUP")', { signal: "SIGHUP" }],
  [
    "SIGINT without signals",
    'await up({ shutdown: { signals: false } }); process.kill(process.pid, "SIGINT")',
    { signal: "SIGINT" },
  ],
])("a process that ends by %s", (_, ending, outcome) => {
  test("has written its last line", async () => {
    const program = run(`log.info("last"); ${ending}`);
    expect(await program.exited).toMatchObject({ ...outcome, stdout: expect.stringContaining('"last"') });
  });

  test("waits for a slow reader", async () => {
    const program = await unread(`flood(); console.error("ready"); ${ending}`);
    await sleep(300);
    program.child.stdout.setEncoding("utf8").resume();
    expect(await program.exited).toMatchObject(outcome);
    expect(flooded(program)).toEqual(ALL);
  });
});

test("a file gets the access line before an exit, and what an exit listener logs", () => {
  const file = join(tempFolder({}), "log");
  const code = `await up(); log.info("request"); process.on("exit", () => log.info("request")); process.exit()`;
  inShell(`"$0" "$@" > ${file}`, source(code));
  expect(readFileSync(file, "utf8").match(/"request"/g)).toHaveLength(2);
});

test("requests are served while the reader pauses, and a shutdown waits for it", async () => {
  const program = await unread(`const { url } = await up(); flood(); await fetch(url); console.error("ready")`);
  program.child.kill("SIGTERM");
  await sleep(2500);
  program.child.stdout.resume();
  expect((await program.exited).code).toBe(0);
  expect(flooded(program)).toEqual(ALL);
  expect(program.logs().slice(-2)).toMatchObject([{ msg: "request" }, { msg: "shutting down" }]);
});

test("a server that has logged leaves no listener on the process", async () => {
  const code = `
    const count = () => console.error(process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0));
    count();
    await (await up()).close();
    count();`;
  expect((await run(code).exited).stderr).toMatch(/^(\d+)\n\1\n$/);
});

test("a reader that never returns does not hold a shutdown past its timeout", async () => {
  const { child } = await unread(`await up({ shutdown: { timeout: 100 } }); flood(); console.error("ready")`);
  child.kill("SIGTERM");
  await expect.poll(() => child.exitCode, { timeout: 8000 }).toBe(0);
});

test.each(["{}", "{ logger: false }", "{ logger: console }"])(
  "SIGTERM after the reader has gone exits with 0: %s",
  async (options) => {
    const { child, exited } = await unread(`await up(${options}); console.error("ready")`);
    child.stdout.destroy();
    child.kill("SIGTERM");
    expect(await exited).toMatchObject({ code: 0, stderr: "ready\n" });
  },
);

describe("a crash's reason", () => {
  const CRASH = 'setTimeout(() => { throw Object.assign(new Error("the reason"), { config: "private" }); })';
  const loggerOf = (method) => `{ logger: { debug() {}, info() {}, warn() {}, error: ${method} } }`;

  test.each([
    ["LOG_LEVEL is silent", "{}", { LOG_LEVEL: "silent" }],
    ["there is no logger", "{ logger: false }"],
    ["pino is silent", '{ logger: (await import("pino")).pino({ level: "silent" }) }'],
    ["the logger drops it", loggerOf("() => {}")],
    ["the logger throws", loggerOf("() => { throw 1; }")],
    ["the logger rejects", loggerOf("async () => { throw 1; }")],
  ])("goes to standard error when %s", async (_, options, env) => {
    const { code, stderr } = await run(`await up(${options}); ${CRASH}`, env).exited;
    expect([code, stderr.match(/the reason|private/g)]).toEqual([1, ["the reason"]]);
  });

  test("goes to standard error when the disk is full, or the reader is behind", async () => {
    expect(inShell('"$0" "$@" > /dev/full', source(`await up(); ${CRASH}`)).stderr).toContain("the reason");
    const { output } = await unread(`await up(); flood(); console.error("ready"); ${CRASH}`);
    await expect.poll(() => output.stderr).toContain("the reason");
  });

  test("is said once when the default logger takes it", async () => {
    expect(await run(`await up(); ${CRASH}`).exited).toMatchObject({
      stderr: "",
      stdout: expect.stringContaining("the reason"),
    });
  });
});

test("a fault that the logger throws on goes to standard error", async () => {
  const code = `
    const logger = { debug() {}, info() {}, warn() {}, error() { throw 1; } };
    const { url, close } = await up({ logger }, () => { throw new Error("the reason for hunter22"); });
    await fetch(url + "?q=hunter22").then(close);`;
  expect((await run(code).exited).stderr).toContain("request failed: Error: the reason for [redacted]");
});

test("an error that a user logs has the reasons within its cause", async () => {
  const program = run(`log.error(new Error("fetch failed", { cause: new AggregateError([new Error("refused")]) }))`);
  await program.exited;
  expect(program.logs()[0].err.stack).toContain("refused");
});

test("faults are logged while file descriptors are short, and afterwards", () => {
  const code = `
    import { closeSync, openSync } from "node:fs";
    import express from "express";
    import { compile } from "routeform";
    const held = [];
    const handler = ({ params }) => {
      if (params.when === "short") for (;;) held.push(openSync("/dev/null"));
      throw new Error("later");
    };
    const server = express().use(compile({ method: "GET", path: "/:when", handler })).listen(0, "127.0.0.1", async () => {
      for (const when of ["short", "later"]) {
        await fetch("http://127.0.0.1:" + server.address().port + "/" + when);
        for (const fd of held.splice(0)) closeSync(fd);
      }
      process.exit();
    });`;
  const lines = inShell('ulimit -n 200; "$0" "$@"', code).stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { level: 50, msg: "request failed", err: { code: "EMFILE" } },
    { level: 50, msg: "request failed", err: { type: "Error", message: "later" } },
  ]);
});

test("Ctrl+C twice within a moment counts once, and a later press exits", async () => {
  const { child, output, exited } = run(`
    const stuck = () => new Promise(() => console.error("ready"));
    fetch((await up({ shutdown: { timeout: 600_000 } }, stuck)).url);
    process.once("SIGINT", () => process.kill(process.pid, "SIGINT"));`);
  await expect.poll(() => output.stderr, { timeout: 30_000 }).toContain("ready");
  child.kill("SIGINT");
  await expect.poll(() => output.stdout).toContain("shutting down");
  await sleep(700);
  child.kill("SIGTERM");
  await sleep(100);
  expect(child.exitCode).toBeNull();
  child.kill("SIGINT");
  expect(await exited).toMatchObject({ code: 130, stdout: expect.stringContaining("exiting without waiting") });
});
