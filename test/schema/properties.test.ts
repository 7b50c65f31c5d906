// Seeded properties of the parsers and converters. They run on the modules, so that thousands of cases stay quick.
import fc from "fast-check";
import { afterEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { isApiError } from "../../src/errors/kind.js";
import { FieldTree } from "../../src/input/fields.js";
import { readCookies } from "../../src/input/headers.js";
import { readJson } from "../../src/input/json.js";
import { readMultipart } from "../../src/input/multipart.js";
import { readText } from "../../src/input/text.js";
import { Uploads } from "../../src/input/uploads.js";
import { readUrlEncoded } from "../../src/input/urlencoded.js";
import { jsonParser, textParser } from "../../src/schema/parser.js";
import { readBigInt, readDate, readNumber } from "../../src/schema/scalars.js";
import { DEFAULT_LIMITS } from "../../src/table/limits.js";
import { BOUNDARY, multipart } from "../support/multipart.js";

fc.configureGlobal({ seed: 3, numRuns: 1000 });

const inherited = Object.getOwnPropertyNames(Object.prototype);
afterEach(() => expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(inherited));

const text = fc.string({ unit: "binary" });
const soup = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 25 }).map((chosen) => chosen.join(""));
const newTree = () => new FieldTree("The form", DEFAULT_LIMITS, new Set());

function fields(encoded) {
  const tree = newTree();
  readUrlEncoded(encoded, "utf-8", tree);
  return tree;
}

/** Passes if the work succeeds or is refused as a client's mistake. */
async function neverFaults(work) {
  const error = await (async () => work())().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error === undefined || (isApiError(error) && error.status < 500), String(error?.stack)).toBe(true);
}

describe("values round-trip", () => {
  test("numbers, bigints and dates", () => {
    const dates = fc.date({ min: new Date("0000-01-01Z"), max: new Date("9999-12-31Z"), noInvalidDate: true });
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.bigInt(), dates, (double, big, date) => {
        expect(readNumber(String(double))).toBe(double === 0 ? 0 : double);
        expect(readNumber(double.toPrecision(17))).toBe(double === 0 ? 0 : double);
        expect(readBigInt(String(big))).toBe(big);
        expect(readDate(date.toISOString())).toEqual(date);
      }),
    );
  });

  test("a whole number is read exactly, or not at all", () => {
    fc.assert(
      fc.property(fc.bigInt({ min: -(10n ** 16n), max: 10n ** 16n }), (big) => {
        expect(readNumber(String(big))).toBe(BigInt(Number(big)) === big ? Number(big) : undefined);
      }),
    );
  });

  test("a query, in each spelling of a list", () => {
    const parse = textParser(
      z.object({ s: z.string(), list: z.array(z.string()), o: z.object({ n: z.array(z.int()), on: z.boolean() }) }),
    );
    const value = fc.record({
      s: text,
      list: fc.array(text, { minLength: 2 }),
      o: fc.record({ n: fc.array(fc.integer(), { minLength: 1 }), on: fc.boolean() }),
    });
    fc.assert(
      fc.property(
        value,
        fc.constantFrom(
          () => "",
          () => "[]",
          (index) => `[${index}]`,
        ),
        (given, suffix) => {
          const pairs = [
            ["s", given.s],
            ["o[on]", given.o.on],
            ["o[n]", given.o.n.join()],
            ...given.list.map((item, index) => [`list${suffix(index)}`, item]),
          ];
          expect(parse(fields(String(new URLSearchParams(pairs))).values).data).toEqual(given);
        },
      ),
    );
  });

  test("cookies", () => {
    fc.assert(
      fc.property(text, text, (a, b) => {
        expect({ ...readCookies(`a=${encodeURIComponent(a)}; b=${encodeURIComponent(b)}`) }).toEqual({ a, b });
      }),
    );
  });

  test("JSON and text, in each Unicode encoding", () => {
    const encode = fc.constantFrom(
      (source) => Buffer.from(`\uFEFF${source}`),
      (source) => Buffer.from(`\uFEFF${source}`, "utf16le"),
      (source) => Buffer.from(`\uFEFF${source}`, "utf16le").swap16(),
    );
    fc.assert(
      fc.property(fc.json({ stringUnit: "binary" }), encode, (json, toBytes) => {
        fc.pre(!json.includes("__proto__"));
        expect(readText(toBytes(json), undefined)).toBe(json);
        expect(readJson(toBytes(json), undefined, DEFAULT_LIMITS)).toEqual(JSON.parse(json));
      }),
    );
  });

  test("multipart, however the body is cut into chunks", async () => {
    const content = soup("\r", "\n", "\r\n", "-", "--", "\r\n--", `\r\n--${BOUNDARY.slice(0, -1)}x`, "é", "a");
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.boolean(), content), { maxLength: 4 }),
        fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 }),
        async (parts, sizes) => {
          const body = multipart(
            parts.map(([isFile, value], index) => [`name="p${index}"${isFile ? '; filename="f"' : ""}`, value]),
          );
          fc.pre(body.toString().split(`--${BOUNDARY}`).length === parts.length + 2);
          const tree = newTree();
          const feed = async (take) => {
            for (let at = 0, turn = 0; at < body.length; turn++) {
              const size = sizes[turn % sizes.length];
              await take(body.subarray(at, at + size));
              at += size;
            }
          };
          await readMultipart(BOUNDARY, feed, tree, new Uploads());
          const read = await Promise.all(
            Object.values(tree.values).map(async (value) => [
              value instanceof File,
              value instanceof File ? await value.text() : value,
            ]),
          );
          expect(read).toEqual(parts);
        },
      ),
    );
  });
});

