// Generates schemas from every container and wrapper of zod, each with its twins and a way to make values for it.
import { z } from "zod";
import { JUNK, LEAVES } from "./leaves.js";
import { after, combine, counted } from "./twins.js";

const KEYS = ["a", "b", "c", "d e"];

/** A value for a generated schema, now and then a wrong one. `grow` makes one part of it large: see `growth.ts`. */
export function valueFor(generated, r, grow) {
  return !grow && r.chance(6) ? r.pick(JUNK) : generated.sample(r, grow);
}

const several = (item, r, grow) =>
  grow?.list?.(() => valueFor(item, r)) ?? r.times(0, 3, () => valueFor(item, r, grow));
const keyed = (values, keyOf) => Object.fromEntries(values.map((value, at) => [keyOf(at), value]));
const list = (schema, flavour) =>
  flavour === "text"
    ? after((value) => (typeof value === "string" || value instanceof Blob ? [value] : value), schema)
    : schema;

const noFile = (schema, flavour) =>
  flavour === "text" ? after((value) => (value instanceof Blob ? "file" : value), schema) : schema;

function object(r, child, fixed = {}, keys = KEYS.filter(() => r.chance(50))) {
  const fields = keys.map(() => child());
  const mode = r.pick(["strip", "strip", "strict", "loose", "catchall"]);
  const rest = mode === "catchall" ? [child()] : [];
  const make = (parts, flavour) => {
    const base = z.object({ ...fixed, ...keyed(parts.slice(0, keys.length), (at) => keys[at]) });
    const open = mode === "catchall" ? base.catchall(parts.at(-1)) : base[mode]();
    if (flavour === "text" && !("kind" in fixed)) return noFile(open, flavour);
    if (mode === "strip" || mode === "strict") return open;
    return flavour === "out" && !("kind" in fixed)
      ? after((value) => (value?.toJSON ? value.toJSON() : value), open)
      : open;
  };
  const sample = (r, grow) => ({
    ...keyed(
      Object.values(fixed).map((tag) => tag.value),
      (at) => Object.keys(fixed)[at],
    ),
    ...Object.fromEntries(
      keys.flatMap((key, at) => (!grow && r.chance(15) ? [] : [[key, valueFor(fields[at], r, grow)]])),
    ),
    ...(r.chance(30) && keyed(several(rest[0] ?? LEAVES[0](r), r, grow), (at) => `x${at}`)),
  });
  return combine(
    [...fields, ...rest],
    make,
    sample,
    ...(mode === "loose" ? ["number", "open"] : mode === "catchall" ? ["open"] : []),
  );
}

function record(r, child) {
  const item = child();
  const [make, keyOf] = r.pick([
    [(value) => z.record(z.string(), value), (at) => `k${at}`],
    [(value) => z.record(z.string().regex(/^k[01]/), value), (at) => `k${at}`],
    [(value) => z.looseRecord(z.string().regex(/^k0/), value), (at) => `k${at}`],
    [(value) => z.record(z.int(), value), (at) => at + 1],
    [(value) => z.record(z.enum(["k0", "k1"]), value), (at) => `k${at}`],
    [(value) => z.partialRecord(z.enum(["k0", "k1"]), value), (at) => `k${at}`],
  ]);
  return combine(
    [item],
    ([value]) => make(value),
    (r, grow) => keyed(several(item, r, grow), keyOf),
  );
}

function either(options, make) {
  return combine(options, make, (r, grow) => valueFor(r.pick(options), r, grow), "union");
}

function wrap(inner, make, more = [], ...has) {
  const sample = (r, grow) => (more.length > 0 && !grow && r.chance(25) ? r.pick(more) : inner.sample(r, grow));
  return combine([inner], ([one], flavour) => make(one, flavour), sample, ...has);
}

