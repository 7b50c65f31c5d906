import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { openapi } from "routeform/openapi";
import { call } from "routeform/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod/v3";
import { converters, Schemas } from "../../src/openapi/schemas.js";
import { patternOf } from "../../src/schema/json-pattern.js";
import { random } from "../differential/random.js";
import { generate } from "../differential/schemas.js";
import { echo, get, memoryLogger } from "../support/app.js";

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const bodyIn = (document) => document.paths["/"].post.requestBody.content["application/json"].schema;
const inputOf = (schema) => bodyIn(openapi(echo(z.object({ v: schema }), { accepts: ["json"] }))).properties.v;
const outputOf = (schema) =>
  openapi(get("/", { response: z.object({ v: schema }) })).paths["/"].get.responses[200].content["application/json"]
    .schema.properties.v;
const allows = (json, value) => addFormats(new Ajv2020({ strict: false, logger: false })).validate(json, value);
const Seconds = z.codec(z.number(), z.date(), { decode: (n) => new Date(n * 1000), encode: (date) => date / 1000 });

describe("a default", () => {
  const today = () => new Date().toISOString().slice(0, 10);
  test.each([
    ["the day", z.string().default(today)],
    ["a setting", z.string().default(() => process.platform)],
    ["a list", z.array(z.string()).default(() => [today()])],
    ["a prefault", z.string().prefault(today)],
    ["a catch", z.string().catch(today)],
    ["one of zod/mini", mini._default(mini.string(), today)],
    ["one that throws outside a request", z.string().default(() => undefined.user)],
    ["one in a transform's output, which no client could send", z.string().transform(Number).default(5)],
  ])("is left out if it is %s", (_name, schema) => {
    const { isArray } = Array;
    expect(inputOf(schema)).not.toHaveProperty("default");
    expect(Array.isArray).toBe(isArray);
  });

  test.each([
    [z.string().default("a"), "a"],
    [z.boolean().default(false), false],
    [z.string().nullable().default(null), null],
    [z.array(z.int()).default([1]), [1]],
    [z.object({ a: z.bigint() }).default({ a: 1n }), { a: "1" }],
    [z.date().default(new Date(0)), "1970-01-01T00:00:00.000Z"],
    [Seconds.default(new Date(5000)), 5],
    [z.stringbool().default(false), "false"],
    [z.string().transform(Number).prefault("5"), "5"],
    [z.int().catch(1), 1],
    [mini._default(mini.string(), "a"), "a"],
  ])("that is fixed is given as it would be sent (%#)", (schema, value) => {
    expect(inputOf(schema).default).toEqual(value);
  });

  test("that breaks its own schema is allowed in a response, which has it, and not in a request", () => {
    const schema = z.string().min(2).default("");
    expect(["", "a", "ab"].map((value) => allows(outputOf(schema), value))).toEqual([true, false, true]);
    expect(allows(inputOf(schema), "")).toBe(false);
  });
});

test.each([
  [z.preprocess((value) => value, z.string()), true],
  [z.preprocess(Number, z.number()), true],
  [z.preprocess((value) => value.trim(), z.string()), true],
  [z.preprocess(async (value) => value, z.string()), true],
  [z.preprocess((value) => value, z.string()).nullable(), true],
  [z.preprocess(async (value) => value, z.string()).transform(Number), true],
  [z.union([z.preprocess(async (value) => value, z.string().optional()), z.int()]), false],
  [z.string().optional().pipe(z.string()), true],
  [z.preprocess((value) => value, z.string().optional()), false],
  [z.preprocess((value) => value ?? "a", z.string()), false],
  [z.preprocess((value) => value, z.string().default("a")), false],
  [z.string().catch("a"), false],
])("a field or a body is required just where the route needs it (%#)", async (v, required) => {
  const query = z.object({ v });
  for (const route of [get("/", { query }), get("/", { query: z.preprocess((value) => value, query) })]) {
    expect(openapi(route, { logger: false }).paths["/"].get.parameters[0].required).toBe(required);
    expect((await call(route, {}, { logger: false })).success).toBe(!required);
  }
  expect(openapi(echo(v)).paths["/"].post.requestBody.required).toBe(required);
  expect(bodyIn(openapi(echo(query))).required).toEqual(required ? ["v"] : undefined);
});

test.each([
  [z.int(), { format: "int64", minimum: -(2 ** 53 - 1), maximum: 2 ** 53 - 1 }],
  [z.int().positive(), { format: "int64", exclusiveMinimum: 0, maximum: 2 ** 53 - 1 }],
  [z.int().min(1).max(9), { minimum: 1, maximum: 9 }],
  [z.int32(), { format: "int32", minimum: -(2 ** 31), maximum: 2 ** 31 - 1 }],
  [z.uint32(), { format: "int64", minimum: 0, maximum: 2 ** 32 - 1 }],
])("an integer has its range, and a format that holds it (%#)", (schema, keywords) => {
  expect(inputOf(schema)).toEqual({ type: "integer", ...keywords });
});

