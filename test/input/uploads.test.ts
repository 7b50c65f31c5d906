import { createHash, randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { guard, ok, reply } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start, throwing } from "../support/app.js";
import { MULTIPART, multipart } from "../support/multipart.js";
import { dial, head } from "../support/socket.js";
import { watchUploads } from "../support/temp.js";

const hash = (bytes) => createHash("sha256").update(bytes).digest("hex");
const large = randomBytes(1_500_000);
const Upload = z.object({ file: z.file(), n: z.int().optional(), note: z.string().optional() });

async function describeFile(file) {
  return {
    isFile: file instanceof File,
    name: file.name,
    type: file.type,
    hash: hash(Buffer.from(await file.arrayBuffer())),
  };
}

async function uploadTo(schema = Upload, more = {}) {
  const onDisk = watchUploads();
  const runs = [];
  const handler = async ({ body }) => {
    runs.push(onDisk().length);
    return ok({ ...body, file: body.file && (await describeFile(body.file)) });
  };
  const app = await start([echo(schema, { handler, ...more })]);
  const send = async (body, headers = body instanceof FormData ? {} : { "content-type": MULTIPART }) => {
    const response = await app.fetch("/", { method: "POST", body, headers });
    return { status: response.status, ...(await response.json()) };
  };
  return { ...app, send, runs, onDisk };
}

describe("an upload", () => {
  test("case 15: arrives as a File with its name, beside converted fields", async () => {
    const { send, runs } = await uploadTo();
    const form = new FormData();
    form.set("file", new File(["hello"], 'résumé-日本 "1".pdf', { type: "text/plain;charset=utf-8" }));
    form.set("n", "7");
    form.set("note", "é");
    expect(await send(form)).toEqual({
      status: 200,
      n: 7,
      note: "é",
      file: { isFile: true, name: 'résumé-日本 "1".pdf', type: "text/plain", hash: hash("hello") },
    });
    expect(runs).toEqual([0]);
  });

  test("goes to disk when it is large, and is removed afterwards", async () => {
    const { send, runs, onDisk } = await uploadTo();
    expect((await send(multipart([['name="file"; filename="a"', large]]))).file.hash).toBe(hash(large));
    expect(runs).toEqual([1]);
    await expect.poll(onDisk).toEqual([]);
  });

  test("stays until a response that sends it has ended", async () => {
    const { fetch, onDisk } = await uploadTo(Upload, { handler: ({ body }) => reply.file(body.file) });
    const response = await fetch("/", {
      method: "POST",
      body: multipart([['name="file"; filename="a"', large]]),
      headers: { "content-type": MULTIPART },
    });
    expect(hash(Buffer.from(await response.arrayBuffer()))).toBe(hash(large));
    await expect.poll(onDisk).toEqual([]);
  });

  test.each([
    ['filename="../../etc/passwd"', "passwd"],
    ['filename="C:\\Users\\a\\b.txt"', "b.txt"],
    ['filename="a\\"b.txt"', 'a"b.txt'],
    ["filename=\"x\"; filename*=UTF-8''%E6%97%A5.txt", "日.txt"],
  ])("with %s is named %s", async (filename, name) => {
    expect((await (await uploadTo()).send(multipart([[`name="file"; ${filename}`, "x"]]))).file.name).toBe(name);
  });

  test("an input with nothing chosen is absent, and an empty file with a name is not", async () => {
    const { send } = await uploadTo(Upload.partial());
    expect(await send(multipart([['name="file"; filename=""', "", "Content-Type: application/octet-stream"]]))).toEqual(
      { status: 200 },
    );
    expect((await send(multipart([['name="file"; filename="empty"', ""]]))).file.hash).toBe(hash(""));
  });

  test("takes lists of files, nested fields, JSON parts and a field's own charset", async () => {
    const schema = z.object({
      files: z.array(z.file()),
      a: z.object({ b: z.int() }),
      meta: z.object({ at: z.date(), no: z.null() }),
      note: z.string(),
    });
    const { send } = await uploadTo(schema, {
      handler: ({ body }) => ok({ ...body, files: body.files.map(({ name }) => name) }),
    });
    const body = multipart([
      ['name="files"; filename="1"', "x"],
      ['name="files"; filename="2"', "y"],
      ['name="a[b]"', "3"],
      ['name="meta"', '{"at":"2024-01-01","no":null}', "Content-Type: application/json"],
      ['name="note"', Buffer.from([0x80]), "Content-Type: text/plain; charset=windows-1252"],
    ]);
    expect(await send(body)).toEqual({
      status: 200,
      files: ["1", "2"],
      a: { b: 3 },
      meta: { at: "2024-01-01T00:00:00.000Z", no: null },
      note: "€",
    });
  });

  test.each([
    [z.object({ file: z.array(z.file()) }), { file: [] }, 200],
    [z.object({ file: z.union([z.file(), z.url()]) }), { file: "https://example.com" }, 200],
    [z.union([z.file(), z.object({ url: z.string() })]), { url: "a" }, 200],
    [z.object({ nested: z.object({ file: z.instanceof(File) }) }), {}, 415],
    [Upload, {}, 415],
  ])("JSON is accepted too where a body without a file could fit (%#)", async (schema, body, status) => {
    const { send } = await uploadTo(schema, { handler: (input) => ok({ body: input.body }) });
    expect(await send(JSON.stringify(body), { "content-type": "application/json" })).toMatchObject(
      status === 200 ? { status, body } : { status },
    );
  });

  test("may be compressed, or read first by a guard", async () => {
    const body = multipart([['name="file"; filename="a"', "x"]]);
    const { send } = await uploadTo(Upload, {
      guards: [guard({ run: async ({ rawBody }) => body.equals(await rawBody()) })],
    });
    expect((await send(gzipSync(body), { "content-type": MULTIPART, "content-encoding": "gzip" })).file.hash).toBe(
      hash("x"),
    );
  });

  test("is the whole body when the schema is a file", async () => {
    const { send, onDisk } = await uploadTo(z.file().mime("image/png"), {
      limits: { fileSize: "2mb" },
      handler: async ({ body }) => ok(await describeFile(body)),
    });
    expect((await send(large, { "content-type": "image/png" })).hash).toBe(hash(large));
    expect((await send(Buffer.concat([large, large]), { "content-type": "image/png" })).detail).toContain(
      '"fileSize" limit of 2 MiB',
    );
    await expect.poll(onDisk).toEqual([]);
  });
});

