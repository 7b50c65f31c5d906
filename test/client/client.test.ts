import express from "express";
import fc from "fast-check";
import { content, envelope, ok, reply } from "routeform";
import { createClient } from "routeform/client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, listen } from "../support/app.js";
import { shop } from "../support/shop.js";
import { Headers } from "./platform.js";
import { abortedAfter, clientFor, collect, scripted } from "./support.js";

const epoch = "1970-01-01T00:00:00.000Z";
const item = { name: "Tea", price: { amount: 2n ** 64n, currency: "EUR" }, createdAt: new Date(0) };

describe.each([
  ["problem details", undefined],
  ["envelope", envelope],
])("in %s", (_name, format) => {
  test("case 22: a success has the data as it was on the wire, its status and its headers", async () => {
    const client = await clientFor(shop, {
      format,
      client: { headers: async () => ({ authorization: "Bearer staff" }) },
    });
    const result = await client.post("/shop/items", { body: item });
    expect(result.data).toEqual({
      name: "Tea",
      price: { amount: "18446744073709551616", currency: "EUR" },
      stocked: true,
      createdAt: epoch,
    });
    expect([result.success, result.status, result.headers.get("location"), result.meta]).toEqual([
      true,
      201,
      "/shop/items/2",
      format && { fresh: true },
    ]);
  });

  test("case 18: an error has its code, status, details and issues", async () => {
    const client = await clientFor(shop, { format });
    const remove = async (token) =>
      (
        await client.delete("/shop/items/:itemId", {
          params: { itemId: 1 },
          headers: { authorization: `Bearer ${token}` },
        })
      ).error;
    expect([await remove("wrong"), await remove("guest"), await remove("staff")]).toMatchObject([
      { code: "unauthorized", status: 401 },
      { code: "forbidden", status: 403 },
      undefined,
    ]);
    expect(await client.get("/shop/items/:id", { params: { id: 2 } })).toMatchObject({
      success: false,
      status: 404,
      error: {
        code: "item_not_found",
        message: "Item not found",
        details: { id: 2, since: epoch },
        requestId: expect.any(String),
      },
    });
    expect((await client.get("/shop/items/:id", { params: { id: 1.5 } })).error.issues).toMatchObject([
      { in: "params", path: ["id"] },
    ]);
  });

  test("uploads, downloads, pages and events", async () => {
    const client = await clientFor(shop, { format });
    expect(
      (await client.post("/shop/photos", { body: { photo: new File(["a\nb"], 'é "1".png'), width: 5 } })).data,
    ).toEqual({ name: 'é "1".png', text: "a\nb", width: 5 });
    const { data: file } = await client.get("/shop/files/*path", { params: { path: ["a/b", "c"] } });
    expect([file instanceof Blob, await file.text()]).toEqual([true, '["a/b","c"]']);
    expect([
      (await client.get("/shop/pages{/:n}")).data,
      (await client.get("/shop/pages{/:n}", { params: { n: "2" } })).data,
    ]).toEqual(["<p>1", "<p>2"]);
    expect(await collect((await client.get("/shop/ticks", { query: { room: "a" } })).data)).toEqual([
      { event: "tick", data: { at: epoch }, id: "1" },
      { event: "note", data: "two\nlines\u2028é" },
    ]);
    expect(await client.method("HEAD")("/shop/items")).toMatchObject({ success: true, data: undefined });
  });
});

test("a custom format is read by readError and readData", async () => {
  const format = {
    error: { schema: z.unknown(), body: ({ code }) => ({ oops: code }) },
    success: { schema: (data) => data, body: ({ data }) => ({ result: data }) },
  };
  const client = await clientFor(get("/"), {
    format,
    client: { readError: (body) => ({ code: body.oops }), readData: (body) => body.result },
  });
  expect([(await client.get("/")).data, (await client.get("/none")).error]).toMatchObject([
    "done",
    { code: "not_found", status: 404 },
  ]);
});

test.each([
  ["form", z.object({ a: z.array(z.int()) }), { a: [1] }],
  ["multipart", z.object({ a: z.null(), b: z.string() }), { a: null, b: "\uFEFFx\ny" }],
  ["text", z.string(), "\uFEFFé\n"],
])("bodyType sends a body as %s", async (bodyType, schema, body) => {
  expect((await (await clientFor(echo(schema, { accepts: [bodyType] }))).post("/", { body, bodyType })).data).toEqual({
    body,
  });
});

test("text and JSON that are offered as downloads keep their types", async () => {
  const headers = { "Content-Disposition": "attachment" };
  const client = await clientFor({
    routes: [
      get("/csv", { handler: () => reply.text("a,b", { type: "csv", headers }) }),
      get("/json", { handler: () => reply.json([1], { headers }) }),
    ],
  });
  expect([(await client.get("/csv")).data, (await client.get("/json")).data]).toEqual(["a,b", [1]]);
});

