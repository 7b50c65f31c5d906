import { pathToFileURL } from "node:url";
import { discover, listRoutes } from "routeform";
import { expect, test } from "vitest";
import { tempFolder } from "../support/temp.js";

const literal = (path) => `{ method: "GET", path: "${path}", handler: () => ({ success: true, data: 1 }) }`;
const pathsIn = async (folder, options) => listRoutes(await discover(folder, options)).map(({ path }) => path);

const files = {
  "b.routes.mjs": `export const one = ${literal("/b1")}, two = ${literal("/b2")}, other = 1; export default one;`,
  "a/deep.routes.cjs": `exports.deep = ${literal("/deep")};`,
  "c.mjs": `export default [${literal("/c")}];`,
  "c.test.mjs": "throw new Error('a test was loaded');",
  "_helper.mjs": "throw new Error('a helper was loaded');",
  "notes.txt": "not a module",
};

test("finds exported routes at any depth, in a fixed order, and leaves tests and helpers alone", async () => {
  expect(await pathsIn(pathToFileURL(tempFolder(files)), { prefix: "/api" })).toEqual([
    "/api/deep",
    "/api/b1",
    "/api/b2",
    "/api/c",
  ]);
});

test.each([
  ["*.routes.{mjs,cjs}", ["/deep", "/b1", "/b2"]],
  ["a/**/*", ["/deep"]],
  [/^c\.mjs$/g, ["/c"]],
])("the pattern %s chooses the files", async (pattern, paths) => {
  expect(await pathsIn(tempFolder(files), { pattern })).toEqual(paths);
});

test("a route that is also in an exported router is not mounted again without its guards", async () => {
  const folder = tempFolder({
    "inner.mjs": `export const inner = ${literal("/secret")};`,
    "outer.mjs": `import { inner } from "./inner.mjs"; export default { prefix: "/admin", guards: [{ run: () => false }], routes: [{ ...inner, tags: [] }] };`,
  });
  expect(listRoutes(await discover(folder))).toMatchObject([{ path: "/admin/secret", guards: ["guard"] }]);
});

test("two routes may share a handler", async () => {
  const folder = tempFolder({
    "a.mjs": `export const one = ${literal("/one")}; export default { routes: [{ ...one, path: "/two" }] };`,
  });
  expect((await pathsIn(folder)).sort()).toEqual(["/one", "/two"]);
});

test("a missing folder, an empty one and a broken file are each named", async () => {
  await expect(discover("/no/such/folder")).rejects.toThrow("/no/such/folder cannot be read");
  await expect(discover(tempFolder())).rejects.toThrow("exports a route");
  await expect(discover(tempFolder({ "bad.mjs": "throw new Error('why')" }))).rejects.toThrow(
    "bad.mjs cannot be loaded: why",
  );
});
