// Installs the package as a user would, outside the checkout. It needs the npm registry.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { root } from "../support/process.js";
import { attempt, run } from "./commands.js";

const work = mkdtempSync(join(tmpdir(), "routeform-package-"));
afterAll(() => rmSync(work, { recursive: true, force: true }));

const { peerDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** The checkout's files as they are now, committed or not, in a repository of their own. */
async function snapshot(folder) {
  const files = (await run(root, "git", "ls-files", "--cached", "--others", "--exclude-standard")).trim().split("\n");
  for (const file of files.filter((name) => existsSync(join(root, name)))) cpSync(join(root, file), join(folder, file));
  await run(folder, "git", "init", "--quiet");
  await run(folder, "git", "add", ".");
  await run(
    folder,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--quiet",
    "-m",
    "Snapshot",
  );
  return folder;
}

const USE = `
const api = route({ method: "GET", path: "/:n", params: z.object({ n: z.int() }), response: z.object({ twice: z.int() }).meta({ id: "Twice" }), handler: ({ params }) => ok({ twice: params.n * 2 }) });
serve(api, { port: 0, host: "127.0.0.1", logger: false }).then(async ({ url, close }) => {
  const { data } = await createClient({ baseUrl: url }).get("/:n", { params: { n: 21 } });
  console.log(data.twice, (await call(api, { params: { n: 1 } })).data.twice, "Twice" in openapi(api).components.schemas);
  await close();
});`;
const IMPORTS = {
  zod: "z",
  routeform: "ok, route, serve",
  "routeform/client": "createClient",
  "routeform/openapi": "openapi",
  "routeform/testing": "call",
};
const program = (line) =>
  Object.entries(IMPORTS)
    .map(([from, names]) => line(names, from))
    .join("\n") + USE;

const FILES = {
  "package.json": '{ "type": "module" }',
  "by-import.mjs": program((names, from) => `import { ${names} } from "${from}";`),
  "by-require.cjs": program((names, from) => `const { ${names} } = require("${from}");`),
  "plain.mjs": 'export default { method: "GET", path: "/plain", handler() {} };',
  "page.mjs":
    'import { docs } from "routeform/openapi"; docs({ routes: [] }, { page: false }); console.log("document"); docs({ routes: [] });',
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      strict: true,
      declaration: true,
      module: "nodenext",
      target: "es2023",
      types: ["node"],
      rootDir: ".",
      outDir: "out",
    },
    files: ["shop.ts", "exported.ts", "common.cts"],
  }),
  "common.cts":
    'import { ok, route } from "routeform"; export const ping = route({ method: "GET", path: "/", handler: () => ok(1) });',
};

/** The default arguments of Express's own `RequestHandler`, as the compiler spells them out. */
const EXPRESS_DEFAULTS = /ParamsDictionary, any, any, import\("qs"\)\.ParsedQs, Record<string, any>/g;

let tarball: string;
let repository: string;

beforeAll(async () => {
  repository = await snapshot(join(work, "repository"));
  await run(root, "npm", "pack", "--ignore-scripts", "--pack-destination", work);
  tarball = join(work, (await run(work, "sh", "-c", "ls *.tgz")).trim());
});

