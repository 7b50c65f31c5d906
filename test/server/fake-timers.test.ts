import { expect, test, vi } from "vitest";
import { launch } from "../support/process.js";

test("with fake timers from before the import, requests are answered and the server closes", async () => {
  vi.useFakeTimers();
  try {
    const { testClient } = await import("routeform/testing");
    const client = await testClient({ method: "GET", path: "/", handler: () => ({ success: true, data: 1 }) });
    // Not the client's own `fetch`, whose connection pool waits on the faked timers.
    const { default: supertest } = await import("supertest");
    expect((await supertest(client.url).get("/")).body).toBe(1);
    await client.close();
  } finally {
    vi.useRealTimers();
  }
});

test("so too with node:test's, which replace the timers module", async () => {
  const program = `
    const { mock } = require("node:test");
    const supertest = require("supertest");
    mock.timers.enable();
    import("routeform/testing").then(async ({ testClient }) => {
      const client = await testClient({ method: "GET", path: "/", handler: () => ({ success: true, data: 1 }) });
      console.log((await supertest(client.url).get("/")).text);
      await client.close();
      console.log("closed");
    });`;
  expect(await launch(["--input-type=commonjs", "-e", program]).exited).toMatchObject({
    code: 0,
    stdout: "1\nclosed\n",
  });
});
