// The headers and bodies by which clients decide what to keep, and how to read it.
import { join } from "node:path";
import compression from "compression";
import { fail, NotFound, reply } from "routeform";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

const answering = (result, more, options) => start([get("/", { handler: result, ...more })], options);

test("a file is revalidated, unless the route says otherwise", async () => {
  const path = join(tempFolder({ "a.txt": "a" }), "a.txt");
  const { http } = await answering(({ req }) => reply.file(path, { headers: { "Cache-Control": req.headers.wanted } }));
  const { headers } = await http.get("/").expect("Cache-Control", "no-cache");
  await http.get("/").set("If-None-Match", headers.etag).expect(304).expect("Cache-Control", "no-cache");
  expect((await http.get("/").set("Wanted", "max-age=60")).headers["cache-control"]).toBe("max-age=60");
});

test("events keep their own Cache-Control, and still pass compression one by one", async () => {
  const events = async function* (signal) {
    yield { event: "a", data: 1 };
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
  };
  const { fetch } = await answering(() => reply.events(events, { headers: { "Cache-Control": "no-store" } }), {
    before: [compression()],
  });
  const response = await fetch("/");
  const reader = response.body.getReader();
  expect([response.headers.get("cache-control"), Buffer.from((await reader.read()).value).toString()]).toEqual([
    "no-store",
    "event: a\ndata: 1\n\n",
  ]);
  await reader.cancel();
});

test.each([
  ['"a"', { "If-Match": '"b", "a"' }, 200],
  ['"a"', { "If-Match": 'W/"a"' }, 412],
  ['W/"a"', { "If-Match": 'W/"a"' }, 412],
  ['W/"a"', { "If-Match": "*" }, 200],
  ['"a"', { "If-Range": '"a"', Range: "bytes=1-" }, 206],
  ['W/"a"', { "If-Range": 'W/"a"', Range: "bytes=1-" }, 200],
  ['W/"a"', { "If-None-Match": '"a"' }, 304],
])("a file tagged %s, asked with %j, answers %i", async (ETag, headers, status) => {
  const { http } = await answering(() => reply.file(Buffer.from("abc"), { headers: { ETag } }));
  expect((await http.get("/").set(headers)).status).toBe(status);
});

test("bytes can be resumed by their own tag", async () => {
  const { http } = await answering(() => reply.file(Buffer.from("abc")), { etag: true });
  expect((await http.get("/").set({ "If-Range": (await http.get("/")).headers.etag, Range: "bytes=1-" })).status).toBe(
    206,
  );
});

test("a cookie that browsers take only with Secure has it, when it is set and when it is removed", async () => {
  const cookies = { "__Host-sid": null, "__Secure-a": "1", b: { value: null, sameSite: "none" }, plain: null };
  const { headers } = await (await answering(() => reply.noContent({ cookies }))).http.get("/");
  expect(headers["set-cookie"].map((line) => line.includes("; Secure"))).toEqual([true, true, true, false]);
});

test.each([
  ["text/plain", "nö"],
  ["application/xml", "nö"],
  ["application/vnd.api+json", '"nö"'],
])("an error format of type %s sends its text as %s", async (contentType, text) => {
  const format = { error: { contentType, schema: z.string(), body: () => "nö" } };
  const { fetch } = await answering(() => fail(NotFound()), {}, { format });
  expect(await (await fetch("/")).text()).toBe(text);
});