/** A default, a prefault or a catch, with a value that fits. The twin for responses holds it encoded. */
function substitute(r, inner) {
  const method = r.pick(["default", "prefault", "catch"]);
  if (inner.has.has("recursive") || inner.has.has("async")) return inner;
  const wire = inner.sample(r);
  try {
    const decoded = inner.real.parse(wire);
    const hasCodec = inner.has.has("codec");
    if (
      decoded === undefined ||
      typeof decoded === "function" ||
      (hasCodec && (inner.has.has("overwrite") || inner.has.has("coerce")))
    )
      return inner;
    const sent = hasCodec ? z.encode(inner.real, decoded) : decoded;
    const make = (one, flavour) => {
      if (method === "prefault") return one.prefault(flavour === "out" && hasCodec ? decoded : wire);
      return one[method](flavour === "out" ? sent : decoded);
    };
    return wrap(inner, make, [undefined], "substitute");
  } catch {
    return inner;
  }
}

/** Refinements that look only at the shape of a value, which is the same before and after a codec in it has run. */
const isOdd = (value) =>
  value instanceof Set
    ? value.size !== 2
    : Array.isArray(value) || value?.constructor === Object
      ? Object.keys(value).length !== 2
      : true;
const REFINEMENTS = [
  (schema) => schema.refine(counted(isOdd)),
  (schema) => schema.refine(counted(isOdd), { abort: true, params: { why: "two" } }),
  (schema) =>
    schema.superRefine(counted((value, context) => isOdd(value) || context.addIssue({ code: "custom", path: ["a"] }))),
  (schema) => schema.refine(counted(isOdd), { when: ({ issues }) => issues.length === 0 }),
];

/** A schema that holds itself: a union of two operators and a leaf, as filters are written, or a tree by a getter. */
function recursive(r, child) {
  const leaf = child();
  // zod accepts wrong values here, so it is no oracle. `meaning.test.ts` has the case.
  if (leaf.has.has("async")) return leaf;
  const [isUnion, isTagged] = [r.chance(60), r.chance(30)];
  const make = ([end], flavour) => {
    const operator = (op) => z.object({ op: z.literal(op), of: list(z.array(filter), flavour) });
    const operators = () =>
      isTagged ? [z.discriminatedUnion("op", ["and", "or"].map(operator))] : ["and", "or"].map(operator);
    const filter = z.lazy(() => z.union([...operators(), end]));
    const tree = z.object({
      end,
      get left() {
        return noFile(tree, flavour).optional();
      },
      get right() {
        return noFile(tree, flavour).nullish();
      },
    });
    return isUnion ? filter : noFile(tree, flavour);
  };
  const sample = (r, grow) => {
    const end = () => (isUnion ? valueFor(leaf, r) : { end: valueFor(leaf, r) });
    const nest = (inner) =>
      isUnion ? { op: r.pick(["and", "or"]), of: [inner, end()] } : { ...end(), left: inner, right: end() };
    return grow?.nest?.(nest, end) ?? r.times(0, 3, () => 0).reduce(nest, end());
  };
  return combine([leaf], make, sample, "recursive", ...(isUnion ? ["union"] : []));
}

