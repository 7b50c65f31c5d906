import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PROBLEM_CODES, WARNING_CODES } from "../../src/table/codes.js";
import { launch, launchServer, root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";
import { blocksOf, filesOf, read, TOOL_RECIPES } from "./pages.js";

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const sourcesOf = (page) => filesOf(blocksOf(page).filter(({ section }) => !TOOL_RECIPES.includes(section)));
const exampleIn = (page) => Object.values(sourcesOf(page))[0];

/** A folder within the package, where "routeform" resolves to the build. */
function project(files) {
  const parent = join(root, ".cache");
  mkdirSync(parent, { recursive: true });
  return tempFolder(files, parent);
}

// Each page is a program of its own, since one may augment the library's types.
test.each(pages.filter(exampleIn))("the TypeScript in %s compiles", async (page) => {
  const config = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: { noEmit: true, rootDir: ".", outDir: "out" },
    include: ["."],
  };
  const folder = project({ ...sourcesOf(page), "tsconfig.json": JSON.stringify(config) });
  expect(await launch(["node_modules/typescript-7/bin/tsc", "-p", folder]).exited).toMatchObject({
    code: 0,
    stdout: "",
  });
});

test("the README's example runs", async () => {
  const { url } = await launchServer(join(project({ "server.ts": exampleIn("README.md") }), "server.ts"));
  expect(await (await fetch(`${url}/api/users/1`)).json()).toEqual({ id: 1, name: "Ada" });
  expect([(await fetch(`${url}/api/users/2`)).status, (await fetch(`${url}/api/users/x`)).status]).toEqual([404, 400]);
});

test("the testing page's example passes its own assertions", async () => {
  const file = join(project({ "example.ts": exampleIn("docs/testing.md") }), "example.ts");
  expect(await launch(["--import", "tsx", file]).exited).toMatchObject({ code: 0, stderr: "" });
});

test("every DefinitionError code, and no other, is documented with its cause and its fix", () => {
  const section = read("docs/errors.md").split("## Start-up problems")[1];
  const documented = [...section.matchAll(/^\| `(\w+)` \| [^|]{10,} \| [^|]{10,} \|$/gm)].map(([, code]) => code);
  expect(documented.sort()).toEqual([...PROBLEM_CODES, ...WARNING_CODES].sort());
});

test("every link leads to a file and a heading, and the README lists every page", () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  expect(pages.slice(1).filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});
