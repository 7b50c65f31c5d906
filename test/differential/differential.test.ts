import { expect, test } from "vitest";
import * as core from "zod/v4/core";
import { nodesOf } from "../../src/schema/nodes.js";
import { launch } from "../support/process.js";
import { compare } from "./compare.js";
import { random } from "./random.js";
import { generate } from "./schemas.js";

const CASES = 20_000;

test("input and output equal zod's own parse and encode, but for the documented conversions", async () => {
  const { code, stdout, stderr } = await launch(["--import", "tsx", "test/differential/main.ts", `${CASES}`]).exited;
  expect({ code, stderr, last: stdout.trim().split("\n").at(-1) }, stdout).toEqual({
    code: 0,
    stderr: "",
    last: expect.stringMatching(/^\d{5} cases .*: 0 differ$/),
  });
});

test.each([20262499, 20262673, 20268344])("the schema of seed %i, which a short run does not reach", async (seed) => {
  expect((await compare(30, seed)).findings).toEqual([]);
});

test("the generator knows every type and check that zod has", () => {
  const generated = Array.from({ length: 2000 }, (_, seed) => nodesOf(generate(random(seed)).real)).flat();
  const parts = generated.flatMap((node) => [node, ...(node._zod.def.checks ?? [])]);
  const known = new Set(parts.flatMap((part) => [...part._zod.traits]));
  const all = Object.entries(core).flatMap(([name, made]) =>
    /^\$Zod(?!.*Error$)/.test(name) && made.init ? name : [],
  );
  expect(all.length).toBeGreaterThan(80);
  expect(all.filter((name) => !known.has(name))).toEqual([]);
});
