import { expect, test } from "vitest";
import { together } from "./together.js";

test("features that are drawn together give one true answer, one true log, and release all", async () => {
  const { findings, endings } = await together(600, 7);
  expect(findings).toEqual([]);
  // The interruptions have to land on both sides of the answer, or the run would show nothing.
  const ways = (interruption) => Object.keys(endings[interruption]);
  expect(ways("none")).toEqual(expect.arrayContaining(["200", "204", "206", "302", "304", "409"]));
  expect(ways("late error")).toEqual(expect.arrayContaining(["200", "503"]));
  expect(ways("failing source")).toEqual(expect.arrayContaining(["500", "cut"]));
  expect([ways("timeout"), ways("gone")]).toEqual([
    expect.arrayContaining(["503"]),
    expect.arrayContaining(["nothing"]),
  ]);
});
