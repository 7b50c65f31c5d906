import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { launch, root } from "../../../../test/support/process.js";
import { buildApp, web } from "./build.js";

test.each([".", "test"])("the TypeScript in %s compiles", async (folder) => {
  const { exited } = launch([join(web, "node_modules/typescript/bin/tsc"), "-p", join(web, folder)]);
  expect(await exited).toMatchObject({ code: 0, stdout: "" });
});

test("the app compiles without the server's code, and without Node's or Express's types", async () => {
  const { stdout } = await launch([join(web, "node_modules/typescript/bin/tsc"), "-p", web, "--listFilesOnly"]).exited;
  expect(stdout).toContain(join(root, "dist/query/index.d.ts"));
  expect(stdout.split("\n").filter((file) => /@types\/(node|express)|tasks\/server/.test(file))).toEqual([]);
});

test("the bundle holds the app, the contract, React, TanStack Query, this checkout's client and one zod: no server", async () => {
  const { output } = await buildApp({ write: false });
  const files = output.flatMap(({ moduleIds = [] }) => moduleIds).filter((id) => !id.startsWith("\0"));
  const sourceOf = (id) => /.*node_modules\/([^/]+)/.exec(id)?.[1] ?? relative(root, join(id, ".."));
  expect([...new Set(files.map(sourceOf))].sort()).toEqual([
    "@tanstack",
    "dist",
    "dist/client",
    "dist/contract",
    "dist/query",
    "examples/tasks/contract",
    "examples/tasks/web",
    "examples/tasks/web/src",
    "react",
    "react-dom",
    "scheduler",
    "zod",
  ]);
  expect(files.filter((id) => id.endsWith("zod/v4/core/core.js"))).toHaveLength(1);
});
