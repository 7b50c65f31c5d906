// Inputs of the kinds that are known to be able to stall a server: `[name, schema, places, value for the sizes]`.
import { z } from "zod";

const nested = (depth, nest, end) => Array(depth).fill(0).reduce(nest, end);
const keyed = ({ size }, value) => Object.fromEntries(Array.from({ length: size / 14 }, (_, at) => [`k${at}`, value]));

function filter(front = (schema) => schema, end = z.string().min(2)) {
  const operator = (op) => front(z.object({ op: z.literal(op), of: z.array(Filter) }));
  const Filter = z.lazy(() => z.union([operator("and"), operator("or"), end]));
  return Filter;
}
const filterOf =
  (op, end) =>
  ({ depth }) =>
    nested(depth, (inner) => ({ op, of: [inner, "xx"] }), end);

const Pair = z.object({
  n: z.int(),
  get a() {
    return Pair.optional();
  },
  get b() {
    return Pair.optional();
  },
});
const pairs = (count) => (count < 2 ? {} : { a: pairs(count >> 1), b: pairs(count >> 1) });
const Lists = z.lazy(() => z.union([z.array(Lists), z.int()]));
const Both = z.lazy(() => z.object({ a: Both.optional() }).and(z.looseObject({ a: Both.optional() })));
const NESTING = ["json", "form", "query", "multipart", "JSON part"];
const run =
  (sign) =>
  ({ size }) =>
    sign.repeat(size);

export const KNOWN = [
  ["a wrong filter", filter(), NESTING, filterOf("and", 0)],
  ["a right filter", filter(), NESTING, filterOf("or", "xx")],
  ["a filter that copies", filter((one) => z.preprocess((value) => ({ ...value }), one)), NESTING, filterOf("or", 0)],
  [
    "an async filter",
    filter(
      undefined,
      z.string().refine(async () => false),
    ),
    NESTING,
    filterOf("or", "x"),
  ],
  ["a recursive intersection", Both, NESTING, ({ depth }) => nested(depth, (a) => ({ a }), { z: 1 })],
  ["a wrong tree", Pair, ["json"], ({ size }) => pairs(size / 24)],
  ["lists of themselves", Lists, ["query", "form"], run("x")],
  ["a date", z.date(), ["form", "json", "text"], run("T")],
  ["an ending", z.string().endsWith(".pdf").max(100), ["json", "form"], run("a")],
  ["digits", z.union([z.bigint(), z.string().pipe(z.coerce.bigint())]), ["json", "form"], run("1")],
  ["two open sides", z.looseObject({}).and(z.record(z.string(), z.int())), ["json"], (sizes) => keyed(sizes, 1)],
  ["two strict sides", z.strictObject({}).and(z.strictObject({})), ["json"], (sizes) => keyed(sizes, 1)],
  [
    "two sides that refuse keys",
    z.object({ a: z.record(z.uuid(), z.int()).and(z.record(z.email(), z.int())) }),
    ["json"],
    (sizes) => ({ a: keyed(sizes, 1) }),
  ],
  ["a caught list", z.array(z.int()).catch([]), ["json"], ({ size }) => Array(Math.floor(size / 3)).fill("")],
  ["async items", z.array(z.int().refine(async () => false)), ["json"], ({ size }) => Array(size / 4).fill(1)],
  ["long numbers", z.array(z.int64()), ["json"], ({ size }) => Array(Math.floor(size / 20)).fill(2 ** 60)],
];