describe("arbitrary input is read or refused, and touches no prototype", () => {
  const Everything = z.looseObject({
    a: z.union([z.int(), z.array(z.date()), z.record(z.string(), z.boolean().nullable())]).optional(),
    b: z.tuple([z.bigint()], z.object({ constructor: z.literal(1).optional() })).optional(),
  });

  test("in a query or a form", async () => {
    const encoded = soup(
      "a",
      "b",
      "0",
      "1",
      "[",
      "]",
      "[]",
      "=",
      "&",
      ",",
      "%",
      "%FF",
      "%5B",
      "+",
      "__proto__",
      "[__proto__]",
      "[constructor]",
      "[prototype]",
      "[length]",
    );
    await fc.assert(
      fc.asyncProperty(encoded, (given) => neverFaults(() => textParser(Everything)(fields(given).values))),
    );
  });

  test("in cookies", async () => {
    await fc.assert(
      fc.asyncProperty(soup("a", "=", ";", " ", '"', "%", "%FF", "__proto__"), (given) =>
        neverFaults(() => textParser(Everything)(readCookies(given))),
      ),
    );
  });

  test("in JSON", async () => {
    const bytes = fc.oneof(
      fc.uint8Array(),
      fc.json(),
      soup("{", "}", "[", "]", '"a":', '"b":', '"__proto__":', ",", "1", '"', "\\", "\0", "null"),
    );
    const charset = fc.constantFrom(undefined, "utf-16", "latin1", "shift_jis", "replacement", "");
    await fc.assert(
      fc.asyncProperty(bytes, charset, (given, label) =>
        neverFaults(() => jsonParser(Everything)(readJson(Buffer.from(given), label, DEFAULT_LIMITS))),
      ),
    );
  });

  test("in multipart", async () => {
    const body = soup(
      "--B",
      "--B\r\n",
      "\r\n--B\r\n",
      "\r\n--B--",
      "\r\n",
      "\r\n\r\n",
      "-",
      " ",
      "x",
      "{}",
      'Content-Disposition: form-data; name="a"',
      'Content-Disposition: form-data; name="a[__proto__]"\r\n\r\n',
      '; filename="f"',
      "Content-Type: application/json\r\n",
    );
    await fc.assert(
      fc.asyncProperty(body, (given) =>
        neverFaults(() => readMultipart("B", (take) => take(Buffer.from(given)), newTree(), new Uploads())),
      ),
    );
  });
});

test("the JSON parser accepts and gives what zod itself does, for schemas that need no conversion", async () => {
  const leaf = z.union([z.int().min(0), z.string().trim().max(3), z.null()]);
  const Nested = z.lazy(() => z.union([leaf, z.array(Nested).max(3), z.record(z.string().max(2), Nested)]));
  const schemas = [
    Nested,
    z.array(leaf),
    z.tuple([leaf], z.boolean()),
    z.object({ a: leaf.default(1) }).catchall(leaf),
    z.array(leaf.catch(0)).refine((list) => list.length !== 1),
  ];
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...schemas), fc.jsonValue({ maxDepth: 2 }), async (schema, value) => {
      const [ours, zods] = [await jsonParser(schema)(value), schema.safeParse(value)];
      expect([ours.success, ours.data]).toEqual([zods.success, zods.data]);
    }),
  );
});
