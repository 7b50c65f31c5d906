// Rewrites an input schema so that each part first converts what the wire gave it. The conversions live
// inside the schema, so a union tries each alternative with its own reading, and user code still runs once.
// A value that cannot be converted is left as it came, and the part refuses it.

import * as core from "zod/v4/core";
import { type Bag, bag, isPlainObject } from "../util/values.js";
import { isOpaque, meansText, ownOverwrite, takes, takesText } from "./inspect.js";
import { keysLeftTo } from "./intersect.js";
import { type Def, defOf, mapChildren, type Node, pipe, rewriter, type Slot, withDef } from "./nodes.js";
import { SCALARS } from "./scalars.js";
import type { Schema } from "./types.js";

/** `text` is params, query, headers, cookies and forms. */
export type Source = "text" | "json";
type Convert = (value: unknown) => unknown;

/** `target`, behind a conversion. Built from parts that `z.compile` understands and that never turn async. */
function behind(convert: Convert, target: Node): Node {
  const front = new core.$ZodAny({ type: "any", checks: [ownOverwrite(convert)] });
  // Containers ask a pipe's first half whether it is optional, and which tags it has.
  for (const key of ["optin", "values", "propValues"] as const) {
    Object.defineProperty(front._zod, key, { get: () => target._zod[key] });
  }
  return pipe(front, target);
}

function scalar(type: string): Convert {
  const read = SCALARS[type]?.read;
  return (value) => {
    const converted = typeof value === "string" ? read?.(value) : undefined;
    return converted === undefined ? value : converted;
  };
}

/** `z.coerce.*` without its surprises: `""` and `null` are not 0, and `"false"` is not true. */
function coercion(type: string): Convert {
  const fromText = scalar(type);
  return (value) => {
    if (type === "string") return ["number", "bigint", "boolean"].includes(typeof value) ? String(value) : value;
    if (typeof value !== "number") return fromText(value);
    if (!Number.isSafeInteger(value) || type === "number") return value;
    if (type === "date") return new Date(value);
    return type === "bigint" || value === 0 || value === 1 ? fromText(String(value)) : value;
  };
}

/** Reads text as one of a set of literals, where the source has no other way to spell it. */
function oneOf(values: ReadonlySet<unknown>, source: Source): Convert | undefined {
  const types = new Set([...values].map((value) => (value === null ? "null" : typeof value)));
  const readers = [...types].filter((type) => SCALARS[type] && (source === "text" || type === "bigint")).map(scalar);
  if (readers.length === 0) return undefined;
  return (value) => {
    if (values.has(value)) return value;
    const match = readers.map((read) => read(value)).find((converted) => values.has(converted));
    return match === undefined ? value : match;
  };
}

function list(items: readonly Schema[]): Convert {
  const splits = !items.some((item) => takesText(item, (text) => text.includes(",")) || takes(item, "array", "tuple"));
  const split = (item: unknown): unknown =>
    typeof item === "string" && item.includes(",") ? item.split(",").map((part) => part.trim()) : item;
  return (value) => {
    let found = typeof value === "string" || value instanceof Blob ? [value] : value;
    if (isPlainObject(value)) {
      // `a[0]=` and `a[1]=`. Integer keys come in ascending order, however they were sent.
      if (!Object.keys(value).every((key, index) => key === String(index))) return value;
      found = Object.values(value);
    }
    return splits && Array.isArray(found) ? found.flatMap(split) : found;
  };
}

function hasEmpty(values: Bag): boolean {
  for (const key in values) if (values[key] === "") return true;
  return false;
}

/** Leaves out each empty value whose schema takes no such text. */
function withoutEmpty(named: Readonly<Record<string, Schema>>, rest: Schema | undefined): Convert {
  const isAbsent = (field: Schema): boolean => !takes(field, "never") && !meansText(field);
  const absentWhenEmpty = new Map(Object.entries(named).map(([key, field]) => [key, isAbsent(field)]));
  const restIsAbsent = rest !== undefined && isAbsent(rest);
  return (value) => {
    // `a[]` with no `=` spells an empty object as well as an empty list.
    if (!isPlainObject(value)) return Array.isArray(value) && value.length === 0 ? bag() : value;
    if (!hasEmpty(value)) return value;
    const kept = bag();
    for (const key of Object.keys(value)) {
      if (value[key] !== "" || !(absentWhenEmpty.get(key) ?? restIsAbsent)) kept[key] = value[key];
    }
    return kept;
  };
}

