import { QueryClient } from "@tanstack/query-core";
import Decimal from "decimal.js";
import fc from "fast-check";
import { envelope, fail, ok, reply, scope } from "routeform";
import { CallError, createClient, isStream, mockFetch, reconnect, unwrap } from "routeform/client";
import { content, contract, contractClient, router } from "routeform/contract";
import { createQueries } from "routeform/query";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { serveForTest } from "../support/app.js";
import { Closed, ledger, OutOfCredit, Seconds } from "./ledger.js";
import { Response } from "./platform.js";
import { collect, drained } from "./support.js";

const at = new Date(86_400_000);
const entry = { amount: 2n ** 64n, at, due: new Date(5000), paid: null };

async function serving(contracts, handlers, options) {
  const { url } = await serveForTest(scope().implement(contracts, handlers), options);
  return contractClient(contracts, { baseUrl: url });
}

async function* words(credit) {
  for (const text of ["a", "b", "c"]) {
    if (credit-- === 0) throw OutOfCredit({ details: { renews: at, secret: 1 } });
    yield { event: "word", data: { text, at } };
  }
}

const handlers = {
  read: ({ params, query }) =>
    params.day > 0
      ? ok([params.day, ...(query.until ?? [])].map((due) => ({ ...entry, due })))
      : fail(Closed({ details: { since: at, at } })),
  add: ({ body }) =>
    body.note ? reply.json({ at: at.toJSON() }, { status: 202 }) : reply.json({ ...entry, ...body }, { status: 201 }),
  lines: () => reply.lines([entry, entry]),
  chat: ({ body }) => (body.stream ? reply.events(words(body.credit)) : ok({ text: "abc", at })),
};

describe.each([
  ["problem details", undefined],
  ["envelope", envelope],
])("contractClient, in %s", (_name, format) => {
  test("decodes data by its status, lines and a router's errors, and encodes what it sends", async () => {
    const client = await serving(ledger, handlers, { format });
    const { data } = await client.get("/ledger/days/:day", { params: { day: entry.due }, query: { until: [at, 7] } });
    expect(data).toEqual([entry.due, at, new Date(7000)].map((due) => ({ ...entry, due })));
    const { error } = await client.get("/ledger/days/:day", { params: { day: 0 } });
    expect([error.details, error.headers.has("x-request-id")]).toEqual([{ since: at, at }, true]);
    expect((await client.post("/ledger/entries", { body: { amount: 1n, due: at } })).data).toEqual({
      ...entry,
      amount: 1n,
      due: at,
    });
    expect((await client.post("/ledger/entries", { body: { amount: 1n, due: 1, note: "a" } })).data).toEqual({
      at: at.toJSON(),
    });
    expect(await collect(unwrap(await client.get("/ledger/lines")))).toEqual([entry, entry]);
    expect((await client.get("/ledger/days/:day", { params: { day: at }, headers: { Accept: "text/csv" } })).data).toBe(
      "1",
    );
    expect((await client.method("HEAD")("/ledger/days/:day", { params: { day: at } })).status).toBe(200);
  });

  test("a chat gives JSON or events, and runs out of credit midway, as its stub does", async () => {
    const fetch = mockFetch({
      "POST /ledger/chat": ({ body, events }) => (body.stream ? events(words(body.credit)) : { text: "abc", at }),
    });
    for (const client of [
      await serving(ledger, handlers, { format }),
      contractClient(ledger, { baseUrl: "", fetch }),
    ]) {
      const chat = async (stream, credit) => unwrap(await client.post("/ledger/chat", { body: { stream, credit } }));
      const [whole, streamed] = [await chat(false, 9), await chat(true, 9)];
      expect([whole, isStream(whole), isStream(streamed)]).toEqual([{ text: "abc", at }, false, true]);
      expect(await collect(streamed)).toEqual(await collect(words(9)));
      const { items, error } = await drained(await chat(true, 2));
      expect([items.length, error instanceof CallError, error.code, error.status]).toEqual([
        2,
        true,
        "out_of_credit",
        402,
      ]);
      expect(error.details).toEqual({ renews: at });
    }
  });
});

