// Converts values between the wire's form and the program's, for a client. It refuses nothing: what does not fit its
// schema stays as it is. Browsers' code imports this, so it takes little from the rest of the folder.
import type * as core from "zod/v4/core";
import { type Awaitable, andThen, ignore, isThenable } from "../util/awaitable.js";
import { type Bag, isObject, isPlainObject } from "../util/values.js";
import { type Node, type Payload, run, targetOf, whenMissing } from "./internals.js";
import type { Def } from "./nodes.js";
import type { Schema } from "./types.js";

interface Walk {
  readonly encodes: boolean;
  /** Without it, a union of recursive members would double the work at each level. */
  readonly misfits: Map<unknown, Map<Node, number>>;
}

// How badly a value fits. The lesser faults are those that a newer server may well make.
const UNKNOWN_KEY = 1;
const FAILED_CHECK = 1e3;
const WRONG_MEMBER = 1e6;
const WRONG_TAG = 1e15;
const WRONG_TYPE = Number.POSITIVE_INFINITY;

/** The definition, past any wrapper that has no say about this value. */
function opened(node: Node, value: unknown): [Node, Def] {
  const def = (node as core.$ZodTypes)._zod.def;
  if (def.type === "lazy") return opened(targetOf(node), value);
  const isOwn = def.type === "nullable" ? value === null : def.type === "success";
  return "innerType" in def && !isOwn ? opened(def.innerType, value) : [node, def];
}

/** A date or a bigint from its text, and whether a server would have spelled it so. */
function fromText(type: string, text: unknown): [value: Date | bigint, isExact: boolean] | undefined {
  if (typeof text !== "string") return undefined;
  if (type === "bigint" && /^-?\d+$/.test(text)) return [BigInt(text), `${BigInt(text)}` === text];
  const date = type === "date" && /^[+-]?\d{4,6}-\d\d-\d\d/.test(text) ? new Date(text) : undefined;
  return date?.toJSON() ? [date, date.toJSON() === text] : undefined;
}

function listedBy(def: Def): readonly unknown[] | undefined {
  return def.type === "literal" ? def.values : def.type === "enum" ? Object.values(def.entries) : undefined;
}

function isSpelled(listed: unknown, value: unknown): boolean {
  return listed === value || (typeof listed === "bigint" && `${listed}` === value);
}

/** The schema of each member of a container, or `undefined` if the value is not such a container. */
function membersOf(def: Def, value: unknown): ((key: string) => Node | null | undefined) | undefined {
  if (def.type === "array" && Array.isArray(value)) return () => def.element;
  if (def.type === "tuple" && Array.isArray(value)) return (key) => def.items[Number(key)] ?? def.rest;
  if (def.type === "record" && isObject(value)) return () => def.valueType;
  if (def.type === "object" && isObject(value))
    return (key) => (Object.hasOwn(def.shape, key) ? def.shape[key] : def.catchall);
  return undefined;
}

function leafMisfit(node: Node, value: unknown): number {
  try {
    const done = run(node, { value, issues: [] }, { async: true, error: () => "", thrown: [] });
    if (isThenable(done)) done.then(undefined, ignore);
    const issues = isThenable(done) ? [] : done.issues;
    return issues.some(({ code }) => code === "invalid_type" || (code === "custom" && node._zod.def.type === "custom"))
      ? WRONG_TYPE
      : issues.length * FAILED_CHECK;
  } catch {
    return WRONG_TYPE;
  }
}