test("a manual reply is read as its route declares", async () => {
  const client = await clientFor(
    get("/", { response: content.html(), handler: () => reply.manual((res) => res.send("<p>")) }),
  );
  expect((await client.get("/")).data).toBe("<p>");
});

test("testClient keeps cookies when asked to", async () => {
  const setting = (a) => () => reply.noContent({ cookies: { a, b: "2" } });
  const routes = [
    get("/set", { handler: setting("1") }),
    get("/clear", { handler: setting(null) }),
    get("/", { handler: ({ req }) => ok(req.headers.cookie) }),
  ];
  const seen = [];
  for (const [keepCookies, paths] of [
    [false, ["/set"]],
    [true, ["/set"]],
    [true, ["/set", "/clear"]],
  ]) {
    const client = await clientFor({ routes }, { keepCookies });
    for (const path of paths) await client.get(path);
    seen.push((await client.get("/")).data);
  }
  expect(seen).toEqual([undefined, "a=1; b=2", "b=2"]);
});

test("bytes go as bytes, and a body whose optional file is left out is accepted", async () => {
  const bytes = await clientFor(
    echo(z.instanceof(Uint8Array), { accepts: ["bytes"], handler: ({ body }) => ok([...body]) }),
  );
  expect((await bytes.post("/", { body: new Uint8Array([0, 255]) })).data).toEqual([0, 255]);
  const optional = await clientFor(echo(z.object({ file: z.file().optional(), n: z.int() })));
  expect((await optional.post("/", { body: { n: 1 } })).data).toEqual({ body: { n: 1 } });
});

test("a FormData goes as multipart, whatever content type the client shares", async () => {
  const schema = z.object({ n: z.int(), tags: z.array(z.string()), file: z.file() });
  const handler = async ({ body }) => ok({ ...body, file: await body.file.text() });
  const client = await clientFor(echo(schema, { handler }), {
    client: { headers: { "Content-Type": "application/json" } },
  });
  const file = new File(["x"], "a.txt");
  const form = new FormData();
  for (const pair of [
    ["n", "1"],
    ["tags", "a"],
    ["tags", "b"],
    ["file", file],
  ])
    form.append(...pair);
  for (const body of [form, { n: 1, tags: ["a", "b"], file }]) {
    expect((await client.post("/", { body })).data).toEqual({ n: 1, tags: ["a", "b"], file: "x" });
  }
});

test.each([
  ["Headers", (pairs) => new Headers(pairs)],
  ["a Map", (pairs) => new Map(pairs)],
  ["a list of pairs", (pairs) => pairs],
])("headers may be %s, for the client, from its function, and for a call", async (_what, make) => {
  const shared = make([
    ["a", "shared"],
    ["b", "shared"],
  ]);
  for (const headers of [shared, () => shared, async () => shared]) {
    const { client, requests } = await scripted([200], { headers });
    await client.get("/", { headers: make([["B", "own"]]) });
    expect(requests[0].headers).toMatchObject({ a: "shared", b: "own" });
  }
});

describe("a call never throws", () => {
  const answering = async (handler) => createClient({ baseUrl: (await listen(express().use(handler))).url }).get("/");

  test("case 23: a 204 with a JSON content type is a success without data", async () => {
    expect(
      await answering((_req, res) => res.writeHead(204, { "Content-Type": "application/json" }).end()),
    ).toMatchObject({ success: true, status: 204, data: undefined });
  });

  test.each([
    [502, "html", "<h1>Bad gateway</h1>"],
    [200, "html", "<h1>Sign in to the Wi-Fi</h1>"],
    [200, "json", '{"cut":'],
    [400, "json", "null"],
  ])("a %i of %s from something else is unexpected_response", async (status, type, text) => {
    const { error } = await answering((_req, res) => res.status(status).type(type).send(text));
    expect(error).toMatchObject({ code: "unexpected_response", status, body: text === "null" ? null : text });
  });

  test("a dropped connection is network_error, before or within the body", async () => {
    expect(await answering((req) => req.socket.destroy())).toMatchObject({
      status: 0,
      error: { code: "network_error" },
    });
    expect((await answering((req, res) => res.type("json").write("[", () => req.socket.destroy()))).error.code).toBe(
      "network_error",
    );
  });

  test("a signal gives aborted", async () => {
    const { url } = await listen(express().use(() => {}));
    expect((await createClient({ baseUrl: url }).get("/", { signal: abortedAfter(10) })).error.code).toBe("aborted");
  });
});

