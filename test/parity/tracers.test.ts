import { describe, expect, test } from "vitest";
import { launch } from "../support/process.js";

const ROUTES = ["users", "missing", "invalid", "refused", "boom", "later", "middleware", "upstream", "busy"];
const NAMES = [...ROUTES.map((name) => `GET /api/${name}/:id`), "GET /api/passed/:other"].sort();
const FAULTS = ROUTES.slice(4)
  .map((name) => `/api/${name}/:id ${name}`)
  .sort();

describe.each(["opentelemetry", "sentry"])("%s", (tracer) => {
  async function observe(host) {
    const { code, stdout, stderr } = await launch(["test/parity/tracers/app.cjs", tracer, host]).exited;
    expect(code, stderr).toBe(0);
    const seen = JSON.parse(stdout.trim().split("\n").at(-1));
    return { ...seen, names: seen.names.sort(), faults: seen.faults.sort() };
  }

  test("it gets each template, and each fault once, as it does from plain Express", async () => {
    const plain = await observe("plain");
    expect(plain).toMatchObject({ names: NAMES, faults: FAULTS });
    if (tracer === "opentelemetry") expect(plain.metrics).toContain("/api/users/:id");
    for (const host of ["mounted", "forwarding", "served"]) expect.soft(await observe(host), host).toEqual(plain);
  }, 180_000);
});
