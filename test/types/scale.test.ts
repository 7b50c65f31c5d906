import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compileProject } from "../bench/types/compiler.js";
import { writeProject } from "../bench/types/project.js";
import * as routeform from "../bench/types/stacks/routeform.js";
import { tempFolder } from "../support/temp.js";

/** About 10% above what `npm run bench:types` counts. Lower it when the types get cheaper. */
const MOST_INSTANTIATIONS = 1_500_000;

const SLOW = { timeout: 300_000 };

/** Compiles 500 routes and 100 client calls against the built package, and expects declarations and no error. */
async function compileLargeApi(compiler) {
  const folder = tempFolder();
  writeProject(folder, routeform, { routes: 500, calls: 100 });
  const result = await compileProject(folder, compiler);
  expect(result.errors).toEqual([]);
  expect(existsSync(join(folder, "out/server.d.ts"))).toBe(true);
  return result;
}

test("500 routes emit declarations on TypeScript 5.9, within a budget of instantiations", SLOW, async () => {
  const { instantiations } = await compileLargeApi("typescript");
  expect(instantiations).toBeLessThanOrEqual(MOST_INSTANTIATIONS);
});

test("500 routes emit declarations on TypeScript 7", SLOW, async () => {
  await compileLargeApi("typescript-7");
});