const slowly = (make) => async (value) => make(await new Promise((resolve) => setTimeout(resolve, 0, value)));
const Cents = z.codec(z.int(), z.number().max(100), {
  decode: (cents) => cents / 100,
  encode: (euros) => Math.round(euros * 100),
});
const Money = z.codec(z.string(), z.instanceof(Decimal), { decode: (text) => new Decimal(text), encode: String });
const Day = z.codec(z.iso.date(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toJSON().slice(0, 10),
});
const Link = z.codec(z.url(), z.instanceof(URL), { decode: slowly((text) => new URL(text)), encode: slowly(String) });
const Dates = z.codec(z.array(z.date()), z.set(z.date()), {
  decode: (list) => new Set(list),
  encode: (set) => [...set],
});
const Shout = z.codec(z.string(), z.string(), { decode: (text) => `${text}!`, encode: (text) => text.slice(0, -1) });
const Renamed = z.codec(z.object({ made_at: Seconds }), z.object({ madeAt: z.date() }), {
  decode: (sent) => ({ madeAt: sent.made_at }),
  encode: (own) => ({ made_at: own.madeAt }),
});
const Nested = z.lazy(() => z.union([Seconds, z.array(Nested), z.object({ in: Nested })]));
const tagged = (kind, value) => z.object({ kind: z.literal(kind), value });

/** Sends a value to a real server, and gives what its handler and then the client have made of it. */
async function roundTrip(schema, value) {
  let seen: unknown;
  const Box = z.object({ value: schema });
  const client = await serving(contract({ method: "POST", path: "/", body: Box, response: Box }), ({ body }) => {
    seen = body.value;
    return ok(body);
  });
  const { data, error } = await client.post("/", { body: { value } });
  return error ?? [seen, data.value];
}

describe("a value comes back from the server as it was", () => {
  test.each([
    ["a date beside text", z.array(z.union([z.date(), z.string()])), [at, "soon"]],
    ["a bigint beside a number", z.array(z.union([z.number(), z.bigint(), z.literal("none")])), [1n, 1, "none"]],
    ["a bigint literal", z.literal([1n, 2n]), 2n],
    ["members told apart by a format", z.array(z.union([z.email(), Day])), ["a@b.co", at]],
    ["members told apart by keys", z.union([z.object({ a: z.string() }), z.object({ b: z.date() })]), { b: at }],
    [
      "members told apart by a tag",
      z.union([tagged("a", z.date()), tagged("b", z.string())]),
      { kind: "b", value: at.toJSON() },
    ],
    [
      "nested discriminated unions",
      z.discriminatedUnion("kind", [tagged("a", z.int()), z.discriminatedUnion("kind", [tagged("b", Seconds)])]),
      { kind: "b", value: at },
    ],
    [
      "wrappers",
      z.tuple([Seconds.nullable(), Seconds.default(at).readonly(), z.date().catch(at)], Cents),
      [null, at, at, 0.5],
    ],
    ["records", z.record(Shout, z.object({}).catchall(Seconds)), { "a!": { constructor: at } }],
    [
      "an intersection",
      z.object({ a: Shout, b: Seconds }).and(z.object({ a: Shout, c: z.date() })),
      { a: "a!", b: at, c: at },
    ],
    [
      "an intersection in a union",
      z.union([
        z.object({ a: z.int(), b: z.int() }).and(z.object({ c: Seconds })),
        z.object({ a: z.int(), b: z.int() }),
      ]),
      { a: 1, b: 2, c: at },
    ],
    ["recursion", Nested, [at, { in: [{ in: at }] }]],
    [
      "instances, and async codecs",
      z.tuple([Money, Link, z.stringbool()]),
      [new Decimal("0.1"), new URL("http://localhost/"), true],
    ],
    [
      "codecs within codecs",
      z.tuple([Dates, Renamed, Seconds.pipe(z.date().min(at))]),
      [new Set([at]), { madeAt: at }, at],
    ],
    ["a codec after a check", z.string().length(10).pipe(Day), at],
    ["what has no type", z.tuple([z.unknown(), z.iso.datetime()]), [at.toJSON(), at.toJSON()]],
  ])("%s", async (_what, schema, value) => {
    expect(await roundTrip(schema, value)).toEqual([value, value]);
  });

  test("a codec's sent form is taken too, but an output that fails a check is never mistaken for it", async () => {
    expect((await roundTrip(z.tuple([Day, Money, Renamed]), ["1970-01-02", "0.1", { made_at: 86_400 }]))[1]).toEqual([
      at,
      new Decimal("0.1"),
      { madeAt: at },
    ]);
    expect((await roundTrip(Cents, 500)).code).toBe("validation_failed");
  });
});

const answering = (response, json) =>
  contractClient(contract({ method: "GET", path: "/", response }), {
    baseUrl: "",
    fetch: async () => new Response(json, { headers: { "content-type": "application/json" } }),
  }).get("/");

