import { expect, test } from "vitest";
import { launch } from "../support/process.js";

test("an API of four times the size takes about four times the steps to start, and to answer first", async () => {
  const { stdout, stderr } = await launch(["--import", "tsx", "test/cost/large-api.ts", "100", "400"]).exited;
  expect(stderr).toBe("");
  const [small, large] = JSON.parse(stdout);
  expect(large.compile).toBeGreaterThan(3 * small.compile);
  for (const stage of Object.keys(small)) expect(large[stage] / small[stage], stage).toBeLessThan(4.4);
});
