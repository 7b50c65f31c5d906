// How text is read: that of params, query, headers, cookies and forms.
import { type Bag, bag, isPlainObject } from "../util/values.js";
import { coerceExactly } from "./coerce.js";
import { restoreDigits } from "./digits.js";
import { convertTag, FROM_JSON, hideInherited, isDirect, oneOf, PIPED } from "./from-json.js";
import { alternativesOf, coerces, literalsOf, meansText, tagsOf, takes, takesText } from "./inspect.js";
import { type Node, run, standIn } from "./internals.js";
import { childrenOf, defOf, isContainer, perSchema } from "./nodes.js";
import { type Convert, inTurn, type Reading } from "./reading.js";
import { fromText, SCALARS } from "./scalars.js";
import type { Schema } from "./types.js";

const isList = (node: Node): boolean => ["array", "tuple"].includes(defOf(node).type);
const isLone = (value: unknown): boolean => typeof value === "string" || value instanceof Blob;

/** Whether a list's item may be that list again, so that a lone value could be made a list of one for ever. */
const nestsItself = perSchema((schema): boolean => {
  const itemsOf = (list: Schema): Node[] => childrenOf(list).flatMap(alternativesOf).filter(isList);
  const reached = new Set<Schema>(itemsOf(schema));
  for (const list of reached) for (const item of itemsOf(list)) reached.add(item);
  return reached.has(schema);
});

function list(node: Node): Convert {
  const items = childrenOf(node);
  const splits = !items.some((item) => takesText(item, (text) => text.includes(",")) || takes(item, "array", "tuple"));
  const split = (item: unknown): unknown =>
    typeof item === "string" && item.includes(",") ? item.split(",").map((part) => part.trim()) : [item];
  const wraps = !nestsItself(node);
  return (value) => {
    let found = wraps && isLone(value) ? [value] : value;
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

function readerOf(type: string): Convert | undefined {
  return SCALARS[type] && fromText(type);
}

function tag(node: Node, key: string): Convert | undefined {
  const tags = tagsOf(node, key);
  const withoutBlank: Convert = (value) => {
    if (!isPlainObject(value) || value[key] !== "" || tags.includes("")) return value;
    const { [key]: _, ...others } = value;
    return others;
  };
  return inTurn(withoutBlank, convertTag(key, oneOf(tags, readerOf)));
}

function conversionFor(node: Node): Convert | undefined {
  const def = defOf(node);
  if (coerces(node)) return coerceExactly(def.type);
  if ("discriminator" in def) return tag(node, String(def.discriminator));
  switch (def.type) {
    case "literal":
    case "enum":
      return oneOf(literalsOf(node), readerOf);
    case "array":
    case "tuple":
      return list(node);
    case "object":
      return withoutEmpty(def.shape, def.catchall);
    case "record":
      return withoutEmpty({}, def.valueType);
    case "nullable":
      return takesText(def.innerType, (text) => text === "null") ? undefined : fromText("null");
    default:
      // A multipart body may hold JSON, and so numbers.
      return def.type === "bigint" ? coerceExactly("bigint") : readerOf(def.type);
  }
}

function textReading(more: Partial<Reading>): Reading {
  const reading: Reading = {
    isText: true,
    conversionFor: (node) =>
      isContainer(node) ? inTurn(restoreDigits(node), conversionFor(node), hideInherited(node)) : conversionFor(node),
    within: (node, slot) => (slot === "keyType" ? FROM_JSON : isDirect(node, slot) ? reading : PIPED),
    ...more,
  };
  return reading;
}

/** For the one item of a list that was made of a lone value. */
const WRAPPED: Reading = textReading({});

export const FROM_TEXT: Reading = textReading({
  replaces: (node) => isList(node) && nestsItself(node),
  replace(node, prepare, usual) {
    const [given, wrapped] = [usual(node), prepare(node, WRAPPED)];
    return standIn(given, (payload, context) =>
      isLone(payload.value)
        ? run(wrapped, Object.assign(payload, { value: [payload.value] }), context)
        : run(given, payload, context),
    );
  },
});