test("generated answers are decoded as zod decodes them", async () => {
  const iso = fc.date({ noInvalidDate: true }).map((date) => date.toJSON());
  const asCodec = (text, out, decode) => z.codec(z.string().regex(text), out, { decode, encode: String });
  // Each has the schema for the client, the same for zod's own parse of JSON, and its JSON.
  const same = (schema, json) => ({ schemas: [schema, schema], json });
  const leaves = [
    { schemas: [z.date(), asCodec(/Z$/, z.date(), (text) => new Date(text))], json: iso },
    { schemas: [z.bigint(), asCodec(/^-?\d+$/, z.bigint(), BigInt)], json: fc.bigInt().map(String) },
    same(z.string(), fc.oneof(iso, fc.string())),
    same(Shout, fc.string()),
    same(Seconds, fc.nat()),
    same(Link, fc.constant("http://localhost/a")),
  ];
  const around = (a, b) => {
    const both = (make, json) => ({ schemas: [0, 1].map((side) => make(a.schemas[side], b.schemas[side])), json });
    const has = (key, one) => fc.record({ [key]: one.json });
    const kinds = fc.oneof(...[a, b].map((one, kind) => fc.record({ kind: fc.constant(kind), value: one.json })));
    return [
      both((x) => z.array(x), fc.array(a.json, { maxLength: 2 })),
      both((x) => z.lazy(() => x.nullable()), fc.option(a.json)),
      both((x, y) => z.tuple([x, y]), fc.tuple(a.json, b.json)),
      both((x) => z.record(z.string(), x), fc.dictionary(fc.constantFrom("a", "toString"), a.json)),
      both((x, y) => z.object({ a: x, b: y.optional() }), fc.record({ a: a.json, b: b.json }, { requiredKeys: ["a"] })),
      both((x, y) => z.object({ a: x }).and(z.object({ b: y })), fc.record({ a: a.json, b: b.json })),
      both((x, y) => z.union([z.object({ a: x }), z.object({ b: y })]), fc.oneof(has("a", a), has("b", b))),
      both((x, y) => z.union([tagged(0, x), tagged(1, y)]), kinds),
      both((x, y) => z.discriminatedUnion("kind", [tagged(0, x), tagged(1, y)]), kinds),
    ];
  };
  const shapes = (depth) =>
    depth === 0
      ? fc.constantFrom(...leaves)
      : fc.tuple(shapes(depth - 1), shapes(depth - 1), fc.nat(8)).map(([a, b, index]) => around(a, b)[index]);
  const cases = shapes(3).chain(({ schemas, json }) => json.map((value) => [schemas, JSON.stringify(value)]));
  await fc.assert(
    fc.asyncProperty(cases, async ([[schema, oracle], json]) => {
      expect((await answering(schema, json)).data).toEqual(await oracle.parseAsync(JSON.parse(json)));
    }),
    { seed: 24, numRuns: 300 },
  );
});

describe("what a newer server sends passes through", () => {
  const iso = at.toJSON();
  const Level = z.codec(z.enum(["lo"]), z.int(), { decode: () => 0, encode: () => "lo" });
  const Known = z.strictObject({
    at: z.date(),
    state: z.enum(["open"]),
    name: z
      .string()
      .max(1)
      .refine(() => false),
  });
  const newer = { state: "shut", name: "long", more: iso };
  test.each([
    ["a field, an enum value and a longer text", Known, { ...newer, at: iso }, { ...newer, at }],
    [
      "the same within a union",
      z.union([z.literal("none"), z.object({ id: z.int() }), Known]),
      { ...newer, at: iso },
      { ...newer, at },
    ],
    ["a tag", z.discriminatedUnion("kind", [tagged("a", z.date())]), { kind: "b", value: iso }],
    ["a tag in a plain union", z.union([tagged("a", z.date()), tagged("b", Shout)]), { kind: "c", value: iso }],
    [
      "values of other types",
      z.tuple([z.date(), z.date(), z.bigint(), Seconds, Level, z.stringbool()]),
      [null, "never", "1.5", "now", "hi", "maybe", 1],
    ],
    [
      "a key named __proto__",
      z.record(z.string(), z.date()),
      JSON.parse(`{"__proto__":"${iso}"}`),
      Object.fromEntries([["__proto__", at]]),
    ],
    ["and a gap in a list is undefined again", z.array(z.date().optional()), [null, iso], [undefined, at]],
  ])("%s", async (_what, schema, sent, expected = sent) => {
    expect((await answering(schema, JSON.stringify(sent))).data).toEqual(expected);
  });
});

test("a union of recursive members looks at each level once", async () => {
  let checks = 0;
  const name = z.string().refine(() => ++checks);
  const Deep = z.lazy(() =>
    z.union([z.object({ name, in: Deep }), z.object({ name, in: Deep, at: z.date() }), z.null()]),
  );
  const nest = (depth, when) => (depth ? { name: "a", at: when, in: nest(depth - 1, when) } : null);
  expect((await answering(Deep, JSON.stringify(nest(100, at)))).data).toEqual(nest(100, at));
  expect(checks).toBeLessThanOrEqual(200);
});

