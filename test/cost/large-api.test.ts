import { expect, test } from "vitest";
import { launch } from "../support/process.js";

test("an API of four times the size takes about four times the steps to start, and to answer first", async () => {
  const { stdout, stderr } = await launch(["--import", "tsx", "test/cost/large-api.ts", "100", "400"]).exited;
  expect(stderr).toBe("");
  const [small, large] = JSON.parse(stdout);
  expect(large.compile).toBeGreaterThan(3 * small.compile);
  for (const stage of Object.keys(small)) expect(large[stage] / small[stage], stage).toBeLessThan(4.4);
});

test("a union that all its members lead back to is not opened again for each of them", async () => {
  const { stdout, stderr } = await launch(["--import", "tsx", "test/cost/long-union.ts", "100", "400"]).exited;
  expect(stderr).toBe("");
  const [small, large] = JSON.parse(stdout);
  expect(large / small).toBeLessThan(4);
});