const BRANCHES = [
  object,
  object,
  object,
  record,
  recursive,
  (r, child) => {
    const [item, checks] = [child(), r.times(0, 1, () => r.pick([z.minLength(1), z.maxLength(2), z.length(2)]))];
    return combine(
      [item],
      ([one], flavour) => list(z.array(one).check(...checks), flavour),
      (r, grow) => several(item, r, grow),
    );
  },
  (r, child) => {
    const [items, rest] = [r.times(1, 2, () => child()), r.times(0, 1, () => child())];
    // zod puts all of these in the last place, so it is no oracle. `batches.test.ts` has the case.
    if (rest[0]?.has.has("async")) items.push(rest.pop());
    const make = (parts, flavour) => list(z.tuple(parts.slice(0, items.length), parts[items.length]), flavour);
    const sample = (r, grow) => [
      ...items.map((item) => valueFor(item, r, grow)),
      ...rest.flatMap((item) => several(item, r, grow)),
    ];
    return combine([...items, ...rest], make, sample);
  },
  (r, child) =>
    either(
      r.times(1, 3, () => child()),
      (options) => z.union(options),
    ),
  (r, child) =>
    either(
      r.times(2, 2, () => child()),
      (options) => z.xor(options),
    ),
  (r, child) => {
    const unionFallback = r.chance(20) ? { unionFallback: true } : {};
    const options = ["x", "y"].map((tag) => object(r, child, { kind: z.literal(tag) }));
    return either(options, (members, flavour) => noFile(z.discriminatedUnion("kind", members, unionFallback), flavour));
  },
  (r, child) => {
    const sides = [["a", "b"], r.pick([["c"], ["b", "c"]])].map((keys) =>
      r.chance(25) ? record(r, child) : object(r, child, {}, keys),
    );
    const sample = (r, grow) => Object.assign({}, ...sides.map((side) => side.sample(r, grow)));
    return combine(sides, ([left, right]) => z.intersection(left, right), sample, "intersection");
  },
  (_, child) => wrap(child(), (one) => one.optional(), [undefined]),
  (_, child) => wrap(child(), (one) => z.exactOptional(one), [undefined]),
  (_, child) => wrap(child(), (one) => one.nullable(), [null]),
  (r, child) =>
    wrap(
      child(),
      r.pick([(one) => one.nonoptional(), (one) => one.readonly(), (one) => z.lazy(() => one), (one) => one.brand()]),
    ),
  (r, child) => substitute(r, child()),
  (_, child) => wrap(child(), (one) => one.refine(counted(async (value) => isOdd(value))), [], "async"),
  (r, child) => wrap(child(), r.pick(REFINEMENTS)),
  (r, child) => {
    const [fn, ...has] = r.pick([[(value) => [value]], [async (value) => ({ value }), "async"]]);
    return wrap(child(), (one) => one.transform(counted(fn)), [], "transform", ...has);
  },
  (_, child) =>
    wrap(
      child(),
      (one) =>
        z.preprocess(
          counted((value) => value),
          one,
        ),
      [],
      "transform",
    ),
  (_, child) => {
    const inner = child();
    return inner.has.has("codec") ? inner : wrap(inner, (one) => one.pipe(z.unknown().refine(counted(isOdd))));
  },
  (r, child) => {
    const item = child();
    const [make, sample, ...has] = r.pick([
      [(one) => z.set(one).max(2), (r) => new Set(several(item, r))],
      [(one) => z.map(z.string(), one), (r) => new Map(several(item, r).map((value, at) => [`k${at}`, value]))],
      [(one) => z.promise(one), (r) => valueFor(item, r), "promise", "async"],
      [(one) => z.success(one), (r) => valueFor(item, r), "transform"],
    ]);
    // zod gives each item the same object for a `.catch()`, which a set then holds only once.
    if (item.has.has("substitute") && make(z.any()).def.type === "set") return item;
    return combine([item], ([one]) => make(one), sample, "unsendable", ...has);
  },
];

/** `{ real, json, text, out, sample, has }`. */
export function generate(r, depth = 3) {
  return depth === 0 || r.chance(depth > 2 ? 5 : 25)
    ? r.pick(LEAVES)(r)
    : r.pick(BRANCHES)(r, () => generate(r, depth - 1));
}

/** A value as a query or a form gives it. Blanks and empty containers have rules of their own, and their own tests. */
export function asText(value) {
  if (value instanceof Blob) return value;
  if (value instanceof Date) return value.toISOString();
  if (typeof value !== "object" || value === null) return value == null ? "nothing" : String(value);
  if (Array.isArray(value)) return value.length > 0 ? value.map(asText) : ["a"];
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries.map(([key, member]) => [key, asText(member)])) : { z: "a" };
}