function measure(schema: Node, value: unknown, walk: Walk): number {
  if (value === undefined && whenMissing(schema) !== "required") return 0;
  const [node, def] = opened(schema, value);
  const of = (part: Node): number => misfit(part, value, walk);
  if (def.type === "union") return Math.min(...def.options.map(of));
  // Each side counts the other's keys as unknown.
  if (def.type === "intersection")
    return Math.max(0, of(def.left) + of(def.right) - (isObject(value) ? Object.keys(value).length : 0));
  if (def.type === "pipe") return walk.encodes && def.transform ? Math.min(of(def.in), of(def.out)) : of(def.in);
  if (def.type === "transform") return 0;
  const listed = listedBy(def);
  if (listed?.some((one) => isSpelled(one, value))) return 0;
  if (listed) return listed.some((one) => typeof one === typeof value) && !isObject(value) ? FAILED_CHECK : WRONG_TYPE;
  const memberAt = membersOf(def, value);
  if (!memberAt) {
    const [read, isExact] = fromText(def.type, value) ?? [value, true];
    return leafMisfit(node, read) + (isExact ? 0 : walk.encodes ? WRONG_TYPE : FAILED_CHECK);
  }
  const declared = def.type === "object" ? def.shape : def.type === "tuple" ? def.items : {};
  let total = 0;
  for (const key of Object.keys({ ...declared, ...(value as Bag) })) {
    const member = memberAt(key);
    const item = (value as Bag)[key];
    const type = member && opened(member, item)[1].type;
    const own = member && type !== "never" ? misfit(member, item, walk) : UNKNOWN_KEY;
    if (own > 0 && type === "literal") return WRONG_TAG;
    total +=
      Math.min(own, WRONG_MEMBER) + (def.type === "record" && misfit(def.keyType, key, walk) > 0 ? UNKNOWN_KEY : 0);
  }
  return total;
}

function misfit(node: Node, value: unknown, walk: Walk): number {
  if (typeof value !== "object") return measure(node, value, walk);
  const known = walk.misfits.get(value) ?? new Map<Node, number>();
  walk.misfits.set(value, known);
  if (!known.has(node)) known.set(node, measure(node, value, walk));
  return known.get(node) as number;
}

/** The member that fits best, and of equals the first. A value with a tag that none has gets none. */
function choose(def: core.$ZodUnionDef, value: unknown, walk: Walk): Node | undefined {
  const tag = (def as Partial<core.$ZodDiscriminatedUnionDef>).discriminator;
  const hasTag = (option: Node): boolean => {
    const [, own] = opened(option, value);
    if (own.type === "union") return own.options.some(hasTag);
    const field = own.type === "object" && own.shape[tag as string];
    return field ? misfit(field, Object(value)[tag as string], walk) === 0 : misfit(option, value, walk) < WRONG_TAG;
  };
  const options = tag ? def.options.filter(hasTag) : def.options;
  if (options.length < 2) return options[0];
  const misfits = options.map((option) => misfit(option, value, walk));
  const least = Math.min(...misfits);
  const isOnly = misfits.filter((one) => one < WRONG_TYPE).length === 1;
  return least < WRONG_TAG || isOnly ? options[misfits.indexOf(least)] : undefined;
}

/** Runs a codec if the value is of the sort that it takes. An unknown member of an enum is not. */
function throughCodec(def: core.$ZodCodecDef, value: unknown, walk: Walk): Awaitable<unknown> {
  const [from, to, turn] = walk.encodes ? [def.out, def.in, def.reverseTransform] : [def.in, def.out, def.transform];
  const own = misfit(from, value, walk);
  const isListed = listedBy(opened(from, value)[1]) !== undefined;
  // An output that only fails a check is still an output: sent as it is, 500 euros could be read as 500 cents.
  const isSentForm = walk.encodes && misfit(to, value, walk) < own && (own < FAILED_CHECK || own >= WRONG_MEMBER);
  if (own >= WRONG_TAG || (own > 0 && isListed) || isSentForm) return walk.encodes ? convert(to, value, walk) : value;
  return andThen(convert(from, value, walk), (given) => {
    const payload: Payload = { value: given, issues: [] };
    const finish = (made: unknown): Awaitable<unknown> => {
      const [issue] = payload.issues;
      if (!issue) return convert(to, made, walk);
      return walk.encodes ? Promise.reject(new TypeError(issue.message)) : value;
    };
    try {
      return andThen(turn(given, payload), finish);
    } catch (error) {
      // A throw would leave the promises of other members unhandled.
      return Promise.reject(error);
    }
  });
}

/** What the two sides of an intersection have made of one value. */
function merged(value: unknown, left: unknown, right: unknown): unknown {
  if (left === value || right === value) return left === value ? right : left;
  const each = (key: string | number): unknown => merged(Object(value)[key], Object(left)[key], Object(right)[key]);
  if (Array.isArray(left) && Array.isArray(right)) return left.map((_, index) => each(index));
  if (!isPlainObject(left) || !isPlainObject(right)) return left;
  // A key that one side has dropped was renamed by a codec.
  const keys = Object.keys({ ...left, ...right }).filter(
    (key) => (key in left && key in right) || !(key in Object(value)),
  );
  return Object.fromEntries(keys.map((key) => [key, each(key)]));
}

