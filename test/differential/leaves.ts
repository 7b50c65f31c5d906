// Every type of zod that has no children, and every check.
import { z } from "zod";
import { after, COERCE, combine, counted, READ } from "./twins.js";

const DAY = new Date("2024-01-31T00:00:00Z");
const WORDS = ["a", "ab", " Ab ", "a.pdf", "a\nb", "é😀", "12", "true", "2024-01-31", "A B"];
const NUMBERS = [0, 1, 2, -3, 1.5, 10, 4_000_000_000];

const JWT = `${btoa('{"alg":"HS256","typ":"JWT"}')}.e30.x`;
// biome-ignore format: a table
const FORMATS = [
  [z.email(), "a@b.co"], [z.guid(), "123e4567-e89b-12d3-a456-426614174000"], [z.uuid(), "123e4567-e89b-12d3-a456-426614174000"],
  [z.url(), " https://a.example/x"], [z.httpUrl(), "https://a.example"], [z.url({ normalize: true }), "HTTP://A.example"],
  [z.emoji(), "😀"], [z.nanoid(), "a".repeat(21)], [z.cuid(), "cabcdefgh"], [z.cuid2(), "abc"], [z.ulid(), "0".repeat(26)],
  [z.xid(), "a".repeat(20)], [z.ksuid(), "a".repeat(27)], [z.iso.datetime(), "2024-01-31T09:30:00Z"],
  [z.iso.date(), "2024-01-31"], [z.iso.time(), "09:30"], [z.iso.duration(), "P1D"], [z.ipv4(), "127.0.0.1"], [z.ipv6(), "::1"],
  [z.mac(), "00:11:22:33:44:55"], [z.cidrv4(), "127.0.0.0/8"], [z.cidrv6(), "::1/128"], [z.base64(), "YQ=="],
  [z.base64url(), "YQ"], [z.e164(), "+15550100100"], [z.creditCard(), "4111111111111111"], [z.iban(), "DE89370400440532013000"],
  [z.jwt(), JWT], [z.hostname(), "a.example"], [z.hex(), "ff"], [z.hash("md5"), "f".repeat(32)],
  // The lowest supported zod lacks this one.
  [z.currencyCode?.() ?? z.string().length(3), "EUR"],
  [z.stringFormat("short", counted((text) => text.length < 3)), "ab"], [z.templateLiteral(["id-", z.int()]), "id-1"],
];

// biome-ignore format: a table
const TEXT_CHECKS = [
  z.minLength(2), z.maxLength(3), z.length(2), z.regex(/^a/), z.lowercase(), z.uppercase(), z.includes("b"),
  z.includes("b", { position: 2 }), z.startsWith("a"), z.endsWith(".pdf"), z.property("length", z.number().max(2)),
  z.properties({ length: z.number().min(1) }), z.describe("Text"), z.meta({ title: "Text" }), z.minLength(2, { abort: true }),
];
const OVERWRITES = [
  z.trim(),
  z.toLowerCase(),
  z.toUpperCase(),
  z.normalize(),
  z.slugify(),
  z.overwrite(counted((text) => `${text}!`)),
];
const NUMBER_CHECKS = [z.gt(0), z.gte(1), z.lt(10), z.lte(2), z.multipleOf(2), z.int()];
const FILE_CHECKS = [z.minSize(2), z.maxSize(1), z.size(1), z.mime(["text/plain"])];
const FILES = [new File(["a"], "a", { type: "text/plain" }), new File(["abc"], "b")];

/** A value that `grow` may have turned into a long run of one character. */
const text = (choices) => (r, grow) => grow?.text?.(r.pick(choices)) ?? r.pick(choices);
const same = (schema, sample, ...has) => combine([], () => schema, sample, ...has);
const from =
  (...choices) =>
  (r) =>
    r.pick(choices);

/** A scalar that the named sources convert. */
function scalar(type, schema, choices, sources, ...has) {
  return combine(
    [],
    (_, flavour) => (sources.includes(flavour) ? after(READ[type], schema) : schema),
    text(choices),
    ...has,
  );
}

function coerced(type, choices) {
  const fromHandler = (value) => (value == null ? value : (z.coerce[type]().safeParse(value).data ?? value));
  const make = (_, flavour) =>
    flavour === "real" ? z.coerce[type]() : after(flavour === "out" ? fromHandler : COERCE[type], z[type]());
  return combine([], make, text(choices), "coerce", type);
}

