// Clients that other people's generators make of our document compile, and call a live server.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createClient as heyApi } from "@hey-api/openapi-ts";
import openapiTS, { astToString } from "openapi-typescript";
import { generate as orval } from "orval";
import { content, defineError, fail, ok, reply, router } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { serveForTest } from "../support/app.js";
import { launch, root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";

const Missing = defineError({ code: "missing", status: 404, details: z.object({ id: z.int() }) });
const Outline = z.lazy(() => z.union([z.string(), z.array(Outline)]));
const Search = z.object({
  ids: z.array(z.int()),
  tags: z.array(z.string()),
  price: z.object({ min: z.int() }).optional(),
});
const Note = z.object({ data: z.json(), outline: Outline });

const api = router({
  routes: {
    search: { method: "GET", path: "/search", query: Search, response: Search, handler: ({ query }) => ok(query) },
    save: { method: "POST", path: "/notes", body: Note, response: Note, handler: ({ body }) => ok(body) },
    find: {
      method: "GET",
      path: "/notes/:id",
      params: z.object({ id: z.int() }),
      response: Note,
      errors: [Missing],
      handler: ({ params }) => fail(Missing({ details: params })),
    },
    upload: {
      method: "POST",
      path: "/files",
      body: z.object({ file: z.file(), meta: z.object({ name: z.string() }), tags: z.array(z.string()) }),
      response: z.array(z.string()),
      handler: async ({ body }) => ok([await body.file.text(), body.meta.name, ...body.tags]),
    },
    download: { method: "GET", path: "/file", response: content.file(), handler: () => reply.file(Buffer.from("abc")) },
  },
});

const VALUES = `
const baseUrl = process.argv[2]!;
const query = { ids: [1, 2], tags: ["a,b", "c"], price: { min: 5 } };
const note = { data: { a: [1, null] }, outline: ["a", ["b"]] };
const form = { file: new File(["text"], "a.txt"), meta: { name: "Report" }, tags: ["x", "y"] };
`;

const GENERATORS = {
  "openapi-typescript": [
    async (document, folder) => {
      // Its own advice for files, which it types as strings.
      const { default: ts } = await import(join(root, "node_modules/typescript/lib/typescript.js"));
      const transform = ({ format }) => (format === "binary" ? ts.factory.createTypeReferenceNode("Blob") : undefined);
      writeFileSync(join(folder, "schema.ts"), astToString(await openapiTS(document, { transform })));
    },
    `import createClient from "openapi-fetch";
    import type { paths } from "./schema.js";
    ${VALUES}
    const client = createClient<paths>({ baseUrl });
    const bodySerializer = ({ file, meta, tags }: { file: Blob; meta: object; tags: string[] }) => {
      const data = new FormData();
      data.set("file", file);
      data.set("meta", JSON.stringify(meta));
      for (const tag of tags) data.append("tags", tag);
      return data;
    };
    const { error } = await client.GET("/notes/{id}", { params: { path: { id: 7 } } });
    console.log(JSON.stringify([
      (await client.GET("/search", { params: { query } })).data,
      (await client.POST("/notes", { body: note })).data,
      error?.code === "missing" && error.details.id,
      (await client.POST("/files", { body: form, bodySerializer })).data,
      (await client.GET("/file", { parseAs: "text" })).data,
    ]));`,
  ],
  "@hey-api/openapi-ts": [
    (input, folder) => heyApi({ input, output: join(folder, "api"), logs: { level: "silent", file: false } }),
    `import { client } from "./api/client.gen.js";
    import { download, find, save, search, upload } from "./api/index.js";
    ${VALUES}
    client.setConfig({ baseUrl });
    const { error } = await find({ path: { id: 7 } });
    console.log(JSON.stringify([
      (await search({ query })).data,
      (await save({ body: note })).data,
      error?.code === "missing" && error.details.id,
      (await upload({ body: form })).data,
      await (await download()).data?.text(),
    ]));`,
  ],
  orval: [
    (target, folder) =>
      orval(
        {
          input: { target },
          output: { target: join(folder, "api.ts"), client: "fetch", baseUrl: target.servers[0].url },
        },
        folder,
      ),
    `import { download, find, save, search, upload } from "./api.js";
    ${VALUES}
    const missing = await find(7);
    const file = await download();
    console.log(JSON.stringify([
      (await search(query)).data,
      (await save(note)).data,
      missing.status === 404 && missing.data.details.id,
      (await upload(form)).data,
      file.status === 200 && (await file.data.text()),
    ]));`,
  ],
};

test.each(Object.entries(GENERATORS))("a client from %s", async (_name, [generate, program]) => {
  const { url } = await serveForTest(api);
  mkdirSync(join(root, ".cache"), { recursive: true });
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    module: "preserve",
    target: "es2022",
    types: ["node"],
  };
  const files = {
    "main.ts": program,
    "package.json": '{"type":"module"}',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  };
  const folder = tempFolder(files, join(root, ".cache"));
  await generate(openapi(api, { servers: [{ url }] }), folder);

  expect(await launch(["node_modules/typescript/bin/tsc", "-p", folder]).exited).toMatchObject({ code: 0, stdout: "" });
  const { stdout, stderr } = await launch(["--import", "tsx", join(folder, "main.ts"), url]).exited;
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual([
    { ids: [1, 2], tags: ["a,b", "c"], price: { min: 5 } },
    { data: { a: [1, null] }, outline: ["a", ["b"]] },
    7,
    ["text", "Report", "x", "y"],
    "abc",
  ]);
});
