import { createHmac, randomBytes } from "node:crypto";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import express from "express";
import { guard, ok, router } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, start } from "../support/app.js";
import { dial, head, rawRequest } from "../support/socket.js";

async function post(app, body, type = "application/json", headers = {}) {
  const response = await app.fetch("/", { method: "POST", body, headers: { "content-type": type, ...headers } });
  return { status: response.status, ...(await response.json()) };
}

const Named = z.object({ name: z.string() });

describe("JSON", () => {
  test("dates and bigints are read from strings, and nothing else is converted", async () => {
    const schema = z.object({ at: z.array(z.date()), big: z.bigint().nullable(), n: z.int(), on: z.boolean() });
    const app = await start([
      echo(schema, { handler: ({ body }) => ok({ year: body.at[0].getUTCFullYear(), next: body.big + 1n }) }),
    ]);
    expect(await post(app, '{"at":["2024-01-31T09:30:00Z"],"big":"9007199254740993","n":1,"on":true}')).toEqual({
      status: 200,
      year: 2024,
      next: "9007199254740994",
    });
    const { issues } = await post(app, '{"at":[1700000000],"big":1.5,"n":"1","on":"true"}');
    expect(issues.map(({ path }) => path[0])).toEqual(["at", "big", "n", "on"]);
  });

  test("z.coerce gets the safe reading", async () => {
    const app = await start([
      echo(z.object({ n: z.coerce.number(), on: z.coerce.boolean(), text: z.coerce.string() })),
    ]);
    expect((await post(app, '{"n":"5","on":"false","text":7}')).body).toEqual({ n: 5, on: false, text: "7" });
    expect((await post(app, '{"n":null,"on":"banana"}')).issues).toHaveLength(3);
  });

  test("a key that objects inherit is not taken for given", async () => {
    const app = await start([echo(z.object({ constructor: z.string().optional() }))]);
    expect(await post(app, "{}")).toEqual({ status: 200, body: {} });
  });

  test.each(["application/vnd.api+json", "Application/JSON; charset=utf8", 'application/json;charset="UTF-8"'])(
    "%s is JSON",
    async (type) => {
      expect((await post(await start([echo(Named)]), '{"name":"é"}', type)).body).toEqual({ name: "é" });
    },
  );

  test("case 10: another type is a 415 that names the accepted ones, and the handler does not run", async () => {
    const app = await start([echo(Named, { accepts: ["json", "form"], handler: () => expect.unreachable() })]);
    expect(await post(app, '{"name":"a"}', "text/plain")).toMatchObject({
      status: 415,
      code: "unsupported_media_type",
      detail:
        'The Content-Type "text/plain" is not accepted: send application/json or application/x-www-form-urlencoded',
    });
    expect(
      (await rawRequest(app.port, "POST /", { "Transfer-Encoding": "chunked" }, "2\r\n{}\r\n0\r\n\r\n")).body.detail,
    ).toContain("no Content-Type");
  });

  test.each([
    [Named.optional(), 200],
    [undefined, 200],
    [Named, 400],
  ])("case 11: an empty body is absent (%#)", async (schema, status) => {
    const app = await start([echo(schema)]);
    expect((await post(app, "")).status).toBe(status);
    expect((await rawRequest(app.port, "POST /", { "Transfer-Encoding": "chunked" }, "0\r\n\r\n")).status).toBe(status);
  });

  test.each([
    ['{"a":', "not valid JSON"],
    ["{'a':1}", "not valid JSON"],
    ['{"a":1,"b":{"a":1},"\\u0061" :2}', 'the key "a" twice'],
    ['{"a":[{"__proto__":{"admin":true}}]}', "__proto__"],
  ])("case 12: %s is a 400 that names the cause", async (text, words) => {
    expect(await post(await start([echo(z.unknown())]), text)).toMatchObject({
      status: 400,
      code: "malformed_body",
      detail: expect.stringContaining(words),
    });
  });

  test("text that only looks like a repeated key is left alone", async () => {
    const value = { a: '"a": {', b: { a: "} :" }, c: [{ a: 1 }, { a: "\\" }] };
    expect((await post(await start([echo(z.unknown())]), JSON.stringify(value))).body).toEqual(value);
  });
});

