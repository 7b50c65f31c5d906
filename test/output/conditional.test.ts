// Conditions and ranges, by sections 8.8, 13 and 14 of RFC 9110.
import { utimesSync } from "node:fs";
import { join } from "node:path";
import compression from "compression";
import { ok, reply } from "routeform";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { rawRequest } from "../support/socket.js";
import { tempFolder } from "../support/temp.js";

const NOON = "Wed, 10 Jan 2024 12:00:00 GMT";
const headers = { ETag: '"a,b"', "Last-Modified": NOON };
const wrapsJson = (_req, res, next) => {
  const { json } = res;
  res.json = (value) => json.call(res, value);
  next();
};

describe.each([
  ["a file", () => reply.file(Buffer.from("abc"), { headers }), {}],
  ["JSON", () => reply.json(1, { headers }), {}],
  ["JSON behind a wrapper", () => reply.json(1, { headers }), { before: [wrapsJson] }],
  ["text", () => reply.text("a", { headers }), {}],
  [
    "another form",
    () => reply.json(1, { headers }),
    { response: { body: z.int(), as: { "a/b": () => Buffer.from("1") } } },
  ],
])("%s", (what, handler, more) => {
  const asking = async (given, method = "GET") => {
    const { port } = await start([get("/", { method: "ALL", handler, etag: true, ...more })]);
    return (await rawRequest(port, `${method} /`, { Accept: what === "another form" ? "a/b" : "*/*", ...given }))
      .status;
  };

  test.each([
    [{ "If-None-Match": '"x", W/"a,b"' }, 304],
    [{ "If-None-Match": '"a", "b"' }, 200],
    [{ "If-None-Match": "*" }, 304],
    [{ "If-None-Match": '"a,b"', "Cache-Control": "no-cache" }, 304],
    [{ "If-None-Match": '"x"', "If-Modified-Since": NOON }, 200],
    [{ "If-None-Match": '"a,b"', "If-Modified-Since": "Wed, 10 Jan 2024 11:00:00 GMT" }, 304],
    [{ "If-Modified-Since": NOON }, 304],
    [{ "If-Modified-Since": "Wednesday, 10-Jan-24 12:00:00 GMT" }, 304],
    [{ "If-Modified-Since": "Sunday, 06-Nov-94 08:49:37 GMT" }, 200],
    [{ "If-Modified-Since": "Thu Feb  1 00:00:00 2024" }, 304],
    [{ "If-Modified-Since": "Wed Jan 10 11:00:00 2024" }, 200],
    [{ "If-Modified-Since": "2030" }, 200],
    [{ "If-Modified-Since": "Fri, 31 Feb 2024 12:00:00 GMT" }, 200],
    [{ "If-Modified-Since": [NOON, NOON] }, 200],
    [{ "If-Match": '"x", "a,b"' }, 200],
    [{ "If-Match": 'W/"a,b"' }, 412],
    [{ "If-Match": '"x"', "If-None-Match": '"a,b"' }, 412],
    [{ "If-Match": "*", "If-Unmodified-Since": "Wed Jan 10 11:00:00 2024" }, 200],
    [{ "If-Unmodified-Since": "Wed Jan 10 11:00:00 2024" }, 412],
    [{ "If-Unmodified-Since": "1" }, 200],
  ])("asked with %j is a %i, on a server in New York", async (given, status) => {
    vi.stubEnv("TZ", "America/New_York");
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await asking(given)).toBe(status);
  });

  test.each(Object.entries({ HEAD: 304, QUERY: 304, POST: 200 }))(
    "with a matching tag answers %s with %i",
    async (method, status) => {
      const found = await asking({ "If-None-Match": '"a,b"' }, method);
      // Node 20.19's parser knows no QUERY.
      expect(found).toBe(method === "QUERY" && found === 400 ? 400 : status);
    },
  );
});

test.each([[[]], [[wrapsJson]]])("without etag, a whole body meets no conditions (%#)", async (before) => {
  const { http } = await start([
    get("/", { before, handler: () => reply.json(1, { headers }) }),
    get("/plain", { before }),
  ]);
  await http.get("/").set("If-None-Match", headers.ETag).expect(200);
  await http.get("/").set("If-Modified-Since", NOON).expect(200);
  expect((await http.get("/plain").set("If-None-Match", "*")).status).toBe(200);
});

test.each([{ "If-None-Match": "*" }, { "If-Match": '"x"' }, { Range: "bytes=0-0" }, { Range: "bytes=9-" }])(
  "only a 200 meets %j",
  async (given) => {
    const routes = [
      get("/file", { handler: () => reply.file(Buffer.from("abc"), { status: 404 }) }),
      get("/json", { etag: true, status: 201, before: [wrapsJson], handler: () => ok(1) }),
    ];
    const { http } = await start(routes);
    expect([(await http.get("/file").set(given)).status, (await http.get("/json").set(given)).status]).toEqual([
      404, 201,
    ]);
  },
);

describe("a file on disk", () => {
  async function changedAt(date, more) {
    const path = join(tempFolder({ "a.txt": "0123456789".repeat(500) }), "a.txt");
    utimesSync(path, date, date);
    return (await start([get("/", { handler: () => reply.file(path), ...more })])).http;
  }

  test.each([
    [{ Range: "BYTES=0-1, 2-3,," }, 206, "bytes 0-3/5000"],
    [{ Range: "bytes=9000-,-1" }, 206, "bytes 4999-4999/5000"],
    [{ Range: `bytes=1-${"9".repeat(400)}` }, 206, "bytes 1-4999/5000"],
    [{ Range: "bytes=-0" }, 416, "bytes */5000"],
    [{ Range: "bytes=0-1,-9000" }, 200],
    [{ Range: "bytes=5-2" }, 200],
    [{ Range: "bytes=1-2x" }, 200],
    [{ Range: "bytes=" }, 200],
    [{ Range: "bytes=0-0", "If-Range": NOON }, 206, "bytes 0-0/5000"],
    [{ Range: "bytes=0-0", "If-Range": "Wed, 10 Jan 2024 12:00:01 GMT" }, 200],
    [{ Range: "bytes=9000-", "If-Range": '"old"' }, 200],
    [{ Range: "bytes=9000-", "If-Modified-Since": NOON }, 304],
  ])("answers %j with %i", async (given, status, range) => {
    const response = await (await changedAt(new Date(NOON))).get("/").set(given);
    expect([response.status, response.headers["content-range"]]).toEqual([status, range]);
  });

  test("has no date in the future", async () => {
    const { headers: sent } = await (await changedAt(new Date("2100-01-01"))).get("/");
    expect(Date.parse(sent["last-modified"])).toBeLessThanOrEqual(Date.now());
  });

  test("is not compressed in part", async () => {
    const http = await changedAt(new Date(NOON), { before: [compression()] });
    const [whole, part] = [await http.get("/"), await http.get("/").set("Range", "bytes=0-2999")];
    expect([whole.headers["content-encoding"], part.headers["content-encoding"], part.text.length]).toEqual([
      "gzip",
      undefined,
      3000,
    ]);
  });
});

test("a date that is less than a second old does not vouch for a range", async () => {
  const soon = new Date(Date.now() + 60_000).toUTCString();
  const { http } = await start([
    get("/", { handler: () => reply.file(Buffer.from("abc"), { headers: { "Last-Modified": soon } }) }),
  ]);
  expect((await http.get("/").set({ Range: "bytes=1-", "If-Range": soon })).status).toBe(200);
});
