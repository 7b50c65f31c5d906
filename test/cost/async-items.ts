// Bodies just within the default limit, with an async check wherever one fits. Run as a program, it serves them.
import { z } from "zod";
import { ok, route, serve } from "../../src/index.js";

const checked = (schema) => schema.refine(async (value) => value !== 0);
const Int = checked(z.int());
const list = (count, item) => `[${Array(count).fill(item)}]`;
const keyed = (count) => `{${Array.from({ length: count }, (_, at) => `"${at.toString(36)}":1`)}}`;
const pairs = (count) => (count < 2 ? "{}" : `{"a":${pairs(count >> 1)},"b":${pairs(count >> 1)}}`);

const Lists = z.lazy(() => checked(z.array(Lists)));
const Pair = checked(z.object({ a: z.lazy(() => Pair).optional(), b: z.lazy(() => Pair).optional() }));
const Json = z.lazy(() => z.union([Int, z.array(Json), checked(z.record(z.string(), Json))]));
const Codec = z.codec(z.int(), z.int(), { decode: async (n) => n, encode: async (n) => n });

export const BODIES = {
  list: [z.array(Int), () => list(520_000, 1)],
  record: [z.record(z.string(), Int), () => keyed(115_000)],
  catchall: [z.object({}).catchall(Int), () => keyed(115_000)],
  tuple: [z.tuple([Int], Int), () => list(520_000, 1)],
  objects: [z.array(checked(z.object({ a: Int }))), () => list(130_000, '{"a":1}')],
  square: [z.array(z.array(Int)), () => list(720, list(720, 1))],
  singles: [z.array(z.array(Int)), () => list(260_000, "[1]")],
  union: [z.array(z.union([Int, z.number()])), () => list(520_000, 1)],
  codec: [z.array(Codec), () => list(520_000, 1)],
  tree: [Pair, () => pairs(65_536)],
  nests: [Lists, () => list(5_000, `${"[".repeat(100)}${"]".repeat(100)}`)],
  anything: [Json, () => list(345_000, "{}")],
};

if (process.argv[1]?.endsWith("async-items.ts")) {
  const routes = Object.entries(BODIES).map(([name, [schema]]) =>
    route({ method: "POST", path: `/${name}`, body: schema, response: schema, handler: ({ body }) => ok(body) }),
  );
  await serve({ routes }, { port: 0, host: "127.0.0.1" });
}
