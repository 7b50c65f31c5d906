import { expect, test } from "vitest";
import { launchServer } from "../support/process.js";
import { dial, rawRequest } from "../support/socket.js";

const PROGRAM = "test/server/program.ts";

async function startSlow({ url, logs }, ms, count = 1) {
  const answers = Array.from({ length: count }, () =>
    fetch(`${url}/slow/${ms}`)
      .then((response) => response.json())
      .catch(() => "cut"),
  );
  await expect.poll(() => logs().filter(({ msg }) => msg === "accepted")).toHaveLength(count);
  return answers;
}

// The deadline is ten minutes, so a shutdown that waited for it would fail the test's own time limit.
test.each(["SIGTERM", "SIGINT"])(
  "%s answers every accepted request, flushes the log and exits with 0",
  async (signal) => {
    const server = await launchServer(PROGRAM);
    const stream = await fetch(`${server.url}/events`);
    const silent = await dial(server.port);
    const answers = await startSlow(server, 700, 20);
    server.child.kill(signal);
    expect(await Promise.all(answers)).toEqual(Array(20).fill("finished"));
    expect(await stream.text()).toBe("event: open\ndata: 1\n\n");
    await silent.closed;
    expect(await server.exited).toMatchObject({ code: 0, stderr: "", stdout: expect.stringContaining("onClose ran") });
    expect(server.logs().filter(({ msg, status }) => msg === "request" && status === 200)).toHaveLength(21);
  },
);

test("a stuck handler is cut at the deadline", async () => {
  const server = await launchServer(PROGRAM, { env: { DEADLINE: "300" } });
  const [answer] = await startSlow(server, 600_000);
  server.child.kill("SIGTERM");
  expect(await answer).toBe("cut");
  expect((await server.exited).stdout).toMatch(/cut at the shutdown timeout.*onClose ran/s);
});

test.each(["throw", "reject"])("an uncaught %s is logged as fatal, and shuts down gracefully with 1", async (path) => {
  const server = await launchServer(PROGRAM);
  const [answer] = await startSlow(server, 500);
  await fetch(`${server.url}/${path}`);
  expect(await answer).toBe("finished");
  expect(await server.exited).toMatchObject({ code: 1, stdout: expect.stringContaining("onClose ran") });
  expect(server.logs().filter(({ level }) => level === 60)).toMatchObject([
    { err: { stack: expect.stringContaining("program.ts") } },
  ]);
});

test("no credential, cookie or query value is in any default log line", async () => {
  const server = await launchServer(PROGRAM);
  const headers = { Authorization: "Bearer SECRET-token", Cookie: "sid=SECRET%20cookie", "X-Tenant": "SECRET-key" };
  const statuses = [];
  for (const line of [
    "GET /leaky?q=SECRET+query%21",
    "GET /leaky?x=SECRET",
    "POST /leaky?q=SECRET",
    "GET /none?q=SECRET",
    "GET http://u:SECRET@localhost/none",
  ]) {
    statuses.push((await rawRequest(server.port, line, headers)).status);
  }
  server.child.kill("SIGTERM");
  const { stdout } = await server.exited;
  expect(statuses).toEqual([500, 400, 405, 404, 404]);
  expect(stdout).toContain("GET /leaky?q=[redacted] failed for [redacted]");
  expect(stdout).not.toContain("SECRET");
});
