// JSON's numbers may have more digits than a double holds. Where a schema can keep them, it gets them from the source.
import type { Bag } from "../util/values.js";
import { holding } from "./graph.js";
import { alternativesOf, coerces, isInteger, isOpaque, literalsOf, meeting, memberAt } from "./inspect.js";
import type { Node } from "./internals.js";
import { childrenOf, defOf } from "./nodes.js";
import type { Convert } from "./reading.js";
import { readBigInt } from "./scalars.js";
import type { Schema } from "./types.js";

/** For each array or object of parsed JSON, the source of its members that a double may not hold. */
const SOURCES = new WeakMap<object, Map<string, string>>();

export function noteDigits(container: object, key: string, digits: string): void {
  SOURCES.set(container, (SOURCES.get(container) ?? new Map()).set(key, digits));
}

export function takesBigInt(node: Node): boolean {
  return (
    defOf(node).type === "bigint" ||
    (defOf(node).type === "literal" && literalsOf(node).some((one) => typeof one === "bigint"))
  );
}

function wantsDigits(node: Node): boolean {
  return takesBigInt(node) || (defOf(node).type === "string" && coerces(node));
}

/** Whether any part of a schema would keep a number's own digits. */
export const keepsDigits: (schema: Schema) => boolean = holding(wantsDigits);

const meetsDigits = meeting(wantsDigits);

function takesAnyDouble(node: Node): boolean {
  return isOpaque(node) || (defOf(node).type === "number" && !isInteger(node));
}

/** What a schema gets for a number with these digits: its exact value, if the alternative that comes first can keep that. */
export function exactFor(schema: Schema, digits: string, double: unknown): unknown {
  const alternatives = alternativesOf(schema);
  const first = alternatives.find((node) => wantsDigits(node) || takesAnyDouble(node));
  if (!first || !wantsDigits(first)) return double;
  const [whole = "", fraction = ""] = digits.split(".");
  const exact = readBigInt(takesBigInt(first) && /^0*$/.test(fraction) ? whole : digits);
  // A bigint must not take a fraction that the double has rounded away.
  return exact ?? (!takesBigInt(first) ? digits : alternatives.some(takesAnyDouble) ? double : Number.NaN);
}

/** The conversion for a container that has such members. */
export function restoreDigits(container: Node): Convert | undefined {
  if (!childrenOf(container).some(meetsDigits)) return undefined;
  return (value) => {
    const sources = SOURCES.get(value as object);
    if (!sources) return value;
    const copy = (Array.isArray(value) ? [...value] : { ...(value as Bag) }) as Bag;
    for (const [key, digits] of sources) {
      const member = memberAt(container, key);
      if (member) copy[key] = exactFor(member, digits, copy[key]);
    }
    return copy;
  };
}
