import express from "express";
import { ok, provider } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start } from "../support/app.js";

const redefine = (change) => (req, _res, next) => {
  Object.defineProperty(req, "query", { value: change({ ...req.query }), configurable: true });
  next();
};
const Query = z.object({
  n: z.int().optional(),
  q: z.string().optional(),
  filter: z.object({ tags: z.array(z.string()) }).optional(),
});
const search = (more = {}) => get("/", { query: Query, handler: ({ query }) => ok(query), ...more });

describe("a redefined req.query", () => {
  test("is what is validated, with its brackets read", async () => {
    const { http } = await start([search({ middleware: [redefine((query) => ({ ...query, n: query.m }))] })]);
    expect((await http.get("/?m=2&filter[tags][]=a&filter[tags][]=b")).body).toEqual({
      n: 2,
      filter: { tags: ["a", "b"] },
    });
    await http.get("/?m=x&n=1").expect(400);
  });

  test("counts after a guard has read the first one", async () => {
    const reads = { query: z.object({ n: z.int() }), run: () => true };
    const { http } = await start([search({ guards: [reads], middleware: [redefine(() => ({ n: 5 }))] })]);
    expect((await http.get("/?n=1")).body).toEqual({ n: 5 });
  });

  test("counts on the app's prototype", async () => {
    const onApp = (app) => Object.defineProperty(app.request, "query", { get: () => ({ n: "3" }) });
    expect((await (await start([search()], { onApp })).http.get("/?n=1")).body).toEqual({ n: 3 });
  });

  test.each([
    ["unchanged", (query) => query],
    ["changed", (query) => ({ ...query, n: "1" })],
  ])("hides neither bad encoding nor too many fields (%s)", async (_, change) => {
    const { http } = await start([search({ before: [redefine(change)], limits: { fields: 2 } })]);
    expect((await http.get("/?q=%ff").expect(400)).body.issues).toMatchObject([{ path: ["q"] }]);
    expect((await http.get("/?a&b&c").expect(400)).body.code).toBe("limit_exceeded");
  });
});

describe("req.body", () => {
  test("is the parsed body, also when that is invalid", async () => {
    const seen = [];
    const logs = (req, res, next) => [res.on("finish", () => seen.push(req.body)), next()];
    const { http } = await start([echo(z.object({ n: z.int() }), { before: [logs] })]);
    await http.post("/").send({ n: 1, more: 2 }).expect(200);
    await http.post("/").send({ n: "x" }).expect(400);
    await expect.poll(() => seen).toEqual([{ n: 1, more: 2 }, { n: "x" }]);
  });

  test("stays the buffer that express.raw made", async () => {
    const handler = ({ req, body }) => ok([String(req.body), body]);
    const { http } = await start([echo(z.array(z.int()), { before: [express.raw({ type: "*/*" })], handler })]);
    expect((await http.post("/").type("json").send("[ 1 ]")).body).toEqual(["[ 1 ]", [1]]);
  });

  test("can be replaced by middleware after a provider has had it read", async () => {
    const doubles = (req, _res, next) => [Object.assign(req, { body: [req.body[0] * 2] }), next()];
    const guards = [provider({ bodyFirst: true, run: (_, next) => next() })];
    const { http } = await start([echo(z.array(z.int()), { guards, middleware: [doubles] })]);
    expect((await http.post("/").send([2])).body).toEqual({ body: [4] });
  });
});

describe("a body that the host has read and kept", () => {
  const options = { limit: "10mb", verify: (req, _res, rawBody) => Object.assign(req, { rawBody }) };
  const before = [express.text(options), express.raw({ ...options, type: "*/*" })];
  const limits = { fileSize: "3mb" };

  test("is under the file limits when it is an upload", async () => {
    const handler = ({ body }) => ok(body.file.size);
    const { http } = await start([echo(z.object({ file: z.file() }), { before, limits, handler })]);
    expect((await http.post("/").attach("file", Buffer.alloc(2e6), "a.bin")).body).toBe(2e6);
    expect((await http.post("/").attach("file", Buffer.alloc(4e6), "a.bin")).body.detail).toContain('"fileSize"');
  });

  test("is a file where the route wants one, though the host made text of it", async () => {
    const { http } = await start([echo(z.file(), { before, limits, handler: ({ body }) => ok(body.size) })]);
    expect((await http.post("/").type("text/plain").send("x".repeat(2e6))).body).toBe(2e6);
  });
});
