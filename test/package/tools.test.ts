// The packed package in a CommonJS project: under Jest, in bundles, and behind the Lambda adapters.
import { createHash, randomBytes } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launch, root } from "../support/process.js";
import { attempt, run } from "./commands.js";

const app = mkdtempSync(join(tmpdir(), "routeform-tools-"));
afterAll(() => rmSync(app, { recursive: true, force: true }));

const download = randomBytes(300_000);
const ADAPTERS = ["@codegenie/serverless-express", "serverless-http"];
const compilerOptions = { strict: true, target: "es2022", module: "commonjs", esModuleInterop: true };

beforeAll(async () => {
  cpSync(join(root, "test/package/commonjs"), app, { recursive: true });
  writeFileSync(join(app, "big.bin"), download);
  writeFileSync(join(app, "package.json"), JSON.stringify({ jest: { preset: "ts-jest" } }));
  writeFileSync(join(app, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  await run(root, "npm", "pack", "--ignore-scripts", "--pack-destination", app);
  const tarball = readdirSync(app).find((name) => name.endsWith(".tgz"));
  const tools = [
    "jest@30",
    "ts-jest@29",
    "@types/jest@30",
    "@types/node@20",
    "typescript@5.9",
    `${ADAPTERS[0]}@4`,
    `${ADAPTERS[1]}@4`,
  ];
  await run(
    app,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    "--ignore-scripts",
    `./${tarball}`,
    "express",
    "zod",
    ...tools,
  );
});

test("Jest with ts-jest needs no settings for it", async () => {
  const { code, stderr } = await attempt(
    app,
    process.execPath,
    "node_modules/jest/bin/jest.js",
    "--no-watchman",
    "--no-cache",
  );
  expect(code, stderr).toBe(0);
  expect(stderr).toContain("4 passed");
});

test.each([
  ["commonjs", "node10"],
  ["node16", "node16"],
  ["esnext", "bundler"],
])("declarations can be made with module %s and moduleResolution %s", async (module, resolution) => {
  const flags = `--strict --esModuleInterop --target es2022 --types node --declaration --outDir out --module ${module} --moduleResolution ${resolution}`;
  expect(
    await attempt(app, process.execPath, "node_modules/typescript/bin/tsc", "api.ts", ...flags.split(" ")),
  ).toMatchObject({ code: 0, stdout: "" });
});

const BANNER = `import { createRequire } from "node:module"; import { fileURLToPath } from "node:url";
const require = createRequire(import.meta.url); const __filename = fileURLToPath(import.meta.url);`;

describe.each(["cjs", "esm"])("bundled as %s", (format) => {
  // Outside the project, so that nothing can be loaded from its node_modules.
  const folder = mkdtempSync(join(tmpdir(), "routeform-bundle-"));
  const outfile = join(folder, format === "esm" ? "index.mjs" : "index.cjs");
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  beforeAll(async () => {
    const banner = { js: format === "esm" ? BANNER : "" };
    const entryPoints = [join(app, "lambda.ts")];
    const { warnings } = await build({
      entryPoints,
      bundle: true,
      minify: format === "cjs",
      platform: "node",
      format,
      banner,
      outfile,
    });
    if (warnings.length > 0) throw new Error(warnings[0].text);
    mkdirSync(join(folder, "tmp"));
  });

  test.each(ADAPTERS)("%s takes JSON and an upload, gives a download, and leaves no file", async (adapter) => {
    const { stdout, stderr } = await launch([outfile, adapter], { cwd: app, env: { TMPDIR: join(folder, "tmp") } })
      .exited;
    const digest = createHash("sha1").update(download).digest("hex");
    expect(stdout, stderr).toContain("{");
    expect(JSON.parse(stdout.trim().split("\n").at(-1))).toMatchObject({
      json: [200, '{"twice":42}'],
      invalid: 400,
      upload: [200, "2000000"],
      download: [200, digest],
      stream: [200, digest],
      broken: 500,
      statuses: [200, 400, 200, 200, 200],
      left: [],
    });
  });
});
