import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { provider, reply } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

const DIGITS = "0123456789";

async function site() {
  const folder = tempFolder({
    "public/a.txt": DIGITS,
    "public/.env": "secret",
    "public/.well-known/b": "b",
    "public/sub/c": "",
    "public-not/d": "secret",
    secret: "secret",
  });
  symlinkSync(join(folder, "secret"), join(folder, "public/link"));
  const root = join(folder, "public");
  const headers = { "Cache-Control": "max-age=60" };
  const app = await start([
    get("/path", {
      query: z.object({ p: z.string().default("a.txt") }),
      handler: ({ query }) => reply.file(query.p, { root, headers }),
    }),
    get("/bytes", { handler: () => reply.file(Buffer.from(DIGITS), { type: "txt", headers }) }),
    get("/blob", { handler: () => reply.file(new Blob([DIGITS], { type: "text/plain" }), { headers }) }),
  ]);
  return { ...app, folder };
}

describe.each(["/path", "/bytes", "/blob"])("a file from %s", (path) => {
  test("is sent whole, and HEAD gives only its headers", async () => {
    const { http } = await site();
    const { text, headers } = await http.get(path).expect(200);
    expect([text, headers]).toMatchObject([
      DIGITS,
      { "content-type": "text/plain; charset=utf-8", "accept-ranges": "bytes", "content-length": "10" },
    ]);
    await http.head(path).expect(200).expect("Content-Length", "10");
  });

  test.each([
    ["bytes=2-4", 206, "234", "bytes 2-4/10"],
    ["bytes=-3", 206, "789", "bytes 7-9/10"],
    ["bytes=8-99", 206, "89", "bytes 8-9/10"],
    ["bytes=-99", 200, DIGITS, undefined],
    ["bytes=0-1,5-6", 200, DIGITS, undefined],
    ["lines=1-2", 200, DIGITS, undefined],
  ])("answers the range %s", async (Range, status, text, contentRange) => {
    const response = await (await site()).http.get(path).set({ Range });
    expect([response.status, response.text, response.headers["content-range"]]).toEqual([status, text, contentRange]);
  });

  test("answers a range outside it with a 416 that carries none of the file's headers", async () => {
    const { body, headers } = await (await site()).http.get(path).set("Range", "bytes=10-").expect(416);
    expect([body.code, headers["content-range"], headers["cache-control"], headers.etag]).toEqual([
      "range_not_satisfiable",
      "bytes */10",
      undefined,
      undefined,
    ]);
  });
});

test("conditional requests on a file", async () => {
  const { http } = await site();
  const { etag, "last-modified": modified } = (await http.get("/path")).headers;
  await http.get("/path").set("If-None-Match", etag).expect(304);
  await http.get("/path").set("If-Modified-Since", modified).expect(304);
  await http.get("/path").set("If-Match", '"old"').expect(412);
  await http.get("/path").set({ Range: "bytes=0-0", "If-Range": etag }).expect(206);
  expect((await http.get("/path").set({ Range: "bytes=0-0", "If-Range": '"old"' })).text).toBe(DIGITS);
});

test("nothing outside the root, hidden or missing is sent, and the answer does not say which it was", async () => {
  const { http, folder, faults } = await site();
  for (const p of [
    "../secret",
    "sub/../../secret",
    "..\\secret",
    "../public-not/d",
    join(folder, "secret"),
    "link",
    ".env",
    "sub",
    "",
    "absent",
    "a.txt/x",
    "a.txt\0",
    "x".repeat(5000),
  ]) {
    expect((await http.get("/path").query({ p })).body, p).toMatchObject({ status: 404, detail: "No such file" });
  }
  await http.get("/path").query({ p: ".well-known/b" }).expect(200);
  await http.get("/path").query({ p: "sub/c" }).expect(200).expect("Content-Length", "0");
  expect(faults()).toEqual([]);
});

test("a name makes a download, whatever characters it has", async () => {
  const { fetch } = await start([
    get("/", { handler: () => reply.file(Buffer.from("x"), { name: 'dir/日本 "a"\r\n.pdf' }) }),
  ]);
  const { headers } = await fetch("/");
  expect(headers.get("content-type")).toBe("application/pdf");
  expect(headers.get("content-disposition")).toBe(
    `attachment; filename="?? \\"a\\"??.pdf"; filename*=UTF-8''%E6%97%A5%E6%9C%AC%20%22a%22%0D%0A.pdf`,
  );
});

test("a relative path needs a root, and an absolute one may not climb", async () => {
  const folder = tempFolder({ a: "a" });
  const { http, faults } = await start([
    get("/a", { handler: () => reply.file("package.json") }),
    get("/b", { handler: () => reply.file(`${folder}/x/../a`) }),
  ]);
  await http.get("/a").expect(500);
  await http.get("/b").expect(404);
  expect(faults()[0].err.message).toContain('"root"');
});

test("a provider may delete the file before it is sent", async () => {
  const path = join(tempFolder({ "a.txt": DIGITS }), "a.txt");
  const cleaning = provider({ run: (_input, next) => next().finally(() => rmSync(path)) });
  expect(
    (await (await start([get("/", { guards: [cleaning], handler: () => reply.file(path) })])).http.get("/")).text,
  ).toBe(DIGITS);
});