describe("a body as tools save it", () => {
  const text = '{\r\n  "name": "Zoë’s €5"\r\n}\r\n';
  const utf16 = (mark) => Buffer.from(mark + text, "utf16le");
  const windows1252 = Buffer.from('{"name":"Zo\xeb\x92s \x805"}', "latin1");

  test.each([
    ["CRLF", Buffer.from(text), ""],
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`), ""],
    ["UTF-16LE with a mark", utf16("\uFEFF"), ""],
    ["UTF-16BE with a mark", utf16("\uFEFF").swap16(), ""],
    ["UTF-16LE without one", utf16(""), ""],
    ["UTF-16BE declared only as UTF-16", utf16("").swap16(), "; charset=utf-16"],
    ["a mark that contradicts the declaration", utf16("\uFEFF"), "; charset=utf-8"],
    ["declared Windows-1252", windows1252, "; charset=windows-1252"],
    ["declared Latin-1", windows1252, "; charset=ISO-8859-1"],
  ])("%s gives the same as a clean one", async (_what, bytes, charset) => {
    expect((await post(await start([echo(Named)]), bytes, `application/json${charset}`)).body).toEqual({
      name: "Zoë’s €5",
    });
  });

  test.each([
    ["an undeclared code page", windows1252, "", 400, "name its charset"],
    ["ASCII with high bytes", windows1252, "; charset=us-ascii", 400, "not valid US-ASCII"],
    ["truncated UTF-16", utf16("\uFEFF").subarray(0, -1), "", 400, "not valid UTF-16LE"],
    ["invalid Shift_JIS", Buffer.from('"\x82"', "latin1"), "; charset=shift_jis", 400, "not valid SHIFT_JIS"],
    ["an unknown charset", Buffer.from(text), "; charset=klingon", 415, '"klingon"'],
    ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), "", 415, "UTF-32"],
  ])("%s is refused, with the cause", async (_what, bytes, charset, status, words) => {
    expect(await post(await start([echo(Named)]), bytes, `application/json${charset}`)).toMatchObject({
      status,
      detail: expect.stringContaining(words),
    });
  });
});

describe("compression", () => {
  test.each([
    ["gzip", gzipSync],
    ["deflate", deflateSync],
    ["br", brotliCompressSync],
  ])("%s is undone, within the limit", async (encoding, compress) => {
    const app = await start([echo(Named)]);
    const send = (bytes) => post(app, bytes, "application/json", { "content-encoding": encoding });
    const packed = compress('{"name":"a"}');
    expect((await send(packed)).body).toEqual({ name: "a" });
    const chunked = {
      "Content-Type": "application/json",
      "Content-Encoding": encoding,
      "Transfer-Encoding": "chunked",
    };
    expect((await rawRequest(app.port, "POST /", chunked, "0\r\n\r\n")).body.issues[0].message).toContain(
      "received undefined",
    );
    expect((await send(packed.subarray(0, -4))).detail).toContain(`not valid ${encoding}`);
    expect((await send(Buffer.concat([packed, Buffer.from("\0more")]))).detail).toContain(`not valid ${encoding}`);
    expect((await send(compress(Buffer.alloc(3_000_000, " ")))).status).toBe(413);
  });

  test("megabytes that unpack to nothing are refused, and those that do not shrink are not", async () => {
    const app = await start([
      echo(z.instanceof(Uint8Array), {
        accepts: ["bytes"],
        limits: { body: "9mb" },
        handler: ({ body }) => ok({ size: body.length }),
      }),
    ]);
    const send = (bytes) => post(app, bytes, "application/octet-stream", { "content-encoding": "gzip" });
    expect((await send(Buffer.concat(Array(100_000).fill(gzipSync(""))))).detail).toContain("yields no data");
    expect((await send(gzipSync(randomBytes(8_000_000)))).size).toBe(8_000_000);
  });

  test("an unknown encoding is a 415", async () => {
    expect(
      await post(await start([echo(Named)]), "{}", "application/json", { "content-encoding": "lzma" }),
    ).toMatchObject({ status: 415, detail: expect.stringContaining("lzma") });
  });
});

describe("limits", () => {
  const ofSize = (bytes) => JSON.stringify("x".repeat(bytes - 2));

  test("the body may be exactly 1 MiB, and the refusal names the limit", async () => {
    const app = await start([echo(z.string())]);
    expect((await post(app, ofSize(2 ** 20))).status).toBe(200);
    expect(await post(app, ofSize(2 ** 20 + 1))).toMatchObject({
      status: 413,
      code: "payload_too_large",
      detail: 'The body is over the "body" limit of 1 MiB',
    });
  });

  test("the nearest of route, router and app wins, limit by limit", async () => {
    const at = (path, limits) => echo(z.unknown(), { path, limits });
    const { http } = await start(
      [at("/app"), router({ limits: { body: "2kb" }, routes: [at("/router"), at("/route", { body: 10 })] })],
      { limits: { body: "1 KiB", depth: 2 } },
    );
    const refusal = async (path, body) => (await http.post(path).type("json").send(body)).body.detail;
    expect(await refusal("/app", ofSize(5000))).toContain("1 KiB");
    expect(await refusal("/router", ofSize(5000))).toContain("2 KiB");
    expect(await refusal("/route", ofSize(5000))).toContain("10 bytes");
    expect(await refusal("/route", "[[[]]]")).toContain('"depth" limit of 2');
  });

  test("the nearest `accepts` and `parseQuery` win too", async () => {
    const layer = (name, type) => ({ accepts: [type], parseQuery: () => ({ name }) });
    const at = (path, more) =>
      echo(z.unknown(), {
        path,
        query: z.object({ name: z.string() }),
        handler: ({ query }) => ok(query.name),
        ...more,
      });
    const { http } = await start(
      [
        at("/app"),
        router({ ...layer("router", "form"), routes: [at("/router"), at("/route", layer("route", "json"))] }),
      ],
      layer("app", "text"),
    );
    for (const [name, type] of [
      ["app", "text"],
      ["router", "form"],
      ["route", "json"],
    ]) {
      expect((await http.post(`/${name}`).type(type).send("1")).body).toBe(name);
      await http.post(`/${name}`).type("png").send("1").expect(415);
    }
  });

  test("deep JSON never reaches a recursive schema", async () => {
    const Nested = z.lazy(() => z.array(Nested));
    const app = await start([echo(Nested)]);
    const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
    expect((await post(app, nested(128))).status).toBe(200);
    expect(await post(app, nested(100_000))).toMatchObject({ status: 400, code: "limit_exceeded" });
  });

  test("an announced excess is refused before the body is sent", async () => {
    const { socket, until } = await dial((await start([echo(Named)])).port);
    socket.write(head("POST /", { "Content-Type": "application/json", "Content-Length": 10 ** 10 }));
    await until(/^HTTP\/1.1 413.*1 MiB/s);
  });

  test.each(["close", "keep-alive"])(
    "a client that sends all before it reads still gets the refusal (%s)",
    async (Connection) => {
      const { socket, until } = await dial((await start([echo(Named)])).port);
      const chunk = `100000\r\n${" ".repeat(2 ** 20)}\r\n`;
      socket.pause();
      const request = `${head("POST /", { Connection, "Content-Type": "application/json", "Transfer-Encoding": "chunked" })}${chunk.repeat(20)}0\r\n\r\n`;
      expect(await new Promise((resolve) => socket.write(request, resolve))).toBeFalsy();
      socket.resume();
      await until(/^HTTP\/1.1 413/);
    },
  );

  const many = (item) => Array(20_000).fill(item);
  const keyed = (item) => Object.fromEntries(many(item).map((value, index) => [`k${index}`, value]));

  test.each([
    ["wrong types in an array", z.array(z.int()), many("x")],
    ["failed checks in an array", z.array(z.int().min(5)), many(1)],
    ["wrong values in a record", z.record(z.string(), z.int().min(5)), keyed(1)],
    ["wrong keys in a record", z.record(z.uuid(), z.int()), keyed(1)],
    ["unknown keys", z.strictObject({}), keyed(1)],
    ["a catchall", z.object({}).catchall(z.string()), keyed(1)],
    ["async checks", z.object({ a: z.array(z.int().refine(async () => false)) }), { a: many(1) }],
  ])("%s: at most 100 issues are listed", async (_what, schema, value) => {
    const { status, issues } = await post(await start([echo(schema)]), JSON.stringify(value));
    expect([status, issues.length]).toEqual([400, 100]);
  });

  test("checking stops soon after the hundredth issue, and a collection's refinement never sees unchecked items", async () => {
    let checked = 0;
    const item = z.int().refine(() => ++checked < 0);
    const app = await start([echo(z.array(z.array(item)).refine(() => expect.unreachable()))]);
    expect((await post(app, JSON.stringify(Array(100).fill(Array(1000).fill(1))))).status).toBe(400);
    expect(checked).toBeLessThan(250);
  });

  test("keys that the other side of an intersection accepts do not count as issues", async () => {
    const side = (pattern) => z.record(z.string().regex(pattern), z.int());
    const app = await start([echo(side(/^a/).and(side(/^k/)))]);
    const value = Object.fromEntries(Object.entries(keyed(1)).slice(0, 300));
    expect((await post(app, JSON.stringify(value))).body).toEqual(value);
  });

  test("stopping early in one alternative neither passes nor fails the others", async () => {
    const schema = z
      .object({ a: z.union([z.array(z.int()), z.array(z.string())]), b: z.array(z.int()) })
      .refine(() => true);
    const app = await start([echo(schema)]);
    expect((await post(app, JSON.stringify({ a: many("x"), b: [1] }))).body.a).toHaveLength(20_000);
    expect((await post(app, JSON.stringify({ a: many("x"), b: ["y"] }))).issues).toMatchObject([{ path: ["b", 0] }]);
  });
});

describe("forms, text and bytes", () => {
  const FORM = "application/x-www-form-urlencoded";
  const Profile = z.object({
    name: z.string().default(""),
    age: z.int().optional(),
    news: z.boolean().default(false),
    ids: z.array(z.int()).default([]),
  });

  test("a form is read as a browser sends it", async () => {
    const app = await start([echo(Profile, { accepts: ["form"] })]);
    expect((await post(app, "name=Zo%C3%AB+A%0D%0AB&age=&news=on&ids=1&ids=2", FORM)).body).toEqual({
      name: "Zoë A\r\nB",
      news: true,
      ids: [1, 2],
    });
    expect((await post(app, "", FORM)).body).toEqual({ name: "", news: false, ids: [] });
  });

  test("a form's charset is honoured, and bytes invalid in it are refused", async () => {
    const app = await start([echo(Profile, { accepts: ["form"] })]);
    expect((await post(app, "name=Zo%EB", `${FORM}; charset=iso-8859-1`)).body.name).toBe("Zoë");
    expect((await post(app, Buffer.from("\uFEFFname=Zoë\r\n", "utf16le"), FORM)).body.name).toBe("Zoë");
    expect((await post(app, "name=Zo%EB", FORM)).issues).toMatchObject([{ in: "body", path: ["name"] }]);
    expect((await post(app, "ids=1&".repeat(1001), FORM)).detail).toContain('"fields" limit');
  });

  test("text is decoded", async () => {
    const app = await start([echo(z.string(), { accepts: ["text"] })]);
    expect((await post(app, Buffer.from("\uFEFFa,é\r\n"), "text/csv")).body).toBe("a,é\r\n");
    expect((await post(app, Buffer.from([0xff]), "text/plain")).code).toBe("malformed_body");
  });

  test("bytes of any type arrive as they are", async () => {
    const app = await start([
      echo(z.instanceof(Uint8Array), { accepts: ["bytes"], handler: ({ body }) => ok({ body: [...body] }) }),
    ]);
    expect((await post(app, Buffer.from([0xff, 0xfe, 0]), "image/png")).body).toEqual([255, 254, 0]);
  });
});

describe("rawBody", () => {
  const sign = (bytes) => createHmac("sha256", "key").update(bytes).digest("hex");
  const signed = guard({ run: async ({ req, rawBody }) => sign(await rawBody()) === req.headers["x-signature"] });
  const routes = [echo(z.object({ a: z.int() }), { guards: [signed] })];
  const text = '{ "a": 1 }';
  const send = (app, body) => post(app, body, "application/json", { "x-signature": sign(text) });

  test("case 14: the guard gets the exact bytes, and the handler the parsed body", async () => {
    const app = await start(routes);
    expect((await send(app, text)).body).toEqual({ a: 1 });
    expect((await send(app, '{"a":1}')).status).toBe(401);
  });

  test("after a parser that kept no bytes it is a fault that says what to do", async () => {
    const app = await start(routes, { onApp: (server) => server.use(express.json()) });
    expect((await send(app, text)).status).toBe(500);
    expect(app.faults()[0].err.message).toContain("req.rawBody");
  });

  test.each([
    [express.raw({ type: "*/*" })],
    [express.json({ verify: (req, _res, rawBody) => Object.assign(req, { rawBody }) })],
  ])("finds the bytes that an earlier parser kept (%#)", async (parser) => {
    expect((await send(await start(routes, { onApp: (server) => server.use(parser) }), text)).body).toEqual({ a: 1 });
  });
});

describe("after an earlier parser", () => {
  const onApp = (app) => app.use(express.json(), express.urlencoded({ extended: true }));

  test("its result is converted, validated and limited", async () => {
    const app = await start(
      [echo(z.object({ n: z.int() }), { accepts: ["json", "form"], limits: { depth: 2, body: 50 } })],
      { onApp },
    );
    expect((await post(app, '{"n":1,"x":2}')).body).toEqual({ n: 1 });
    expect((await post(app, "n=1", "application/x-www-form-urlencoded")).body).toEqual({ n: 1 });
    expect((await post(app, '{"n":"1"}')).code).toBe("validation_failed");
    expect((await post(app, '{"n":[[1]]}')).code).toBe("limit_exceeded");
    expect((await post(app, `{"n":1}${" ".repeat(50)}`)).status).toBe(413);
  });

  test("a body of which middleware has taken a part is a fault, not a shorter body", async () => {
    const app = await start([
      echo(z.int(), { before: [(req, _res, next) => req.once("data", () => req.pause() && next())] }),
    ]);
    const { socket, until } = await dial(app.port);
    socket.write(`${head("POST /", { "Content-Type": "application/json", "Content-Length": 4 })}12`);
    await until(/^HTTP\/1.1 500/);
  });

  test("an empty body is still absent, another type still a 415, and a type that it skipped is read here", async () => {
    const app = await start([echo(z.object({ n: z.int() }).optional())], { onApp });
    expect(await post(app, "")).toEqual({ status: 200 });
    expect((await post(app, "n=1", "application/x-www-form-urlencoded")).status).toBe(415);
    expect((await post(app, '{"n":1}', "application/ld+json")).body).toEqual({ n: 1 });
  });
});