/** zod reads inherited properties, so it finds a `constructor` in `{}` unless the prototype is taken away. */
export function hidingInherited(node: Node): Node {
  const def = defOf(node);
  if (def.type !== "object" || !Object.keys(def.shape).some((key) => key in Object.prototype)) return node;
  return behind((value) => (isPlainObject(value) ? Object.assign(bag(), value) : value), node);
}

function without(keys: readonly string[]): Convert {
  return (value) =>
    isPlainObject(value)
      ? Object.assign(bag(), Object.fromEntries(Object.entries(value).filter(([key]) => !keys.includes(key))))
      : value;
}

/** A rewritten child of `parent`. If it is a side of an intersection, it is not shown the keys that it would only pass on. */
export function leavingKeysToTheOther(parent: Node, slot: Slot, child: Node): Node {
  const def = defOf(parent);
  if (def.type !== "intersection") return child;
  const hidden = slot === "left" ? keysLeftTo(def.right, def.left) : keysLeftTo(def.left, def.right);
  return hidden.length > 0 ? behind(without(hidden), child) : child;
}

/** A discriminated union picks its alternative by the tag as it stands, so the tag is converted first. */
function tag(node: Node, key: string, source: Source): Convert | undefined {
  const values = node._zod.propValues?.[key] ?? new Set();
  const convert = oneOf(values, source);
  if (!convert && source === "json") return undefined;
  return (value) => {
    if (!isPlainObject(value) || !(key in value)) return value;
    if (source === "text" && value[key] === "" && !values.has("")) return without([key])(value);
    return convert ? { ...value, [key]: convert(value[key]) } : value;
  };
}

function containerFromText(def: Def): Convert | undefined {
  switch (def.type) {
    case "array":
      return list([def.element]);
    case "tuple":
      return list(def.rest ? [...def.items, def.rest] : def.items);
    case "object":
      return withoutEmpty(def.shape, def.catchall);
    case "record":
      return withoutEmpty({}, def.valueType);
    case "nullable":
      return takesText(def.innerType, (text) => text === "null") ? undefined : scalar("null");
    default:
      return undefined;
  }
}

function conversionFor(node: Node, source: Source): Convert | undefined {
  const def = defOf(node);
  if (def.type === "literal" || def.type === "enum") return oneOf(node._zod.values ?? new Set(), source);
  if ("discriminator" in def) return tag(node, String(def.discriminator), source);
  if (source === "json") return def.type === "date" || def.type === "bigint" ? scalar(def.type) : undefined;
  return SCALARS[def.type] ? scalar(def.type) : containerFromText(def);
}

/** With no source, for values that the wire did not give directly: record keys, and what a pipe passes on. */
function converter(source?: Source): (schema: Schema) => Node {
  const convertAll = rewriter((node) => {
    const def = defOf(node);
    if ("coerce" in def && def.coerce) return behind(coercion(def.type), withDef(node, { coerce: false }));
    const convertChild = (child: Node, slot: Slot): Node => {
      // What `z.preprocess` passes on may well be what the wire gave.
      const isDirect = def.type === "pipe" ? slot === "in" || isOpaque(def.in) : slot !== "keyType";
      const converted = (isDirect ? convertAll : indirect)(child);
      return source ? leavingKeysToTheOther(node, slot, converted) : converted;
    };
    const inner = hidingInherited(mapChildren(node, convertChild));
    const convert = source && conversionFor(node, source);
    return convert ? behind(convert, inner) : inner;
  });
  return convertAll;
}

const indirect = converter();

/** For each source, the rewrite that makes a schema read it. */
export const converting: Readonly<Record<Source, (schema: Schema) => Node>> = {
  text: converter("text"),
  json: converter("json"),
};
