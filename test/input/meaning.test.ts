// What a schema means for a request, where that takes more than the differential test's generated values to show.
import express from "express";
import { ok } from "routeform";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { echo, start } from "../support/app.js";

const FORM = "application/x-www-form-urlencoded";

/** Gives what the handler saw, or the issues. */
async function send(schema, body, type = "application/json", options = {}) {
  let seen: unknown;
  const handler = (input) => {
    seen = input.body;
    return ok();
  };
  const app = await start([echo(schema, { handler, ...(type === FORM && { accepts: ["form"] }) })], options);
  const response = await app.fetch("/", { method: "POST", body, headers: type ? { "content-type": type } : {} });
  return { status: response.status, seen, issues: response.ok ? undefined : (await response.json()).issues };
}

describe("z.coerce later in a pipe", () => {
  test.each([
    [z.iso.datetime({ local: true }).pipe(z.coerce.date()), "2024-01-31T09:30:00"],
    [z.string().pipe(z.coerce.date()), "31 January 2024 09:30 UTC"],
    [z.string().regex(/^0x/).pipe(z.coerce.number()), "0x10"],
    [z.string().pipe(z.coerce.bigint()), " 0b11 "],
    [z.number().pipe(z.coerce.date()), 1.5],
    [z.int().pipe(z.coerce.boolean()), 2],
    [z.object({ at: z.string() }).pipe(z.object({ at: z.coerce.date() })), { at: "2024-01-31T09:30" }],
    [z.codec(z.string(), z.coerce.date(), { decode: (text) => `${text} UTC`, encode: String }), "May 5 2024"],
  ])("gives what zod gives (%#)", async (schema, value) => {
    expect((await send(schema, JSON.stringify(value))).seen).toEqual(schema.parse(value));
  });

  test.each([
    [z.coerce.boolean(), "false", false],
    [z.coerce.boolean(), "banana", undefined],
    [z.coerce.number(), " ", undefined],
    [z.coerce.number(), null, undefined],
    [z.coerce.number(), "9007199254740993", undefined],
    [z.coerce.date(), "2023-02-30", undefined],
  ])("still invents nothing (%#)", async (schema, value, seen) => {
    expect((await send(z.string().nullable().pipe(schema), JSON.stringify(value))).seen).toBe(seen);
  });
});

test.each([
  z.instanceof(File).refine((file) => file.size > 0),
  z.instanceof(File).describe("A photo").optional(),
  z.instanceof(Blob).check(z.property("size", z.number().max(9))),
  z.custom((value) => value instanceof File),
])("a test for File makes an upload, however it is refined (%#)", async (file) => {
  const form = new FormData();
  form.set("file", new File(["abc"], "a.txt"));
  expect((await send(z.object({ file }), form, "")).seen.file.name).toBe("a.txt");
});

describe("a JSON number with more digits than a double holds", () => {
  const BIG = 9007199254740993n;
  const tagged = (type, id) => z.object({ type: z.literal(type), id });

  test.each([
    [z.object({ id: z.int64() }), `{"id":${BIG}}`, { id: BIG }],
    [z.object({ id: z.int64() }), '{"id":42}', { id: 42n }],
    [z.int64(), ` -${BIG} `, -BIG],
    [z.int64(), `${BIG}.0`, BIG],
    [z.array(z.uint64().nullable()), `[${BIG},null,${BIG - 1n},"${BIG}"]`, [BIG, null, BIG - 1n, BIG]],
    [
      z.record(z.string(), z.tuple([z.number(), z.coerce.bigint()])),
      `{"\\"1":[${BIG},${BIG}]}`,
      { '"1': [2 ** 53, BIG] },
    ],
    [
      z.array(z.coerce.string()),
      `[${BIG},0.12345678901234567891,1000000000000000000000,1.50]`,
      [`${BIG}`, "0.12345678901234567891", `${10n ** 21n}`, "1.5"],
    ],
    [z.object({ id: z.literal(BIG) }), `{"id":${BIG}}`, { id: BIG }],
    [z.array(z.union([z.int(), z.string(), z.bigint()])), `[1,${BIG}]`, [1, BIG]],
    [z.array(z.union([z.bigint(), z.number()])), `[42,"42",${BIG},1.00000000000000000001]`, [42, 42n, BIG, 1]],
    [z.union([z.object({ id: z.bigint() }), z.object({ id: z.number() })]), '{"id":42}', { id: 42 }],
    [z.union([tagged("a", z.bigint()), tagged("b", z.number())]), '{"type":"a","id":42}', { type: "a", id: 42n }],
    [
      z.looseObject({ id: z.bigint(), any: z.unknown() }),
      `{"id":${BIG},"any":[${BIG}],"x":${BIG}}`,
      { id: BIG, any: [2 ** 53], x: 2 ** 53 },
    ],
    [z.object({ id: z.bigint() }).and(z.looseObject({})), `{"id":${BIG}}`, { id: BIG }],
  ])("is exact where the schema can keep it (%#)", async (schema, text, seen) => {
    expect(await send(schema, text)).toEqual({ status: 204, seen });
  });

  test.each([
    [z.bigint(), "[1.00000000000000000001]"],
    [z.bigint(), `[${"9".repeat(1001)}]`],
    [z.int64(), `[${2n ** 63n}]`],
    [z.union([z.string(), z.bigint()]), "[0.12345678901234567891]"],
  ])("is otherwise refused (%#)", async (item, text) => {
    expect((await send(z.array(item), text)).status).toBe(400);
  });

  test("is refused by name where an earlier parser has lost them", async () => {
    const schema = z.object({ a: z.int64(), b: z.coerce.string() });
    const { issues } = await send(schema, `{"a":${BIG},"b":${BIG}}`, undefined, {
      onApp: (app) => app.use(express.json()),
    });
    expect(issues.map(({ message }) => message)).toEqual(Array(2).fill(expect.stringContaining("lost digits")));
  });
});

