import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PROBLEM_CODES, WARNING_CODES } from "../../src/table/codes.js";
import { run } from "../package/commands.js";
import { start } from "../support/app.js";
import { launch, launchServer, root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";
import { blocksOf, commandsIn, filesOf, needsNoTool, patternOf, read } from "./pages.js";

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const sourcesOf = (page) => filesOf(blocksOf(page).filter(needsNoTool));
const exampleIn = (page) => Object.values(sourcesOf(page))[0];

/** A folder within the package, where "routeform" resolves to the build. */
function project(files) {
  const parent = join(root, ".cache");
  mkdirSync(parent, { recursive: true });
  return tempFolder(files, parent);
}

const companions = {
  "docs/recipes.md": { "api.ts": read("test/docs/api.ts"), "usage.ts": read("test/docs/usage.ts") },
};

// Each page is a program of its own, since one may augment the library's types.
test.each(pages.filter(exampleIn))("the TypeScript in %s compiles", async (page) => {
  const config = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: { noEmit: true, rootDir: ".", outDir: "out" },
    include: ["."],
  };
  const folder = project({ ...sourcesOf(page), ...companions[page], "tsconfig.json": JSON.stringify(config) });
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

// The tutorial and the recipes have tests of their own.
const answered = pages
  .filter((page) => !/tutorial|recipes/.test(page))
  .flatMap((page) =>
    blocksOf(page).flatMap(({ language, code }, index, blocks) =>
      language === "console" ? commandsIn(code).map((shown) => ({ ...shown, source: blocks[index - 1].code })) : [],
    ),
  );

test.each(answered)("$command gives the answer that is shown", async ({ command, answer, source }) => {
  const { port } = await start(Object.values(await import(join(project({ "routes.ts": source }), "routes.ts"))));
  const stdout = await run(root, "bash", "-c", command.replace("localhost:3000", `127.0.0.1:${port}`));
  expect(stdout.trim()).toMatch(patternOf(answer));
});

test("the deployment example follows its database, believes its proxy, and serves on while it stops", async () => {
  const files = sourcesOf("docs/deployment.md");
  files["app.ts"] += `
    import { existsSync } from "node:fs";
    db.ping = async () => { if (existsSync(new URL("down", import.meta.url))) throw new Error("No database"); };
    db.close = async () => console.log("closed");`;
  const folder = project(files);
  const { port, child, exited } = await launchServer(join(folder, "main.ts"));
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`, { headers: { "X-Forwarded-For": "192.0.2.1" } });
  const statuses = () => Promise.all(["/health", "/ready", "/ip"].map(async (path) => (await get(path)).status));

  expect(await (await get("/ip")).json()).toBe("192.0.2.1");
  writeFileSync(join(folder, "down"), "");
  expect(await statuses()).toEqual([204, 503, 200]);
  rmSync(join(folder, "down"));
  expect(await statuses()).toEqual([204, 204, 200]);
  child.kill("SIGTERM");
  await expect.poll(statuses).toEqual([204, 503, 200]);
  expect(await exited).toMatchObject({ code: 0, stdout: expect.stringContaining("closed") });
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
  const broken = [...pages, "examples/conduit/README.md", "examples/tasks/README.md"].flatMap((page) =>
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
