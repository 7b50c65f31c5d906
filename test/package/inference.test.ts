// Contracts, their handlers and a front end as three packages, against the packed tarball. It needs the npm registry.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { root } from "../support/process.js";
import { expectOnlyMarkedErrors } from "../types/marked.js";

const work = mkdtempSync(join(tmpdir(), "routeform-inference-"));
afterAll(() => rmSync(work, { recursive: true, force: true }));

// What `npm run` exports would point the install at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|life|config_local)/.test(name)),
);
const run = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd, env }).catch((error) => error);
const tsc = (compiler, folder, ...args) =>
  run(
    work,
    process.execPath,
    join(root, "node_modules", compiler, "bin/tsc"),
    "-p",
    folder,
    "--pretty",
    "false",
    ...args,
  );

const config = (options) =>
  JSON.stringify({
    compilerOptions: {
      strict: true,
      declaration: true,
      module: "nodenext",
      target: "es2023",
      rootDir: ".",
      outDir: "out",
      ...options,
    },
    include: ["*.ts"],
  });
const FOR_BROWSERS = config({ types: [], lib: ["es2023", "dom"] });
const FOR_NODE = config({ types: ["node"], skipLibCheck: true });

const FILES = {
  "package.json": '{ "type": "module" }',
  "api/package.json": '{ "name": "api", "type": "module", "exports": "./out/contracts.js" }',
  "api/tsconfig.json": FOR_BROWSERS,
  "web/tsconfig.json": FOR_BROWSERS,
  "web/main.ts": `
    import { addNote, type notesApi } from "api";
    import { createClient, matchError } from "routeform/client";

    export async function show(baseUrl: string, id: number): Promise<string> {
      const client = createClient<typeof notesApi>({ baseUrl, headers: { Authorization: "Bearer a" } });
      const note = await client.get("/notes/:id", { params: { id } });
      // @ts-expect-error: a date arrives as text
      note.data?.due?.getTime;
      if (note.success) return note.data.title;
      return matchError(note.error, { not_found: () => "no such note", _: ({ code }) => code });
    }
    export const isValid = (form: unknown) => addNote.body.safeParse(form).success;`,
  "server/tsconfig.json": FOR_NODE,
  "server/handlers.ts": `
    import { getNote, notesApi } from "api";
    import { err, errAsync, ok as good, okAsync, type Result, type ResultAsync } from "neverthrow";
    import { bearer, Conflict, chain, type ErrorOf, fromResult, type Handler, NotFound, ok, scope } from "routeform";

    const note = { id: 1, title: "First", due: null };
    const find = (id: number): ResultAsync<typeof note, ErrorOf<typeof NotFound>> => (id === 1 ? okAsync(note) : errAsync(NotFound()));
    const check = (title: string): Result<string, ErrorOf<typeof Conflict>> => (title === note.title ? err(Conflict()) : good(title));

    export const authed = scope().use(bearer((token) => token === "a"));
    export const read: Handler<typeof authed, typeof getNote> = ({ params }) => fromResult(find(params.id));
    export const one = authed.implement(getNote, read);
    export const notes = authed.implement(notesApi, {
      getNote: one,
      addNote: ({ body }) =>
        chain(function* (take) {
          return ok({ ...note, title: yield* take(fromResult(check(body.title))) });
        }),
    });
    // @ts-expect-error: the contract does not list this service's error
    authed.implement(getNote, () => fromResult(check("a").map(() => note)));
    // @ts-expect-error: a route is missing
    export const partial = () => authed.implement(notesApi, { getNote: read });`,
  "server/main.ts": `
    import { testClient } from "routeform/testing";
    import { notes } from "./handlers.js";

    const client = await testClient(notes, { client: { headers: { Authorization: "Bearer a" } } });
    const { show, isValid } = await import(process.argv[2] ?? "");
    const add = async (title: string) => (await client.post("/notes", { body: { title } })).status;
    console.log(await show(client.url, 1), await show(client.url, 2), isValid({}), await add("First"), await add("Next"));
    await client.close();`,
  "types/tsconfig.json": config({ types: ["node"], skipLibCheck: true, noUncheckedIndexedAccess: true }),
};

beforeAll(async () => {
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(work, name)), { recursive: true });
    writeFileSync(join(work, name), text);
  }
  cpSync(join(root, "test/types/contracts.ts"), join(work, "api/contracts.ts"));
  for (const name of ["fixtures", "contracts", "tenants", "handlers", "abstraction", "abstraction-mistakes"]) {
    cpSync(join(root, `test/types/${name}.ts`), join(work, `types/${name}.ts`));
  }
  await run(root, "npm", "pack", "--ignore-scripts", "--pack-destination", work);
  const tarball = readdirSync(work).find((name) => name.endsWith(".tgz"));
  const installed = await run(
    work,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    `./${tarball}`,
    "express",
    "zod",
    "neverthrow@8",
  );
  if (installed instanceof Error) throw installed;
  symlinkSync(join(work, "api"), join(work, "node_modules/api"));
});

describe.each(["typescript", "typescript-7"])("with %s", (compiler) => {
  test("wrappers, factories, places and chains infer, and each mistake is explained", async () => {
    const { stdout } = await tsc(compiler, "types", "--noEmit", "--declaration", "false");
    expectOnlyMarkedErrors(stdout, work, ["types/abstraction-mistakes.ts"]);
  });

  test("what they infer can be written to declarations", async () => {
    writeFileSync(
      join(work, "types/emit.json"),
      '{ "extends": "./tsconfig.json", "exclude": ["*mistakes.ts", "out"] }',
    );
    expect((await tsc(compiler, "types/emit.json")).stdout).toBe("");
  });

  test("a front end needs only the contracts, and neither Node's types nor Express's", async () => {
    for (const folder of ["api", "web"]) {
      const { stdout, code } = await tsc(compiler, folder, "--listFiles");
      expect(code, stdout).toBeUndefined();
      expect(stdout).toContain("routeform/dist/define/contract.d.ts");
      expect(stdout).not.toMatch(/@types\/|pino/);
    }
    const outfile = join(work, "bundle.js");
    const { metafile } = await build({
      entryPoints: [join(work, "web/main.ts")],
      bundle: true,
      platform: "browser",
      format: "esm",
      metafile: true,
      outfile,
    });
    const packages = Object.keys(metafile.inputs).flatMap((file) => /node_modules\/([^/]+)/.exec(file)?.[1] ?? []);
    expect([...new Set(packages)].sort()).toEqual(["routeform", "zod"]);

    expect((await tsc(compiler, "server")).stdout).toBe("");
    expect(await run(work, process.execPath, "server/out/main.js", outfile)).toEqual({
      stdout: "First no such note false 409 201\n",
      stderr: "",
    });
  });
});