describe.each([
  // npm warns of the `prepare` script, and the README says that the tarball does without it.
  ["a tarball", () => tarball, ["--ignore-scripts"]],
  ["a git URL", () => `git+${pathToFileURL(repository)}`, []],
])("installed from %s", (source, specifier, flags) => {
  const app = join(work, source.replaceAll(" ", "-"));

  beforeAll(async () => {
    mkdirSync(app);
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(app, name), text);
    cpSync(join(root, "test/support/shop.ts"), join(app, "shop.ts"));
    cpSync(join(root, "test/package/exported.ts"), join(app, "exported.ts"));
    await run(app, "npm", "install", "--no-audit", "--no-fund", ...flags, specifier(), "express", "zod");
  });

  test.each(["by-import.mjs", "by-require.cjs"])("it serves a route %s", async (file) => {
    expect(await run(app, process.execPath, file)).toBe("42 2 true\n");
  });

  test("the manual comes with it, with an index of every page, and each link leads to a file", () => {
    const installed = join(app, "node_modules/routeform");
    const files = readdirSync(installed, { recursive: true });
    const linksOf = (page) =>
      [...readFileSync(join(installed, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, path]) =>
        join(dirname(page), path),
      );
    const pages = files.filter((file) => /\.md$|llms\.txt$/.test(file) && !file.startsWith("node_modules"));
    expect(pages.flatMap(linksOf).filter((target) => !existsSync(join(installed, target)))).toEqual([]);
    expect(linksOf("docs/llms.txt").sort()).toEqual(pages.filter((page) => /^(README|docs).*md$/.test(page)).sort());
    expect(files.filter((file) => /^examples.*(node_modules|lock|\.(db|sqlite))/.test(file))).toEqual([]);
  });

  test("import and require give one copy", async () => {
    const same = 'import("routeform").then(({ ok }) => console.log(ok === require("routeform").ok))';
    expect(await run(app, process.execPath, "--input-type=commonjs", "-e", same)).toBe("true\n");
  });

  test("it serves a route where require cannot load ES modules", async () => {
    expect(await run(app, process.execPath, "--no-experimental-require-module", "by-require.cjs")).toBe("42 2 true\n");
  });

  test.each(["typescript", "typescript-7"])(
    "a consumer compiles with declarations, and the library's own are checked too (%s)",
    async (compiler) => {
      expect(await attempt(app, process.execPath, join(root, "node_modules", compiler, "bin/tsc"))).toMatchObject({
        code: 0,
        stdout: "",
      });
      // The compiler itself elides a recursive type that has no name, as it does for zod alone.
      // TypeScript 7 drops its mark where it repeats the type, which here is that of `children`.
      for (const file of ["shop", "exported"])
        expect(
          readFileSync(join(app, `out/${file}.d.ts`), "utf8")
            .replace(EXPRESS_DEFAULTS, "")
            .replaceAll("children: any[]", ""),
        ).not.toMatch(/(?<!\/\*elided\*\/ )\bany\b|node_modules|routeform\/dist/);
    },
  );

  test("the docs page's viewer is not installed, and asking for the page says how to get it", async () => {
    expect(await attempt(app, process.execPath, "page.mjs")).toMatchObject({
      stdout: "document\n",
      stderr: expect.stringContaining("npm install swagger-ui-dist"),
    });
  });

  test("the command runs, on TypeScript once tsx is there", async () => {
    const command = join(app, "node_modules/.bin/routeform");
    expect(await run(app, command, "routes", "plain.mjs")).toContain("/plain");
    if (!process.features.typescript)
      expect((await attempt(app, command, "routes", "shop.ts")).stderr).toContain("npm install --save-dev tsx");
    await run(app, "npm", "install", "--no-audit", "--no-fund", "--save-dev", `tsx@${peerDependencies.tsx.slice(1)}`);
    expect(await run(app, command, "check", "shop.ts", "--export", "shop")).toContain("no problems");
  });
});

test("publint is clean", async () => {
  expect(await run(root, "npx", "--no", "--", "publint", "run", tarball, "--strict")).toContain("All good");
});

test("are-the-types-wrong is clean in every mode", async () => {
  expect(await attempt(root, "npx", "--no", "--", "attw", tarball)).toMatchObject({ code: 0 });
});

test("the library's tests pass on the lowest version of each peer", async () => {
  const folder = await snapshot(join(work, "lowest"));
  const lowest = Object.entries(peerDependencies).map(([name, range]) => [name, range.slice(1)]);
  await run(
    folder,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    "--ignore-scripts",
    "--save-dev",
    "--save-exact",
    ...lowest.map((peer) => peer.join("@")),
  );
  for (const [name, version] of lowest)
    expect(JSON.parse(readFileSync(join(folder, "node_modules", name, "package.json"), "utf8")).version).toBe(version);
  await run(folder, process.execPath, ".scripts/build.js");
  const areas = [
    "compile",
    "errors",
    "guards",
    "input",
    "output",
    "middleware",
    "schema",
    "table",
    "openapi",
    "client/",
    "server",
    "types/types",
  ];
  expect(
    await run(
      folder,
      "npx",
      "vitest",
      "run",
      "--config",
      "test/vitest.config.ts",
      ...["mounted", "served", "other", "slow"].map((name) => `--project=${name}`),
      ...areas.map((area) => `test/${area}`),
    ),
  ).toMatch(/Tests.*passed/);
});