describe("wording", () => {
  const schema = z.object({ n: z.int(), either: z.union([z.int(), z.date()]), own: z.int("Mine") });
  const messages = async (config) => {
    const before = { customError: undefined, ...z.config() };
    onTestFinished(() => void z.config(before));
    z.config(config);
    return (await send(schema, "n=x&either=x&own=x", FORM)).issues.map(({ message }) => message);
  };

  test("follows the app's customError, where that has something to say", async () => {
    const customError = ({ code }) => (code === "invalid_union" ? "Neither" : undefined);
    expect(await messages({ customError })).toEqual([expect.stringContaining("a decimal number"), "Neither", "Mine"]);
  });

  test("follows the app's locale", async () => {
    const worded = await messages(z.locales.de());
    expect(worded).toEqual(
      schema.safeParse({ n: "x", either: "x", own: "x" }).error.issues.map(({ message }) => message),
    );
  });
});

test.each([
  [z.string().max(2), '"secret"', { code: "too_big", maximum: 2, inclusive: true, origin: "string" }],
  [
    z.array(z.any()).length(2),
    '["secret"]',
    { code: "too_small", minimum: 2, inclusive: true, exact: true, origin: "array" },
  ],
  [z.bigint().gt(5n), "1", { code: "too_small", minimum: "5", inclusive: false, origin: "bigint" }],
  [z.int().multipleOf(5), "1", { code: "not_multiple_of", divisor: 5 }],
  [z.string().startsWith("a"), '"secret"', { code: "invalid_format", format: "starts_with", prefix: "a" }],
  [z.string().regex(/^a/), '"secret"', { code: "invalid_format", format: "regex", pattern: "/^a/" }],
  [z.enum(["a", "b"]), '"secret"', { code: "invalid_value", values: ["a", "b"] }],
  [
    z.string().refine(() => false, { params: { rule: "taken", most: 1n } }),
    '"secret"',
    { code: "custom", params: { rule: "taken", most: "1" } },
  ],
  [z.string().refine(() => false, { params: { world: globalThis } }), '"secret"', { code: "custom" }],
  [
    z.string().superRefine((input, context) => context.addIssue({ code: "custom", input, received: input })),
    '"secret"',
    { code: "custom" },
  ],
])("an issue has what its check asked for, and never the input (%#)", async (schema, text, facts) => {
  expect((await send(schema, text)).issues).toEqual([{ in: "body", path: [], message: expect.any(String), ...facts }]);
});

test.each([
  [z.string().min(1), "a[length][x]=1", FORM],
  [z.string().min(1), '{"a":{"length":{"toString":1,"valueOf":1}}}', undefined],
  [z.any().check(z.maxLength(1)), '{"a":{"length":{"toString":1,"valueOf":1}}}', undefined],
  [z.int(), "a[constructor][name][x]=1", FORM],
  [z.int().or(z.null()), "a[constructor][name][x]=1", FORM],
])("an object made to trip zod up is a 400 (%#)", async (a, text, type) => {
  expect((await send(z.object({ a }), text, type)).status).toBe(400);
});

test("a key that objects inherit is not taken for given in a record either", async () => {
  expect((await send(z.record(z.enum(["valueOf"]), z.int().optional()), "{}")).status).toBe(204);
});

test("a list of itself takes a lone value once", async () => {
  const Lists = z.array(z.union([z.lazy(() => Lists), z.int()]));
  expect((await send(z.object({ a: Lists }), "a=1", FORM)).seen).toEqual({ a: [1] });
  expect((await send(z.object({ a: Lists }), "a=x", FORM)).status).toBe(400);
});

test("an async refinement holds in each alternative of a recursive union", async () => {
  const of = z.array(z.lazy(() => Filter));
  const operators = ["and", "or"].map((op) => z.object({ op: z.literal(op), of }));
  const Filter = z.union([...operators, z.string().refine(async (text) => text === "ok")]);
  const filter = (leaf) => JSON.stringify({ op: "or", of: [{ op: "or", of: [leaf] }] });
  expect([(await send(Filter, filter("ok"))).status, (await send(Filter, filter("no"))).status]).toEqual([204, 400]);
});

test("a record behind any wrapper still shares its keys with the other side of an intersection", async () => {
  const side = (pattern) => z.lazy(() => z.record(z.string().regex(pattern), z.int()).readonly());
  const value = Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`k${at}`, 1]));
  expect((await send(side(/^a/).and(side(/^k/)), JSON.stringify(value))).seen).toEqual(value);
});
