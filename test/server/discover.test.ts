import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compile, discover, listRoutes } from "routeform";
import { describe, expect, test } from "vitest";
import { start } from "../support/app.js";
import { root } from "../support/process.js";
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

describe("beside contracts", () => {
  const built = (entry) => JSON.stringify(pathToFileURL(join(root, "dist", entry)));
  const withContracts = (server) =>
    tempFolder({
      "contracts.mjs": `import { contract, router } from ${built("contract/index.js")};
        export const list = contract({ method: "GET", path: "/list" });
        export const notes = router({ prefix: "/notes", routes: { list } });
        export default router({ routes: [notes] });`,
      "server.mjs": `import { guard, ok, scope } from ${built("index.js")};
        import { list, notes } from "./contracts.mjs";
        ${server}`,
    });

  test("only their implementations are served", async () => {
    const folder = withContracts("export default scope().implement(notes, { list: () => ok([1]) });");
    const { http } = await start(await discover(folder));
    expect((await http.get("/notes/list")).body).toEqual([1]);
  });

  test("an implementation that lacks its handlers is still a start-up error", async () => {
    const tree = await discover(withContracts("export default scope().implement(notes, {});"));
    expect(() => compile(tree)).toThrow("GET /notes/list");
  });

  test("a route from a scope with a prefix is not mounted again outside its tree's guards", async () => {
    const folder = withContracts(`const org = scope().at("/orgs/:orgId");
      export const one = org.implement(list, () => ok([1]));
      export const all = org.use(guard({ run: () => false })).implement(notes, { list: one });`);
    expect(listRoutes(await discover(folder))).toMatchObject([{ path: "/orgs/:orgId/notes/list", guards: ["guard"] }]);
  });
});
