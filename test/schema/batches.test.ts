import { setImmediate as turn } from "node:timers/promises";
import { expect, test } from "vitest";
import { z } from "zod";
import { jsonParser, outputParser } from "../../src/schema/parser.js";
import { random } from "../differential/random.js";
import { generate, valueFor } from "../differential/schemas.js";

const upTo = (count) => Array.from({ length: count }, (_, at) => at);
const keyed = (values) => Object.fromEntries(values.map((value, at) => [`K${at}`, value]));
const placesOf = (issues = []) => issues.map(({ code, path }) => `${code} at ${path.join(".")}`).sort();

/** An integer that is doubled a turn later, and is refused if it is negative. */
function watched() {
  const seen = { calls: 0, open: 0, most: 0 };
  const check = async (value) => {
    seen.calls++;
    seen.most = Math.max(seen.most, ++seen.open);
    await turn();
    seen.open--;
    return value >= 0;
  };
  const item = z
    .int()
    .refine(check)
    .overwrite((value) => value * 2);
  return { seen, item };
}

function treeOf(item) {
  const Tree = z.object({ v: item, a: z.lazy(() => Tree).optional(), b: z.lazy(() => Tree).optional() });
  return Tree;
}
const tree = ([v, ...rest]) => ({
  v,
  ...(rest.length > 0 && { a: tree(rest.filter((_, at) => at % 2 === 0)) }),
  ...(rest.length > 1 && { b: tree(rest.filter((_, at) => at % 2 === 1)) }),
});

const SHAPES = {
  list: [(item) => z.array(item), (values) => values],
  "refined list": [
    (item) =>
      z
        .array(item)
        .min(1)
        .refine((all) => all.at(-1) === 5998),
    (values) => values,
  ],
  record: [(item) => z.record(z.string().toLowerCase(), item), keyed],
  catchall: [(item) => z.object({ K0: item, none: item.optional() }).catchall(item), keyed],
  "lists of lists": [
    (item) => z.array(z.array(item)),
    (values) => upTo(6).map((at) => values.slice(at * 500, at * 500 + 500)),
  ],
  objects: [
    (item) => z.array(z.object({ a: item, b: z.string().default("b") })),
    (values) => values.map((a) => ({ a })),
  ],
  tree: [treeOf, tree],
  set: [(item) => z.set(item), (values) => new Set(values)],
  map: [(item) => z.map(z.string(), item), (values) => new Map(Object.entries(keyed(values)))],
  "unions that a later member fits": [(item) => z.array(z.union([item, z.int()])), (values) => values],
};

test.each(Object.keys(SHAPES))("async items run once, a few hundred at a time, to zod's result: %s", async (name) => {
  const [schemaOf, shaped] = SHAPES[name];
  for (const parser of [jsonParser, outputParser]) {
    for (const values of [upTo(3000), upTo(3000).map((at) => (at % 700 === 3 ? -at : at))]) {
      const { seen, item } = watched();
      const ours = await parser(schemaOf(item))(shaped(values));
      const zods = await schemaOf(watched().item).safeParseAsync(shaped(values));
      expect([ours.data, placesOf(ours.error)]).toEqual([zods.data, placesOf(zods.error?.issues)]);
      expect(seen.calls).toBe(3000);
      expect(seen.most).toBeGreaterThan(50);
      expect(seen.most).toBeLessThan(600);
    }
  }
});

test("long lists of generated async schemas give zod's result", async () => {
  let compared = 0;
  for (let seed = 1; compared < 40; seed++) {
    const r = random(seed);
    const generated = generate(r);
    if (!generated.has.has("async") || generated.has.has("bigint") || generated.has.has("intersection")) continue;
    const samples = upTo(12).map(() => valueFor(generated, r));
    const fits = await Promise.all(samples.map((one) => generated.json.safeParseAsync(one).catch(() => ({}))));
    const right = samples.filter((_, at) => fits[at].success);
    if (right.length === 0) continue;
    const value = upTo(600).map((at) => right[at % right.length]);
    const [ours, zods] = [
      await jsonParser(z.array(generated.real))(value),
      await z.array(generated.json).parseAsync(value),
    ];
    expect(ours.data, `seed ${seed}`).toEqual(zods);
    compared++;
  }
});

test("each async item of a tuple's rest keeps its place", async () => {
  const { item } = watched();
  expect((await jsonParser(z.tuple([item], item))([1, 2, 3, 4])).data).toEqual([2, 4, 6, 8]);
});

test("a list stops starting async checks once it has more issues than an answer lists", async () => {
  const { seen, item } = watched();
  const { error } = await jsonParser(z.array(item))(Array(5000).fill(-1));
  expect(error.map(({ path }) => path[0])).toEqual(upTo(100));
  expect(seen.calls).toBeLessThan(600);
});

test("a throw in a late batch is thrown, and the list's own refinement does not run", async () => {
  const item = z.int().refine(async (value) => value < 900 || Promise.reject(new Error("down")));
  const list = z.array(item).refine(() => expect.unreachable());
  await expect(jsonParser(list)(upTo(1000))).rejects.toThrow("down");
});

test("data that changes while its items wait is sent as it was", async () => {
  const data = keyed(upTo(1000));
  const parsing = outputParser(z.record(z.string(), watched().item))(data);
  delete data.K0;
  expect((await parsing).data).toEqual(keyed(upTo(1000).map((at) => at * 2)));
});

test("data that holds itself behind a long async list is a fault, and does not wait for ever", async () => {
  const Post = z.object({ likes: z.array(watched().item), next: z.lazy(() => Post) });
  const post = { likes: upTo(1000) };
  await expect(outputParser(Post)(Object.assign(post, { next: post }))).rejects.toThrow("holds itself");
});

test.each([
  ["in", jsonParser],
  ["out", outputParser],
])("every item of a tuple's async rest keeps its place on the way %s", async (_way, parserOf) => {
  const parse = parserOf(z.tuple([z.string()], watched().item));
  expect((await parse(["a", ...upTo(700)])).data).toEqual(["a", ...upTo(700).map((one) => one * 2)]);
  expect(placesOf((await parse(["a", 1, -1, 1])).error)).toEqual(["custom at 2"]);
});
