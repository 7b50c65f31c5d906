import { ok, provider, reply } from "routeform";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";

const escaped = () => z.string().overwrite((text) => text.replaceAll("&", "&amp;"));

/** Gives keys back in another order, as jsonb does. */
const reversed = (_key, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;

function cacheIn(store, change = (stored) => stored) {
  return provider({
    run: async (_, next) => {
      if (store.text) return next.answer(change(JSON.parse(store.text)));
      const result = await next();
      store.text = JSON.stringify(next.stored());
      return result;
    },
  });
}

const answering = (response, success, guards) => start(get("/", { response, guards, handler: () => success }));

test.each([
  ["an overwrite", () => escaped(), ok("a&b")],
  ["a default that its own checks refuse", () => z.object({ a: z.string().min(1).default("") }), ok({})],
  ["an unknown that is left undefined", () => z.object({ a: z.unknown() }), ok({ a: undefined })],
  ["a computed default", () => z.object({ a: escaped(), b: z.number().default(Math.random) }), ok({ a: "&" })],
  [
    "a declared header",
    () => ({ body: z.int(), headers: z.object({ A: escaped() }) }),
    reply.json(1, { headers: { A: "&" } }),
  ],
  [
    "a recursive schema",
    () => {
      const Tree = z.object({ name: escaped(), next: z.lazy(() => Tree).optional() });
      return Tree;
    },
    ok({ name: "&", next: { name: "&" } }),
  ],
])("a stored answer with %s goes out as it first did, also from another server", async (_, make, success) => {
  const store = {};
  const ask = async ({ http }) => {
    const { status, text, headers } = await http.get("/");
    return [status, text, headers.a];
  };
  const first = await answering(make(), success, [cacheIn(store)]);
  const expected = await ask(first);
  const second = await answering(make(), undefined, [cacheIn({}), cacheIn(store)]);
  expect([expected[0], await ask(first), await ask(second), await ask(second)]).toEqual([
    200,
    expected,
    expected,
    expected,
  ]);
});

test("the seal outlasts another order of keys and a header of the cache's own, and another form still gets dates", async () => {
  const body = z.object({
    text: escaped(),
    rows: z.array(z.object({ at: z.date(), n: z.bigint(), like: z.string() })),
  });
  const csv = ({ text, rows: [row] }) => [text, row.at.getTime(), typeof row.n, typeof row.like].join();
  const change = (stored) => ({ ...JSON.parse(JSON.stringify(stored, reversed)), headers: { Age: "1" } });
  const rows = [{ at: new Date(5), n: 1n, like: new Date(5).toISOString() }];
  const { http } = await answering({ body, as: { "text/csv": csv } }, ok({ text: "&", rows }), [cacheIn({}, change)]);
  await http.get("/");
  expect((await http.get("/").accept("text/csv").expect("Age", "1")).text).toBe("&amp;,5,bigint,string");
});

const Before = z.object({ id: z.int(), inner: z.object({ email: z.string() }).optional() });

test.each([
  ["a field has left the schema", Before.omit({ inner: true }), undefined, { id: 1 }],
  ["a nested field has left it", Before.extend({ inner: z.object({}).optional() }), undefined, { id: 1, inner: {} }],
  ["a field was added to the data", Before, (stored) => ({ ...stored, data: { id: 1, hash: "x" } }), { id: 1 }],
  ["there is no seal", Before.omit({ inner: true }), ({ seal: _, ...stored }) => stored, { id: 1 }],
  ["a check now refuses it", Before.extend({ id: z.int().min(2) }), undefined, { code: "internal_server_error" }],
])("a stored answer is checked again if %s", async (_, response, change, expected) => {
  const store = {};
  await (await answering(Before, ok({ id: 1, inner: { email: "a" } }), [cacheIn(store)])).http.get("/");
  const { body } = await (await answering(response, undefined, [cacheIn(store, change)])).http.get("/");
  expect(body.code ? { code: body.code } : body).toEqual(expected);
});

test("an answer that was stored in format 1 is still given", async () => {
  const text =
    '{"kind":"json","status":201,"headers":{"Location":"/1"},"data":{"at":"1970-01-01T00:00:00.000Z","n":"5"}}';
  const { http } = await answering(z.object({ at: z.date(), n: z.bigint() }), undefined, [cacheIn({ text })]);
  expect((await http.get("/").expect(201).expect("Location", "/1")).body).toEqual(JSON.parse(text).data);
});

test("a stored answer is checked again if the function of a check has changed", async () => {
  const store = {};
  const [lax, strict] = [z.int().check(() => {}), z.int().check(({ issues }) => void issues.push({ code: "custom" }))];
  await (await answering(lax, ok(1), [cacheIn(store)])).http.get("/").expect(200);
  const { http } = await answering(strict, ok(1), [cacheIn(store)]);
  expect((await http.get("/")).status).toBe(500);
});

test("what one request does to a stored answer's data does not reach the next", async () => {
  let kept: unknown;
  const inMemory = provider({
    run: async (_, next) => {
      if (kept) return next.answer(kept);
      const result = await next();
      kept = next.stored();
      return result;
    },
  });
  const as = { "text/csv": (rows) => rows.reverse().join() };
  const { http } = await answering({ body: z.array(z.int()), as }, ok([1, 2]), [inMemory]);
  await http.get("/");
  for (let count = 0; count < 2; count++) expect((await http.get("/").accept("text/csv")).text).toBe("2,1");
});

test("a provider around a cache sees decoded data, and can answer with it", async () => {
  const adding = provider({
    run: async (_, next) => next.answer(reply.json((await next()).data, { headers: { A: "1" } })),
  });
  const response = z.object({ n: z.codec(z.string(), z.number(), { decode: Number, encode: String }) });
  const { http } = await answering(response, ok({ n: 1 }), [adding, cacheIn({})]);
  for (let count = 0; count < 2; count++) expect((await http.get("/").expect("A", "1")).body).toEqual({ n: "1" });
});
