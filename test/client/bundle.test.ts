import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { root } from "../support/process.js";

async function bundle(contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: root, loader: "ts" },
    absWorkingDir: root,
    // The project's own tsconfig would lead from dist back to src, and keep imports that hold only types.
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
    metafile: true,
  });
  const read = Object.keys(metafile.inputs).filter((file) => file !== "<stdin>");
  return { read, text: outputFiles[0].text, gzipped: gzipSync(outputFiles[0].contents).length };
}

test("createClient alone is under 4 KB gzipped, and holds nothing that was not imported", async () => {
  const { gzipped, text } = await bundle('export { createClient } from "routeform/client";');
  expect(gzipped).toBeLessThan(4000);
  expect(text).not.toMatch(/XMLHttpRequest|last-event-id|retry-after|heartbeat|mockFetch|matchError/);
});

test("everything together is under 9 KB gzipped, and holds only the client", async () => {
  const { gzipped, read } = await bundle('export * from "routeform/client"; export * from "routeform/query";');
  expect(gzipped).toBeLessThan(9000);
  expect(read.filter((file) => !/^dist\/(client|query)\//.test(file))).toEqual([]);
});

test("contracts bundle without contractClient unless it is imported, and that needs no part of zod", async () => {
  const unused = await bundle('export { contract, router, NotFound } from "routeform/contract";');
  expect(unused.gzipped).toBeLessThan(1500);
  const used = await bundle('export { contractClient } from "routeform/contract";');
  expect(used.gzipped).toBeLessThan(9000);
});

test("a program that imports the type of a server's tree bundles neither the server nor zod", async () => {
  const { read } = await bundle(`
    import { createClient } from "routeform/client";
    import type { shop } from "./test/support/shop.js";
    export const client = createClient<typeof shop>({ baseUrl: "" });
  `);
  expect(read).toContain("dist/client/client.js");
  expect(read.filter((file) => !file.startsWith("dist/client/"))).toEqual([]);
});
