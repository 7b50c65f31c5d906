import { expect, test } from "vitest";
import { fuzz } from "./fuzz.js";

test("a short fuzz run finds no 500, no hang and no way round a guard", async () => {
  const { sent, findings, statuses } = await fuzz(22_000, 7);
  expect([sent, findings]).toEqual([22_000, []]);
  // The inputs have to land on both sides of each parser, or the run would show nothing.
  for (const kind of ["query", "headers", "json", "form", "multipart"]) {
    expect(Math.min(statuses[kind][204], statuses[kind][400]), kind).toBeGreaterThan(100);
  }
  for (const [kind, passed, refused] of [
    ["anyOf", 204, 401],
    ["scopes", 204, 403],
    ["csrf", 204, 403],
    ["answer", 200, 406],
  ]) {
    expect(Math.min(statuses[kind][passed], statuses[kind][refused]), kind).toBeGreaterThan(100);
  }
  expect(Math.min(statuses.path[401], statuses.path[404], statuses.path[204])).toBeGreaterThan(100);
});
