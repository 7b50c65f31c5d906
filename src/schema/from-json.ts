// How values from JSON are read. JSON has no dates and no bigints, and nothing else is converted.
import { bag, isPlainObject } from "../util/values.js";
import { coerceExactly, coercePiped } from "./coerce.js";
import { restoreDigits } from "./digits.js";
import { coerces, isOpaque, literalsOf, tagsOf } from "./inspect.js";
import type { Node } from "./internals.js";
import { defOf, isContainer, type Slot } from "./nodes.js";
import { takesNumbersFromOthers } from "./overlap.js";
import { type Convert, inTurn, type Reading, unreadable } from "./reading.js";
import { fromText } from "./scalars.js";
import { takesAnyText } from "./text.js";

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

interface JsonOptions {
  /** Whether a later member of a union takes numbers, which a bigint then leaves to it. */
  readonly leavesNumbers: boolean;
  /** Whether a member of a union takes any text, which then gets all but the plain spellings of the others. */
  readonly isPlain: boolean;
}

/** Whether a child gets the same value as some part that takes any text. */
export function isBesideText(node: Node, isPlain: boolean): boolean {
  return !isContainer(node) && (isPlain || (defOf(node).type === "union" && takesAnyText(node)));
}

const JSON_READINGS = new Map<string, Reading>();

function jsonReading({ leavesNumbers, isPlain }: JsonOptions): Reading {
  const readBigInt = (leavesNumbers ? fromText : coerceExactly)("bigint", isPlain);
  const readerOf = (type: string): Convert | undefined => (type === "bigint" ? readBigInt : undefined);
  const name = `${leavesNumbers} ${isPlain}`;
  const reading: Reading = JSON_READINGS.get(name) ?? {
    conversionFor(node) {
      const def = defOf(node);
      if (coerces(node)) return coerceExactly(def.type, isPlain);
      if (isContainer(node)) return inTurn(restoreDigits(node), hideInherited(node));
      if (def.type === "literal") return oneOf(def.values, readerOf);
      if (!("discriminator" in def)) return def.type === "date" ? fromText("date", isPlain) : readerOf(def.type);
      return convertTag(String(def.discriminator), oneOf(tagsOf(node, String(def.discriminator)), readerOf));
    },
    within(node, slot, child) {
      const def = defOf(node);
      if (!isDirect(node, slot)) return PIPED;
      const isUnion = def.type === "union" && !("discriminator" in def);
      return jsonReading({
        leavesNumbers:
          leavesNumbers || (isUnion && takesNumbersFromOthers(def.options, child, def.inclusive === false)),
        isPlain: isBesideText(node, isPlain),
      });
    },
  };
  JSON_READINGS.set(name, reading);
  return reading;
}

export const FROM_JSON: Reading = jsonReading({ leavesNumbers: false, isPlain: false });

/** zod would read a file's `name` and `size` as if a client had sent them as fields. */
export function refuseBinary(node: Node): Convert | undefined {
  const def = defOf(node);
  if (def.type !== "object" && !("discriminator" in def)) return undefined;
  return (value) => (value instanceof Blob ? A_FILE : value instanceof Uint8Array ? BYTES : value);
}

const A_FILE = unreadable("Expected an object, but got a file");
const BYTES = unreadable("Expected an object, but the body's Content-Type is read as bytes");

/** For a body that is a file or a buffer as a whole. */
export const FROM_BYTES: Reading = {
  conversionFor: (node) => inTurn(refuseBinary(node), FROM_JSON.conversionFor(node)),
  within: (node, slot, child) =>
    slot === "out" || isContainer(node) ? FROM_JSON.within(node, slot, child) : FROM_BYTES,
};