test.each([
  [z.bigint().max(1000n), "It has to be at most 1000."],
  [z.uint64(), "It has to be at least 0, at most 18446744073709551615."],
  [z.date().min(new Date(0)).optional().describe("When"), "When\n\nIt has to be at least 1970-01-01T00:00:00.000Z."],
  [z.string().regex(/^é+$/i), "It has to be matched by `/^é+$/i`."],
  [z.httpUrl(), expect.stringMatching(/^It has to be of a protocol matched by `\/\^https\?\$\/`/)],
  [z.string().trim().max(3), "Once trimmed or converted, it has to be of length at most 3."],
  [z.string().trim().pipe(z.email()), "Once trimmed or converted, it has to be in the format email."],
  [z.string().pipe(z.coerce.number().min(1)), "Once trimmed or converted, it has to be at least 1."],
])("what no keyword can say is said in words (%#)", (schema, description) => {
  expect(inputOf(schema).description).toEqual(description);
});

test.each([
  [z.ipv6(), "::ffff:1.2.3.4"],
  [z.cidrv6(), "::ffff:1.2.3.4/96"],
  [z.email({ pattern: z.regexes.unicodeEmail }), "é@example.com"],
  [z.iso.datetime({ local: true }), "2024-01-31T09:30"],
  [z.emoji(), "👍🏽"],
  [z.base64(), ""],
  [z.string().includes("b", { position: 1 }), "\nb"],
  [
    z
      .string()
      .toLowerCase()
      .regex(/^[a-z]+$/),
    "ABC",
  ],
  [z.number().overwrite(Math.round).int(), 1.5],
])("a rare value that a route takes is allowed (%#)", async (v, value) => {
  expect((await call(echo(z.object({ v })), { body: { v: value } })).success).toBe(true);
  expect(allows(inputOf(v), value)).toBe(true);
});

test("a pattern means what its expression does, whatever the flags", () => {
  // biome-ignore format: a table
  const parts = [
    "a", "B", ".", "^", "$", "[a-c]", "[^a]", "[-A]", "[\\w-.]", "[Z-a]", "[^\\W]", "\\-", "\\_", "\\.", "\\d", "\\b", "\\n", "\\cJ",
    "(?<name>a|b)", "(?!A)", "a+", "[\\]k]", "|", "\\/", "\\ ", "[^]",
  ];
  let compared = 0;
  for (let seed = 0; seed < 2000; seed++) {
    const r = random(seed);
    const source = [...new Set(r.times(1, 4, () => r.pick(parts)))].join("");
    const expression = new RegExp(source, [..."gimsy"].filter(() => r.chance(40)).join(""));
    const pattern = new RegExp(patternOf(expression) ?? "no pattern", "u");
    const texts = r.times(20, 20, () => r.times(0, 4, () => r.pick([..."aAbBcCzZK-_.1\n /]"])).join(""));
    const fitting = texts.filter((text) => new RegExp(expression).test(text));
    expect(
      texts.filter((text) => pattern.test(text)),
      `${expression} as ${pattern}`,
    ).toEqual(fitting);
    compared += fitting.length;
  }
  expect(compared).toBeGreaterThan(2000);
  expect(inputOf(z.string().regex(/^[a-z]+$/i)).pattern).toBe("^[A-Za-z]+$");
});

test("what a user wrote on a generated schema is in the document", () => {
  let described = 0;
  for (let seed = 0; seed < 150; seed++) {
    const { real, has } = generate(random(seed));
    if (has.has("unsendable") || has.has("file")) continue;
    const meta = {
      title: "A title",
      description: "Some words",
      examples: [{ $ref: "#/$defs/a", n: seed }],
      "x-own": 1,
    };
    const schema = real.meta(meta);
    for (const json of has.has("transform") ? [inputOf(schema)] : [inputOf(schema), outputOf(schema)]) {
      expect(json, `seed ${seed}`).toMatchObject({ ...meta, description: expect.stringMatching(/^Some words/) });
      described++;
    }
  }
  expect(described).toBeGreaterThan(100);
});

test("descriptions reach a wildcard, a date in a header, and either half of a pipe", () => {
  const headers = z.object({ Expires: z.date().describe("Until") });
  const params = z.object({ rest: z.array(z.string()).describe("The file") });
  const operation = openapi(get("/*rest", { params, response: { body: z.int(), headers } })).paths["/{rest}"].get;
  expect(operation.parameters[0].description).toBe("The file");
  expect(operation.responses[200].headers.Expires.description).toBe("Until");
  expect(inputOf(z.string().transform(Number).pipe(z.number().describe("Count"))).description).toBe("Count");
});

