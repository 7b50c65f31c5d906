import { Module } from "node:module";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { jsonParser, outputParser } from "../../src/schema/parser.js";
import { echo, start } from "../support/app.js";
import { launch } from "../support/process.js";

test("the work of a request, counted in steps, is within its bounds and grows with its size", async () => {
  const run = launch(["--import", "tsx", "test/cost/main.ts", "8", "1", "20000", "--count"]);
  const { code, stdout, stderr } = await run.exited;
  expect({ code, stderr, last: stdout.trim().split("\n").at(-1) }, stdout).toEqual({
    code: 0,
    stderr: "",
    last: expect.stringMatching(/^\d{2,} cases, .*: 0 out of bounds$/),
  });
});

// The steps of a regular expression cannot be counted.
test.each([jsonParser, outputParser])("zod's quadratic pattern for an ending never runs (%#)", (parser) => {
  const check = z.endsWith(".pdf");
  const pattern = vi.spyOn(check._zod.def.pattern, "test");
  const parse = parser(z.object({ names: z.array(z.string().check(check)) }));
  expect([parse({ names: ["a.pdf"] }).success, parse({ names: ["a"] }).success]).toEqual([true, false]);
  expect(pattern).not.toHaveBeenCalled();
});

// Nor can Node's own, and each `require` looks at the disk.
test("a package that is loaded late is required once, not for each part of a form", async () => {
  const { fetch } = await start([echo(z.object({ v: z.array(z.string()) }), { accepts: ["multipart"] })]);
  const body = new FormData();
  for (const value of "abc") body.append("v", value);
  await fetch("/", { method: "POST", body });
  const required = vi.spyOn(Module.prototype, "require");
  expect((await fetch("/", { method: "POST", body })).status).toBe(200);
  expect(required.mock.calls).toEqual([]);
});
