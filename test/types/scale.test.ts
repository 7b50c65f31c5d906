import { existsSync, writeFileSync } from "node:fs";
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

test("a client takes a body whose type leads through 200 others and back, on TypeScript 5.9", SLOW, async () => {
  const folder = tempFolder();
  writeProject(folder, undefined, { routes: 0, calls: 0 });
  const ring = Array.from({ length: 200 }, (_, at) => `interface T${at} { due?: Date; next?: T${(at + 1) % 200} }`);
  const program = `import { ok, route } from "routeform";
import { createClient } from "routeform/client";
import type { z } from "zod";
${ring.join("\n")}
declare const Body: z.ZodType<T0, T0>;
declare const body: T0;
const routes = { change: route({ method: "PATCH", path: "/", body: Body, handler: () => ok() }) };
const client = createClient<{ prefix: ""; routes: typeof routes }>({ baseUrl: "" });
client.patch("/", { body });
client.patch("/", { body: { next: { next: { next: { next: { due: "2024-01-31" } } } } } });
// @ts-expect-error
client.patch("/", { body: { next: { next: { next: { next: { due: 1 } } } } } });`;
  writeFileSync(join(folder, "ring.ts"), program);
  expect((await compileProject(folder)).errors).toEqual([]);
});