describe("a discriminator", () => {
  const member = (kind, id) => z.object({ kind }).meta({ id });
  const [Card, Bank] = [member(z.literal("card"), "Card"), member(z.enum(["bank", "wire"]), "Bank")];
  const of = (...members) => inputOf(z.discriminatedUnion("kind", members)).discriminator;

  test.each([
    ["described", Card.describe("By card")],
    ["refined", Card.refine(Boolean)],
    ["lazy", z.lazy(() => Card)],
    ["readonly", Card.readonly()],
  ])("maps a member that is %s", (_name, card) => {
    const mapping = { card: ref("Card").$ref, bank: ref("Bank").$ref, wire: ref("Bank").$ref };
    expect(of(card, Bank)).toEqual({ propertyName: "kind", mapping });
  });

  test.each([
    ["has no id", Card.extend({ more: z.int() })],
    ["has a number for a tag", member(z.literal(1), "One")],
    ["may lack its tag", member(z.literal("cash").optional(), "Cash")],
  ])("is absent if a member %s", (_name, other) => {
    expect(of(other, Bank)).toBeUndefined();
  });
});

test("a field is not read-only where the route reads it, nor write-only where it sends it", () => {
  const fields = { id: z.string().meta({ readOnly: true }), password: z.string().meta({ writeOnly: true }) };
  const User = z.object(fields).meta({ id: "User" });
  const { schemas } = openapi(echo(User, { response: User }), { logger: false }).components;
  const type = "string";
  expect(schemas.User.properties).toEqual({ id: { type, readOnly: true }, password: { type } });
  expect(schemas.UserInput.properties).toEqual({ id: { type }, password: { type, writeOnly: true } });
});

test("a record of listed keys needs each, unless its value takes `undefined`", () => {
  const values = [z.string().optional(), z.exactOptional(z.string())];
  expect(values.map((value) => inputOf(z.record(z.enum(["a"]), value)).required)).toEqual([undefined, ["a"]]);
});

test("named strict objects take each other's keys in an intersection", () => {
  const [A, B] = ["a", "b"].map((key) => z.strictObject({ [key]: z.string() }).meta({ id: key }));
  const values = [{ a: "", b: "" }, { a: "" }, { a: "", b: "", c: "" }];
  expect(values.map((value) => allows(inputOf(A.and(B)), value))).toEqual([true, false, false]);
});

describe("a schema from a zod with a registry of its own", () => {
  /** Moves the metadata out of the shared registry, to where such a zod keeps it. */
  function older(schema, meta) {
    schema._zod.version = { major: 4, minor: 1, patch: 5 };
    return meta ? Object.defineProperty(schema, "meta", { value: () => meta }) : schema;
  }

  test("keeps its id and its descriptions", () => {
    const User = older(z.object({ name: older(z.string(), { description: "Shown" }) }), { id: "User" });
    expect(openapi(echo(User)).components.schemas.User.properties.name).toEqual({
      type: "string",
      description: "Shown",
    });
  });

  test.each([
    ["zod/mini", echo(older(mini.string()))],
    ["zod 3", get("/", { openapi: { "x-shape": z3.object({ a: z3.string() }) } })],
  ])("is warned of if it cannot be read, as one of %s", (_name, route) => {
    const { logger, lines } = memoryLogger();
    expect(JSON.stringify(openapi(route, { logger }))).not.toContain("_def");
    expect(lines).toMatchObject([{ code: "unsupported_zod", msg: expect.stringContaining("zod 3") }]);
  });
});

describe("schemas that refer to each other", () => {
  function web(count, name) {
    const all = Array.from({ length: count }, (_, at) => {
      const link = (step) => z.lazy(() => all[(at * step + 1) % count]).optional();
      const last = at === count - 1 ? { n: z.int().default(1) } : {};
      return name(z.object({ next: link(1), far: link(7), farther: link(31), ...last }), at);
    });
    const schemas = new Schemas(converters());
    return schemas.plain(
      schemas.componentsOf({ input: schemas.use(all[0], "input"), output: schemas.use(all[0], "output") }),
    );
  }

  test("are each written once for a side, however long their chain, and all split if one differs", () => {
    const schemas = web(3000, (schema, at) => schema.meta({ id: `S${at}` }));
    expect(Object.keys(schemas)).toHaveLength(6000);
    expect([schemas.S5.properties.next, schemas.S5Input.properties.next]).toEqual([ref("S6"), ref("S6Input")]);
  });

  test("make a document that grows with their number, though they have no ids", () => {
    const [small, large] = [400, 800].map((count) => JSON.stringify(web(count, (schema) => schema)).length);
    expect(large / small).toBeLessThan(2.5);
  });

  test("keep a part that doubles at each level from doubling the document", () => {
    const doubled = Array.from({ length: 40 }).reduce((part) => z.object({ a: part, b: part }), z.string());
    const document = openapi({ routes: [] }, { openapi: { components: { schemas: { Doubled: doubled } } } });
    expect(JSON.stringify(document).length).toBeLessThan(1_000_000);
    expect(document.components.schemas.Doubled.required).toEqual(["a", "b"]);
  });
});

test("a format that takes capitals is stated even where the text is put in lower case first", () => {
  const lowered = z.string().toLowerCase();
  expect(inputOf(lowered.check(z.email()))).toMatchObject({ format: "email", pattern: z.regexes.email.source });
  expect(allows(inputOf(lowered.check(z.email({ pattern: /^[a-z]+@[a-z.]+$/ }))), "A@B.CO")).toBe(true);
});
