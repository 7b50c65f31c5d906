import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";

test.each([
  ["DefinitionError", "table/problems.ts"],
  ["HttpError", "errors/http-error.ts"],
])("%s keeps its name in a bundle, since Node prints it for an uncaught error", async (name, file) => {
  const entry = fileURLToPath(new URL(`../../src/${file}`, import.meta.url));
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    platform: "node",
    packages: "external",
    write: false,
    logLevel: "error",
  });
  const module = { exports: {} };
  new Function("module", "require", outputFiles[0].text)(module, createRequire(entry));
  expect(module.exports[name].name).toBe(name);
});