test("a codec that throws fails the call by name, and reconnect does not ask again", async () => {
  expect((await answering(Money, '"much"')).error).toMatchObject({
    code: "unexpected_response",
    status: 200,
    message: expect.stringContaining("DecimalError"),
    body: "much",
  });
  expect(await roundTrip(Day, new Date(8e15))).toMatchObject({ code: "validation_failed" });
  const Odd = z.codec(z.int(), z.date(), { decode: Date, encode: () => JSON.parse("{") });
  expect(await roundTrip(Odd, at)).toMatchObject({ code: "validation_failed", status: 0, issues: [{ in: "body" }] });
  const Late = z.codec(z.int(), z.int(), { decode: slowly(() => JSON.parse("{")), encode: Number });
  expect((await answering(z.tuple([Late, Money]), '[1,"much"]')).error.code).toBe("unexpected_response");
  const fetch = mockFetch({
    "GET /": ({ events }) =>
      events([
        { event: "new", data: "1" },
        { event: "paid", data: "much" },
      ]),
  });
  const watch = contract({ method: "GET", path: "/", response: content.events({ paid: Money }) });
  const { items, error } = await drained(
    unwrap(await contractClient(watch, { baseUrl: "", fetch, use: [reconnect()] }).get("/")),
  );
  expect([items, error.code]).toEqual([[{ event: "new", data: "1" }], "unexpected_response"]);
});

test.each([
  [["form"], z.object({ a: z.int() }), { a: 1 }, "application/x-www-form-urlencoded"],
  [["multipart"], z.object({ a: z.int() }), { a: 1 }, "multipart/form-data"],
  [["multipart/form-data"], z.object({ a: z.int() }), { a: 1 }, "multipart/form-data"],
  [["form", "json"], z.object({ a: z.null() }), { a: null }, "application/json"],
  [["application/merge-patch+json"], z.object({ a: z.int() }), { a: 1 }, "application/merge-patch+json"],
  [["text"], z.string(), "é", "text/plain"],
  [["text/*"], z.string(), "é", "text/plain"],
  [["text/csv"], z.string(), "é", "text/csv"],
  [[{ type: "application/xml", as: "text" }], z.string(), "<a/>", "application/xml"],
  [["image/png"], z.instanceof(Uint8Array).transform((bytes) => Uint8Array.from(bytes)), Uint8Array.of(1), "image/png"],
  [["json", "text/csv"], z.string(), "é", "text/csv", { "Content-Type": "text/csv" }],
  [
    ["json", "form"],
    z.object({ a: z.int() }),
    { a: 1 },
    "application/x-www-form-urlencoded",
    { "Content-Type": "application/x-www-form-urlencoded" },
  ],
])("a router that accepts %j needs no bodyType", async (accepts, schema, body, type, headers) => {
  let seen: unknown;
  const tree = router({ accepts, routes: { put: contract({ method: "PUT", path: "/", body: schema }) } });
  const put = (input) => {
    seen = [input.body, input.req.get("content-type").split(";")[0]];
    return ok();
  };
  expect([(await (await serving(tree, { put })).put("/", { body, headers })).error, seen]).toEqual([
    undefined,
    [body, type],
  ]);
});

test("queries cache decoded data, and a stub's error has its details encoded for either client", async () => {
  const queries = createQueries(await serving(ledger, handlers));
  const day = { params: { day: entry.due } };
  expect(await new QueryClient().fetchQuery(queries.query("/ledger/days/:day", day))).toEqual([entry]);
  const fetch = mockFetch({ "GET /ledger/days/:day": ({ fail }) => fail(Closed({ details: { since: at, at } })) });
  const ask = async (client) => (await client.get("/ledger/days/:day", day)).error.details;
  expect(await ask(contractClient(ledger, { baseUrl: "", fetch }))).toEqual({ since: at, at });
  expect(await ask(createClient({ baseUrl: "", fetch }))).toEqual({ since: 86_400, at: at.toJSON() });
});

test.each([
  ["a loose record", z.looseRecord(z.string().regex(/^n/), z.bigint())],
  ["a record beside an object", z.record(z.string().regex(/^n/), z.bigint()).and(z.object({ zip: z.string() }))],
  ["one in a union", z.union([z.null(), z.record(z.literal("n"), z.bigint())]).and(z.object({ zip: z.string() }))],
])("%s converts only the values of its own keys", async (_name, response) => {
  const api = router({ routes: { read: contract({ method: "GET", path: "/", response }) } });
  const client = await serving(api, { read: () => ok({ n: 1n, zip: "0123" }) });
  expect((await client.get("/")).data).toEqual({ n: 1n, zip: "0123" });
});
