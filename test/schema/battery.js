// Runs schemas that lean on each of zod's internals, and prints what came of them. `internals.test.ts` runs it beside
// altered copies of zod.
import { compile, DefinitionError, ok } from "routeform";
import { openapi } from "routeform/openapi";
import { call } from "routeform/testing";
import { z } from "zod";

const Seconds = z.codec(z.int(), z.date(), { decode: (n) => new Date(n * 1000), encode: (date) => date / 1000 });
const Tree = z.lazy(() => z.object({ n: z.int(), next: Tree.optional() }));
const Tagged = z.discriminatedUnion("v", [
  z.object({ v: z.literal(1) }),
  z.looseObject({ v: z.literal(2), at: Seconds }),
]);
let checked = 0;
const Everything = z.object({
  tree: Tree,
  tagged: Tagged,
  size: z.int().default(20),
  text: z.string().trim().optional(),
  keyed: z.record(z.enum(["a"]), z.bigint()),
  list: z.array(z.int().refine((n) => ++checked && n > 0)).refine((list) => list.length < 5),
  both: z.object({ a: z.int() }).and(z.looseObject({})),
  own: z.string().overwrite((text) => `${text}${++checked}`),
});
const value = {
  tree: { n: 1, next: { n: 2 } },
  tagged: { v: 2, at: 5 },
  text: " a ",
  keyed: { a: "1" },
  list: [1],
  both: { a: 1 },
  own: "a",
};

// The altered zod has to be sound itself, or nothing here would mean anything.
const own = Everything.parse({ ...value, keyed: { a: 1n } });
if (own.size !== 20 || own.text !== "a" || z.encode(Seconds, own.tagged.at) !== 5) throw new Error("zod is broken");

const route = (more) => ({ method: "POST", path: "/", handler: ({ body, query }) => ok(body ?? query), ...more });
const routes = [
  route({ body: Everything, response: Everything }),
  route({ path: "/query", query: Everything }),
  route({ path: "/file", body: z.object({ file: z.instanceof(File).refine(() => true) }) }),
];

try {
  compile({ routes });
  const text = JSON.parse(JSON.stringify(value, (_, one) => (typeof one === "number" ? String(one) : one)));
  const results = [
    await call(routes[0], { body: value }),
    await call(routes[0], { body: { ...value, list: Array(1000).fill(0) } }),
    await call(routes[1], { query: text }),
    await call(routes[1], { query: { tagged: { v: "3" }, keyed: {} } }),
  ];
  const outcome = [
    results.map(({ status, data, error }) => [status, data, error?.issues]),
    checked,
    openapi({ routes }),
  ];
  console.log(JSON.stringify(outcome, (_, one) => (typeof one === "bigint" ? `${one}n` : one)));
} catch (error) {
  if (!(error instanceof DefinitionError)) throw error;
  console.log(error.message);
}
