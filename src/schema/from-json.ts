// How values from JSON are read. JSON has no dates and no bigints, and nothing else is converted.
import { bag, isPlainObject } from "../util/values.js";
import { coerceExactly, coercePiped } from "./coerce.js";
import { restoreDigits } from "./digits.js";
import { coerces, isOpaque, literalsOf, tagsOf } from "./inspect.js";
import type { Node } from "./internals.js";
import { defOf, isContainer, type Slot } from "./nodes.js";
import { takesNumbersFromOthers } from "./overlap.js";
import { type Convert, inTurn, type Reading } from "./reading.js";
import { fromText } from "./scalars.js";

/** zod reads inherited properties, so it finds a `constructor` in `{}` unless the prototype is taken away. */
export function hideInherited(node: Node): Convert | undefined {
  const def = defOf(node);
  const keys = def.type === "object" ? Object.keys(def.shape) : def.type === "record" ? literalsOf(def.keyType) : [];
  if (!keys.some((key) => String(key) in Object.prototype)) return undefined;
  return (value) => (isPlainObject(value) ? Object.assign(bag(), value) : value);
}

/** Reads a value as one of some fixed ones, by the reader of each one's type. */
export function oneOf(
  values: readonly unknown[],
  readerOf: (type: string) => Convert | undefined,
): Convert | undefined {
  const allowed = new Set(values);
  const types = new Set(values.map((value) => (value === null ? "null" : typeof value)));
  const readers = [...types].flatMap((type) => readerOf(type) ?? []);
  if (readers.length === 0) return undefined;
  return (value) => {
    if (allowed.has(value)) return value;
    const match = readers.map((read) => read(value)).find((converted) => allowed.has(converted));
    return match === undefined ? value : match;
  };
}

/** A discriminated union picks its alternative by the tag as it stands, so the tag is converted first. */
export function convertTag(key: string, convert: Convert | undefined): Convert | undefined {
  return (
    convert && ((value) => (isPlainObject(value) && key in value ? { ...value, [key]: convert(value[key]) } : value))
  );
}

/** Whether a child gets what the wire gave. What `z.preprocess` passes on may well be that. */
export function isDirect(node: Node, slot: Slot): boolean {
  const def = defOf(node);
  return def.type !== "pipe" || slot === "in" || isOpaque(def.in);
}

/** For what a pipe passes on. */
export const PIPED: Reading = {
  conversionFor: (node) => (coerces(node) ? coercePiped(defOf(node).type) : hideInherited(node)),
  within: () => PIPED,
};

function jsonReading(readBigInt: Convert): Reading {
  const readerOf = (type: string): Convert | undefined => (type === "bigint" ? readBigInt : undefined);
  const reading: Reading = {
    conversionFor(node) {
      const def = defOf(node);
      if (coerces(node)) return coerceExactly(def.type);
      if (isContainer(node)) return inTurn(restoreDigits(node), hideInherited(node));
      if (def.type === "literal") return oneOf(def.values, readerOf);
      if (!("discriminator" in def)) return def.type === "date" ? fromText("date") : readerOf(def.type);
      return convertTag(String(def.discriminator), oneOf(tagsOf(node, String(def.discriminator)), readerOf));
    },
    within(node, slot, child) {
      const def = defOf(node);
      if (def.type !== "union" || "discriminator" in def) return isDirect(node, slot) ? reading : PIPED;
      return takesNumbersFromOthers(def.options, child, def.inclusive === false) ? LEAVING_NUMBERS : reading;
    },
  };
  return reading;
}

export const FROM_JSON: Reading = jsonReading(coerceExactly("bigint"));
const LEAVING_NUMBERS: Reading = jsonReading(fromText("bigint"));
