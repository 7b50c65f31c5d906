import { cpSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { TESTED_ZOD } from "../../src/schema/probe.js";
import { launch, root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";

let zod: string;
let usual: string | undefined;

beforeAll(async () => {
  const contents = 'export * as z from "zod"; export * as core from "zod/v4/core";';
  const stdin = { contents, resolveDir: root };
  zod = (await build({ stdin, bundle: true, format: "esm", write: false })).outputFiles[0].text;
});

/** Runs the battery on the built package, beside this source of zod. */
async function runOn(source) {
  mkdirSync(join(root, ".cache"), { recursive: true });
  const names = Object.keys(await import("zod/v4/core")).filter((name) => source.includes(`  ${name}: () =>`));
  const folder = tempFolder(
    {
      "package.json": '{ "type": "module" }',
      "battery.js": readFileSync(join(root, "test/schema/battery.js"), "utf8"),
      "node_modules/zod/package.json": '{ "type": "module", "exports": { ".": "./z.js", "./v4/core": "./core.js" } }',
      "node_modules/zod/all.js": source,
      "node_modules/zod/z.js": 'export { z } from "./all.js";',
      "node_modules/zod/core.js": `import { core } from "./all.js"; export const { ${names} } = core;`,
      "node_modules/routeform/package.json": readFileSync(join(root, "package.json")),
    },
    join(root, ".cache"),
  );
  cpSync(join(root, "dist"), join(folder, "node_modules/routeform/dist"), {
    recursive: true,
    filter: (path) => !/\.d\.c?ts$/.test(path),
  });
  const { stdout, stderr } = await launch([join(folder, "battery.js")]).exited;
  expect(stderr).toBe("");
  return stdout;
}

const everywhere = (name) => new RegExp(`\\b${name}\\b`, "g");
/** For names that mean other things elsewhere. */
const onInternals = (name) =>
  new RegExp(`(?<=(?:zod\\??|field|_catchall|_a\\d*|_b\\d*|_zod\\))\\.|Internal\\(inst, "|_zod, ")${name}\\b`, "g");

test.each([
  ["run", onInternals("run"), "refuses"],
  ["check", /(?<=(?:_zod|_zod\)|\(_[ab]\d*)\.)check\b/g, "refuses"],
  ["innerType", onInternals("innerType"), "refuses"],
  ["continue", /(?<=\.)continue\b|\bcontinue(?=:)/g, "refuses"],
  ...["optin", "optout", "reverseTransform", "aborted", "tx"].map((name) => [name, everywhere(name), "refuses"]),
  ...["parse", "values"].map((name) => [name, onInternals(name), "works"]),
  ...["propValues", "bag", "Class", "_cachedInner", "mergeDefs", "finalizeIssue", "traits"].map((name) => [
    name,
    everywhere(name),
    "works",
  ]),
])("with zod's %s renamed (%s), routeform %s", async (name, pattern, outcome) => {
  usual ??= await runOn(zod);
  expect(JSON.parse(usual)[0].map(([status]) => status)).toEqual([200, 400, 200, 400]);
  const altered = zod.replace(pattern, `${name}Renamed`);
  expect(altered === zod).toBe(false);
  if (outcome === "works") expect(await runOn(altered)).toBe(usual);
  else expect(await runOn(altered)).toMatch(new RegExp(`unsupported_zod.*Install a zod from ${TESTED_ZOD}`, "s"));
});

test("an app that imports zod/compile gets the same results", async () => {
  const battery = join(root, "test/schema/battery.js");
  const [plain, compiled] = [await launch([battery]).exited, await launch(["--import", "zod/compile", battery]).exited];
  expect(plain.stdout).toContain('"openapi"');
  expect(compiled).toEqual(plain);
});

test("only the two files of internals read more of zod's internals than a definition", () => {
  const files = readdirSync(join(root, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
  const readers = files.filter((file) =>
    /\._zod\.(?!def\b)|\bcore\.util\b/.test(readFileSync(join(root, "src", file), "utf8")),
  );
  expect(readers).toEqual(["internals.ts", "json-internals.ts"].map((file) => join("schema", file)));
});
