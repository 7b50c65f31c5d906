// What a schema means for a response, where that takes more than the differential test's generated values to show.
import { ok } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";

async function sent(response, data) {
  const app = await start([get("/", { response, handler: () => ok(data) })]);
  const { status, body } = await app.http.get("/");
  return status === 200 ? body : `${status}: ${app.faults()[0]?.err.message}`;
}

const Seconds = z.codec(z.int(), z.date(), { decode: (n) => new Date(n * 1000), encode: (date) => date / 1000 });
const at = new Date(5000);

class User {
  name = "Ann";
  hash = "secret";
  toJSON() {
    return { name: this.name };
  }
}

class Id {
  toString() {
    return "abc";
  }
}

describe("toJSON", () => {
  const name = z.string();
  const open = [
    z.looseObject({ name }),
    z.object({}).catchall(z.string()),
    z.record(z.string(), z.string()),
    z.looseRecord(z.string().regex(/^n/), z.string()),
    z.object({ name }).and(z.looseObject({})),
    z.union([z.int(), z.looseObject({ name })]),
    z.discriminatedUnion("name", [z.looseObject({ name: z.literal("Ann") })]),
    z.looseObject({ name, at: Seconds.optional() }).refine((user) => !("hash" in user)),
  ];

  test.each(open)("runs before an open schema reads the object (%#)", async (schema) => {
    const literal = { ...new User(), toJSON: User.prototype.toJSON };
    expect(await sent(z.array(schema), [new User(), literal])).toEqual([{ name: "Ann" }, { name: "Ann" }]);
  });

  test("never runs after the check", async () => {
    const data = { toJSON: () => ({ name: "Ann", toJSON: () => ({ name: 7, hash: "secret" }) }) };
    expect(await sent(z.looseObject({ name }), data)).toEqual({ name: "Ann" });
  });

  test("does not hide a field that a plain object schema names", async () => {
    expect(await sent(z.object({ hash: z.string() }), new User())).toEqual({ hash: "secret" });
  });
});

test.each(["date", "string", "number", "boolean", "bigint"])(
  "z.coerce.%s makes nothing of null or undefined",
  async (type) => {
    const field = z.coerce[type]();
    const schema = z.object({ a: z.union([field, z.null()]), b: z.union([field, z.undefined()]) });
    expect(await sent(schema, { a: null, b: undefined })).toEqual({ a: null });
    expect(await sent(z.object({ a: field }), { a: null })).toMatch(/^500/);
  },
);

test("an id object is sent under z.coerce.string(), and the log of one under z.string() points to a codec", async () => {
  expect(await sent(z.object({ id: z.coerce.string() }), { id: new Id() })).toEqual({ id: "abc" });
  expect(await sent(z.object({ id: z.uuid().nullable() }), { id: new Id() })).toMatch(
    /id: .*instance of Id.*z\.codec\(\) from z\.string\(\)/,
  );
  expect(await sent(z.number(), new Id())).toContain("z.codec() from z.number()");
  expect(await sent(z.iso.datetime(), at)).toContain("z.date()");
});

const refined = z.object({ a: z.int().refine((n) => n > 5) });

test.each([
  [z.email().default(""), undefined, ""],
  [z.object({ email: z.email() }).catch({ email: "" }), 7, { email: "" }],
  [z.union([refined, z.object({ a: z.int(), b: z.int() })]), { a: 1, b: 2 }, { a: 1, b: 2 }],
  [z.string().overwrite((text) => `${text}!`), "a", "a!"],
  [z.string().trim().pipe(z.email()), " a@b.co ", "a@b.co"],
  [z.string().pipe(z.coerce.number()), 42, 42],
  [z.object({ n: z.string() }).pipe(z.object({ n: z.coerce.number() })), { n: 42, x: 1 }, { n: 42 }],
  [z.iso.date().pipe(z.coerce.date()), at, at.toISOString()],
  [z.success(z.string()), false, false],
])("a field is the same beside a codec as alone (%#)", async (field, value, expected) => {
  expect(await sent(z.object({ field }), { field: value })).toEqual({ field: expected });
  expect(await sent(z.object({ field, at: Seconds }), { field: value, at })).toEqual({ field: expected, at: 5 });
});

const Stamped = z.object({ at: Seconds, note: z.string().optional() });
const Keys = z.codec(z.string(), z.string(), { decode: (key) => key.slice(1), encode: (key) => `$${key}` });

test.each([
  [z.union([Stamped.refine((one) => one.at > at), Stamped.extend({ b: z.int() })]), { at, b: 1 }, { at: 5, b: 1 }],
  [z.union([Seconds, z.date()]), new Date(1500), "1970-01-01T00:00:01.500Z"],
  [z.object({ a: Seconds.refine((date) => date > at).default(at) }), {}, { a: 5 }],
  [
    z.object({ a: z.object({ at: Seconds, email: z.email() }).default({ at, email: "" }) }),
    {},
    { a: { at: 5, email: "" } },
  ],
  [z.array(Seconds.catch(at)), ["x", new Date(0)], [5, 0]],
  [Stamped.overwrite((one) => ({ ...one, at })), { at: new Date(0) }, { at: 5 }],
  [Stamped.superRefine((one) => void delete one.note), { at, note: "secret" }, { at: 5 }],
  [z.array(Stamped).superRefine((all) => void Object.assign(all[0], { at })), [{ at: new Date(0) }], [{ at: 5 }]],
  [z.object({ at: Seconds, by: z.string().nullable() }).default({ at, by: null }), undefined, { at: 5, by: null }],
  [Seconds.pipe(z.date().min(at)), at, 5],
  [z.record(Keys, Seconds), { a: at }, { $a: 5 }],
  [Stamped.and(Stamped).refine((one) => one.at instanceof Date), { at }, { at: 5 }],
])("what is encoded is what was checked (%#)", async (schema, data, expected) => {
  expect(await sent(schema, data)).toEqual(expected);
});

describe("a union whose earlier member strips a later one's fields", () => {
  const id = z.int();
  const [Short, Long] = [z.object({ id }), z.object({ id: z.int(), email: z.string() })];
  const warnings = async (response) =>
    (await start([get("/", { response })])).lines.filter(({ level }) => level === "warn").map(({ msg }) => msg);

  test.each([
    [z.union([Short, Long]), "email"],
    [z.object({ users: z.array(z.null().or(Short).or(Long)) }), "email"],
    [z.union([z.array(Short), z.array(Long)]), "email"],
    [z.union([z.object({ user: Short }), z.object({ user: Long })]), "user.email"],
    [
      z.union([
        z.object({ ok: z.boolean(), at: Seconds.optional() }),
        z.object({ ok: z.literal(false), why: z.string() }),
      ]),
      "why",
    ],
  ])("is warned of at start-up (%#)", async (response, field) => {
    expect(await warnings(response)).toEqual([
      expect.stringMatching(`${field} may never be sent.*Fix: Put the member`),
    ]);
  });

  test.each([
    z.union([Long, Short]),
    z.union([Short.strict(), Long]),
    z.union([Short.loose(), Long]),
    z.union([Short.refine(() => false), Long]),
    z.union([z.object({ id: z.string() }), Long]),
    z.union([z.object({ id: z.uuid() }), z.object({ id: z.email(), more: id })]),
    z.union([Short.extend({ kind: z.literal("a") }), Long.extend({ kind: z.literal("b") })]),
    z.union([z.object({ data: z.null() }), z.object({ data: Short, more: id })]),
  ])("and no other is (%#)", async (response) => {
    expect(await warnings(response)).toEqual([]);
  });
});