function all(values: unknown[]): Awaitable<unknown[]> {
  return values.some(isThenable) ? Promise.all(values) : values;
}

/** Whether a record's key is one of those that it names. JSON spells a numeric one as text. */
function isOwnKey({ keyType }: core.$ZodRecordDef, key: string, walk: Walk): boolean {
  return [key, Number(key)].some((one) => misfit(keyType, one, walk) === 0);
}

/** Gives the value itself if nothing in it changes. With `sharesKeys`, it is a side of an intersection. */
function convert(schema: Node, value: unknown, walk: Walk, sharesKeys = false): Awaitable<unknown> {
  if (value === undefined) return value;
  const [, def] = opened(schema, value);
  const by = (part: Node | null | undefined, item: unknown): Awaitable<unknown> =>
    part ? convert(part, item, walk) : item;
  if (def.type === "union") {
    const chosen = choose(def, value, walk);
    return chosen ? convert(chosen, value, walk, sharesKeys) : value;
  }
  if (def.type === "intersection") {
    const sides = [def.left, def.right].map((side) => convert(side, value, walk, true));
    return andThen(all(sides), ([left, right]) => merged(value, left, right));
  }
  if (def.type === "pipe") {
    if (def.transform) return throughCodec(def as core.$ZodCodecDef, value, walk);
    // A request holds what a pipe takes, and an answer what it gives.
    const endsInCodec = (def.out._zod.def as Partial<core.$ZodCodecDef>).reverseTransform;
    if (walk.encodes) return andThen(by(endsInCodec && def.out, value), (middle) => by(def.in, middle));
    return "coerce" in def.out._zod.def
      ? by(def.out, value)
      : andThen(by(def.in, value), (middle) => by(def.out, middle));
  }
  if (def.type === "literal") return def.values.find((one) => isSpelled(one, value)) ?? value;
  if (def.type === "set" && value instanceof Set)
    return andThen(all([...value].map((item) => by(def.valueType, item))), (items) => new Set(items));
  if (def.type === "map" && value instanceof Map) {
    const pairs = [...value].map(([key, item]) => all([by(def.keyType, key), by(def.valueType, item)]));
    return andThen(all(pairs), (done) => new Map(done as [unknown, unknown][]));
  }
  const memberAt = membersOf(def, value);
  if (!memberAt) {
    const [read, isExact] = fromText(def.type, value) ?? [value, true];
    // The server is the judge of a caller's other spellings.
    return isExact || !walk.encodes ? read : value;
  }
  const isList = Array.isArray(value);
  const before = Object.entries(value as Bag).flat();
  const after = before.map((part, index) => {
    if (index % 2 === 0)
      return def.type === "record" && opened(def.keyType, part)[1].type === "pipe" ? by(def.keyType, part) : part;
    const key = before[index - 1] as string;
    if (def.type === "record" && (sharesKeys || def.mode === "loose") && !isOwnKey(def, key, walk)) return part;
    const member = memberAt(key);
    // In a list, JSON writes `null` for `undefined`.
    const wasUndefined =
      isList &&
      part === null &&
      !walk.encodes &&
      member &&
      misfit(member, undefined, walk) < misfit(member, null, walk);
    return wasUndefined ? undefined : by(member, part);
  });
  return andThen(all(after), (parts) => {
    if (parts.every((part, index) => Object.is(part, before[index]))) return value;
    const items = parts.filter((_, index) => index % 2 === 1);
    return isList ? items : Object.fromEntries(items.map((item, index) => [parts[index * 2], item]));
  });
}

/** Makes dates, bigints and codecs' outputs of what an answer's JSON holds. It throws only what a codec throws. */
export function decode(schema: Schema, value: unknown): Awaitable<unknown> {
  return convert(schema as Node, value, { encodes: false, misfits: new Map() });
}

/** Encodes the codecs' outputs in a request's value. What is in its sent form already stays so. */
export function encode(schema: Schema, value: unknown): Awaitable<unknown> {
  return convert(schema as Node, value, { encodes: true, misfits: new Map() });
}
