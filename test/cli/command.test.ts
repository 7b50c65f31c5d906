import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { api } from "../../examples/quickstart/api.js";
import { launch, root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";

const run = (cwd, ...args) => launch([join(root, "dist/cli/main.js"), ...args], { cwd }).exited;
const QUICKSTART = ["examples/quickstart/api.ts", "--export", "api"];

const files = {
  "api.mjs": `setInterval(() => {}, 1000);
    export default { method: "GET", path: "/a", handler() {} };
    export const options = { info: { title: "Mine", version: "2" }, port: 1, guards: [{ name: "login", run() {}, disabled: true }] };
    export const broken = { routes: [{ method: "GET", path: "/files/*", handler() {} }] };`,
  "common.cts": 'const path: string = "/typed"; export default { method: "GET", path, handler() {} };',
  "named.mjs": "export const api = { routes: [] }, other = { routes: [] };",
  "strict.mjs": `export const a = { method: "GET", path: "/a", handler() {} };
    export const api = { routes: [{ routes: { a } }, { ...a, path: "/b", public: true }] };
    export const options = { requireAuth: true };`,
  "throws.mjs": 'throw new Error("no database");',
};

test("--help lists the commands and exit codes", async () => {
  expect(await run(root, "--help")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/routes FILE.*check FILE.*openapi FILE.*Exit codes/s),
  });
});

test("routes prints the table of a TypeScript file, ESM or CommonJS", async () => {
  expect((await run(root, "routes", ...QUICKSTART)).stdout).toMatch(
    /^DELETE +\/api\/notes\/:id +bearer +note_not_found, forbidden, unauthorized$/m,
  );
  expect((await run(tempFolder(files), "routes", "common.cts")).stdout).toContain("/typed");
});

test("check exits with 0 on warnings and 1 on problems, whatever the file keeps running", async () => {
  const folder = tempFolder(files);
  expect(await run(folder, "check", "api.mjs", "--options", "options")).toMatchObject({
    code: 0,
    stdout: "1 route, no problems, 1 warning.\n",
    stderr: expect.stringContaining("disabled_guard"),
  });
  expect(await run(folder, "check", "api.mjs", "--export", "broken")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("Write /files/*path"),
  });
});

test("without a file or --export, the tree is the outermost one in src/api.ts", async () => {
  const folder = tempFolder({ "package.json": '{ "type": "module" }', "src/api.ts": files["strict.mjs"] });
  expect((await run(folder, "routes")).stdout).toMatch(/^GET +\/a\nGET +\/b$/m);
});

test("check applies requireAuth, while routes still lists what is open", async () => {
  const folder = tempFolder(files);
  expect(await run(folder, "check", "strict.mjs", "--options", "options")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^1 problem found\s+GET \/a \[open_route\]/),
  });
  expect((await run(folder, "routes", "strict.mjs", "--options", "options")).code).toBe(0);
});

test("openapi prints the document", async () => {
  expect(JSON.parse((await run(root, "openapi", ...QUICKSTART)).stdout)).toEqual(openapi(api));
});

test("openapi --check compares data with what --out wrote, and writes nothing", async () => {
  const folder = tempFolder(files);
  const [args, out] = [["openapi", "api.mjs", "--out", "spec/api.json"], join(folder, "spec/api.json")];
  expect(await run(folder, ...args, "--check")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is missing"),
  });
  expect((await run(folder, ...args)).code).toBe(0);
  const resaved = `\uFEFF${readFileSync(out, "utf8").replaceAll("\n", "\r\n")}`;
  writeFileSync(out, resaved);
  expect((await run(folder, ...args, "--check")).code).toBe(0);
  expect(await run(folder, ...args, "--check", "--options", "options")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("out of date"),
  });
  expect(readFileSync(out, "utf8")).toBe(resaved);
});

test.each([
  [[], "No command was given"],
  [["serve", "api.mjs"], '"serve" is not a command'],
  [["routes"], "needs the file"],
  [["routes", "api.mjs", "--wat"], "Unknown option '--wat'"],
  [["openapi", "api.mjs", "--check"], "--check needs --out"],
  [["routes", "absent.ts"], "There is no file absent.ts"],
  [["routes", "named.mjs"], "Use --export with one of: api"],
  [["routes", "throws.mjs"], "no database"],
  [["openapi", "api.mjs", "--out", "api.mjs/x"], "cannot be written"],
])("%j exits with 2 and says why", async (args, words) => {
  expect(await run(tempFolder(files), ...args)).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(words),
  });
});