describe("events", () => {
  test("leaving the loop closes the server's source", async () => {
    let signal: AbortSignal;
    async function* source(given) {
      signal = given;
      yield { event: "a", data: 1 };
      await new Promise(() => {});
    }
    for await (const _event of (await (await clientFor(get("/", { handler: () => reply.events(source) }))).get("/"))
      .data)
      break;
    await expect.poll(() => signal.aborted).toBe(true);
  });

  test("a stream that breaks off makes the loop throw", async () => {
    async function* source() {
      yield { event: "a", data: "x".repeat(300_000) };
      throw new Error("broke");
    }
    await expect(
      collect((await (await clientFor(get("/", { handler: () => reply.events(source) }))).get("/")).data),
    ).rejects.toThrow();
  });
});

describe("what the client sends arrives unchanged or is refused", () => {
  test.each([
    ["/:a", { params: { a: ".." } }],
    ["/:a", { params: { a: "" } }],
    ["/:a", {}],
    ["/:a", { params: { a: ["x", ""] } }],
    ["/*a", { params: { a: [] } }],
    ["/x{/:a}{/:b}", { params: { b: "1" } }],
    ["/x{/:a/:b}", { params: { b: "1" } }],
    ["/", { query: { a: null } }],
    ["/", { query: { a: [undefined] } }],
    ["/", { query: { a: "\ud800" } }],
    ["/", { query: { a: { "b]": 1 } } }],
    ["/", { headers: { a: " padded" } }],
    ["/", { headers: { a: "日本" } }],
    ["/", { headers: { a: ["x,y"] } }],
    ["/", { body: { a: Number.NaN } }],
    ["/", { body: { a: new Set([1]) } }],
    ["/", { body: [undefined] }],
    ["/", { body: { a: new Date(Number.NaN) } }],
    ["/", { body: { a: new File([], "a/b") } }],
  ])("%s with %j is refused before it is sent", async (path, input) => {
    const { error, status } = await createClient({ baseUrl: "", fetch: () => expect.unreachable() }).post(path, input);
    expect([status, error.code, error.issues[0].code]).toEqual([0, "validation_failed", "unsendable"]);
  });

  const Values = z.object({
    text: z.string(),
    n: z.number(),
    on: z.boolean().optional(),
    at: z.date(),
    big: z.bigint(),
    texts: z.array(z.string()),
    rows: z.array(z.object({ ns: z.array(z.int()), label: z.string().optional() })),
    map: z.record(z.string(), z.string()),
  });
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string({ unit: fc.constantFrom(..."a1.,-%/\\?#&=+ \r\n\"'{}:*") }),
  );
  const plain = { noNullPrototype: true };
  const values = fc.record(
    {
      text,
      n: fc.double({ noNaN: true, noDefaultInfinity: true }).filter((n) => !Object.is(n, -0)),
      on: fc.option(fc.boolean(), { nil: undefined }),
      at: fc.date({ min: new Date(0), max: new Date("9999-01-01Z"), noInvalidDate: true }),
      big: fc.bigInt(),
      texts: fc.array(text, { maxLength: 3 }),
      rows: fc.array(
        fc.record({ ns: fc.array(fc.integer(), { maxLength: 3 }), label: fc.option(text, { nil: undefined }) }, plain),
        { maxLength: 2 },
      ),
      map: fc.dictionary(text, text, { maxKeys: 2, ...plain }),
    },
    plain,
  );

  test("params, query and body round-trip, as JSON and beside a file", async () => {
    let seen: unknown;
    const path = "/:one/:name.:ext/*rest";
    const handler = async ({ params, query, body: { file, ...body } }) => {
      seen = { params, query, body, file: await file?.text() };
      return ok();
    };
    const client = await clientFor(
      echo(Values.extend({ file: z.file().optional() }), { path, query: Values, handler }),
    );
    const word = text.filter(Boolean);
    const params = fc.record(
      { one: word, name: word, ext: word, rest: fc.array(word, { minLength: 1, maxLength: 3 }) },
      plain,
    );
    let arrived = 0;
    await fc.assert(
      fc.asyncProperty(
        fc.record(
          { params, query: values, body: values, file: fc.option(fc.string(), { nil: undefined, freq: 2 }) },
          plain,
        ),
        async (given) => {
          const file = given.file === undefined ? undefined : new File([given.file], "f");
          const { error } = await client.post(path, { ...given, body: { ...given.body, file } });
          if (error) return void expect(error.status, JSON.stringify(error)).toBe(0);
          arrived++;
          expect(seen).toEqual(given);
        },
      ),
      { seed: 5, numRuns: 400 },
    );
    expect(arrived).toBeGreaterThan(300);
  });
});