function codec(wire, decoded, functions, choices, ...has) {
  const { decode, encode } = functions;
  const make = ([one], flavour) =>
    flavour === "out"
      ? decoded.transform(encode).pipe(one)
      : z.codec(one, decoded, { decode: counted(decode), encode });
  return combine([wire], make, from(...choices), "codec", ...has);
}

const seconds = { decode: (n) => new Date(n * 1000), encode: (date) => date.getTime() / 1000 };
const int = () => scalar("number", z.int(), NUMBERS, ["text"], "number");
const SYMBOL = Symbol("symbol");

export const LEAVES = [
  () => same(z.string(), text(WORDS)),
  (r) => same(z.string().check(...r.times(1, 2, () => r.pick(TEXT_CHECKS))), text(WORDS)),
  (r) =>
    same(z.string().check(r.pick(OVERWRITES), ...r.times(0, 1, () => r.pick(TEXT_CHECKS))), text(WORDS), "overwrite"),
  (r) => {
    const [schema, fitting] = r.pick(FORMATS);
    return same(schema, text([fitting, fitting, "a"]));
  },
  (r) => scalar("number", z.number().check(...r.times(0, 2, () => r.pick(NUMBER_CHECKS))), NUMBERS, ["text"], "number"),
  (r) =>
    scalar("number", r.pick([z.int(), z.int32(), z.uint32(), z.float32(), z.float64()]), NUMBERS, ["text"], "number"),
  () => scalar("boolean", z.boolean(), [true, false], ["text"]),
  (r) =>
    scalar(
      "bigint",
      r.pick([z.bigint(), z.bigint().min(2n), z.int64(), z.uint64()]),
      [1n, "-5", 7, 2n ** 64n],
      ["text", "json"],
      "bigint",
    ),
  (r) =>
    scalar(
      "date",
      r.pick([z.date(), z.date().min(DAY)]),
      [DAY, new Date(0), DAY.toISOString(), "2024-02-01"],
      ["text", "json"],
    ),
  (r) =>
    coerced(r.pick(["string", "number", "boolean", "bigint", "date"]), [
      1,
      "12",
      "false",
      true,
      null,
      "2024-01-31",
      DAY,
    ]),
  () => same(z.literal(["a", "ab"]), from("a", "ab")),
  () => same(z.enum(["a", "12"]), from("a", "12")),
  () =>
    combine(
      [],
      (_, flavour) =>
        flavour === "text"
          ? after((v) => (v === "2" ? 2 : v), z.enum({ Two: 2, 2: "Two" }))
          : z.enum({ Two: 2, 2: "Two" }),
      from(2, "Two"),
      "number",
    ),
  (r) => same(r.pick([z.any(), z.unknown()]), text([...WORDS, 1, null, { a: [1] }]), "number"),
  (r) => same(r.pick([z.null(), z.undefined(), z.void(), z.never()]), from(null, undefined)),
  (r) => same(r.pick([z.nan(), z.symbol()]), from(Number.NaN, SYMBOL), "unsendable"),
  () =>
    same(
      z.function().transform(() => "function"),
      from(() => {}),
      "unsendable",
      "transform",
    ),
  (r) => same(z.file().check(...r.times(0, 2, () => r.pick(FILE_CHECKS))), from(...FILES), "file"),
  (r) =>
    same(
      r.pick([z.instanceof(File), z.instanceof(File).refine(counted((file) => file.size > 1))]),
      from(...FILES),
      "file",
    ),
  () => same(z.custom(counted((value) => typeof value === "string")), text(WORDS)),
  () => same(z.json(), from("a", 1, [null, { a: [] }]), "textless", "number", "open"),
  () => codec(int(), z.date(), seconds, [5, new Date(5000), new Date(1500), DAY]),
  () => codec(same(z.string()), z.number(), { decode: Number, encode: async (n) => `#${n}` }, ["12", 12, "a"], "async"),
  () =>
    codec(
      same(z.array(z.string())),
      z.set(z.string()),
      { decode: (list) => new Set(list), encode: (set) => [...set] },
      [["a"], new Set("ab")],
      "textless",
    ),
  () =>
    combine(
      [],
      (_, flavour) => (flavour === "out" ? z.boolean().transform(String) : z.stringbool()),
      from("true", "no", true, false),
      "codec",
    ),
];

export const JUNK = [
  undefined,
  null,
  true,
  0,
  1,
  -1.5,
  "a",
  "12",
  "no",
  "2024-01-31",
  [],
  ["a"],
  [1, 2],
  {},
  { a: 1 },
  { b: "a" },
  DAY,
];