describe("no file is left, and the handler does not run, after", () => {
  const file = ['name="file"; filename="a"', large];

  test.each([
    ["case 16: an invalid field", multipart([file, ['name="n"', "x"]]), {}, 400, "invalid"],
    ["a truncated body", multipart([file]).subarray(0, -20), {}, 400, "closing boundary"],
    ["a file over the limit", multipart([file]), { fileSize: "1mb" }, 413, '"fileSize" limit of 1 MiB'],
    [
      "a file over the default limit",
      multipart([['name="file"; filename="a"', Buffer.alloc(25 * 2 ** 20 + 1)]]),
      {},
      413,
      "25 MiB",
    ],
    [
      "more files than the default",
      multipart(Array(11).fill(['name="file"; filename="a"', "x"])),
      {},
      400,
      '"files" limit of 10',
    ],
    ["too many files", multipart([file, file, file]), { files: 2 }, 400, '"files" limit of 2'],
    ["too many fields", multipart([file, ...Array(1001).fill(['name="x"', "1"])]), {}, 400, '"fields" limit of 1000'],
    [
      "too much text",
      multipart([file, ['name="note"', "x".repeat(2000)]]),
      { body: "1kb" },
      413,
      '"body" limit of 1 KiB',
    ],
    [
      "invalid bytes in a field",
      multipart([file, ['name="note"', Buffer.from([0xe9])]]),
      {},
      400,
      'The field "note" is not valid UTF-8',
    ],
    ["a part without a name", multipart([file, ["x=1", "lost"]]), {}, 400, "Content-Disposition"],
    [
      "a part in base64",
      multipart([file, ['name="note"', "eA==", "Content-Transfer-Encoding: base64"]]),
      {},
      400,
      "Content-Transfer-Encoding",
    ],
    ["another boundary than the declared one", large, {}, 400, "is the boundary right"],
  ])("%s", async (_what, body, limits, status, words) => {
    const { send, runs, onDisk } = await uploadTo(Upload, { limits });
    expect(await send(body)).toMatchObject({ status, detail: expect.stringContaining(words) });
    await expect.poll(onDisk).toEqual([]);
    expect(runs).toEqual([]);
  });

  test.each([
    ["the client leaving", undefined],
    ["a timeout, and then the client leaving", 500],
  ])("%s midway", async (_what, timeout) => {
    const { port, runs, onDisk, faults } = await uploadTo(Upload, { timeout });
    const body = multipart([file]);
    const { socket, until } = await dial(port);
    socket.write(head("POST /", { "Content-Type": MULTIPART, "Content-Length": body.length }));
    socket.write(body.subarray(0, 1_000_000));
    await expect.poll(onDisk).toHaveLength(1);
    if (timeout) await until(/^HTTP\/1.1 503/);
    socket.destroy();
    await expect.poll(onDisk).toEqual([]);
    expect([runs.length, faults().length]).toEqual([0, timeout ? 1 : 0]);
  });
});

test.each([
  ["throws", { handler: throwing(new Error("x")) }, 500],
  ["never returns", { handler: () => new Promise(() => {}), timeout: 500 }, 503],
])("no file is left after a handler %s", async (_what, more, status) => {
  const { send, onDisk } = await uploadTo(Upload, more);
  expect((await send(multipart([['name="file"; filename="a"', large]]))).status).toBe(status);
  await expect.poll(onDisk).toEqual([]);
});

test.each([
  ["as a file", (file) => reply.file(file)],
  ["as a stream", (file) => reply.stream(file.stream())],
  ["as text", async (file) => ok(await file.text())],
])("an upload that was kept past its request, and is read %s, has the cause in the log", async (_, answer) => {
  const onDisk = watchUploads();
  const kept = [];
  const { fetch, faults } = await start([
    echo(z.file(), { handler: ({ body }) => ok(kept.push(body)) }),
    get("/kept", { handler: () => answer(kept[0]) }),
  ]);
  expect((await fetch("/", { method: "POST", body: large })).status).toBe(200);
  await expect.poll(onDisk).toEqual([]);
  expect((await fetch("/kept")).status).toBe(500);
  expect(faults()).toMatchObject([{ hint: expect.stringContaining("removed when its request ended") }]);
});
