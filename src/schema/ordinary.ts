// One quick look that clears most schemas, so that start-up need not put each of its questions to each of them.
import { oneWayOf, typesIn } from "./inspect.js";
import { oldVersionOf } from "./internals.js";
import { childrenOf, defOf, isLeaf } from "./nodes.js";
import { isMarkedSigned } from "./signed.js";
import type { Schema } from "./types.js";

const TYPES = new Set([
  ...["string", "number", "boolean", "bigint", "date", "null", "literal", "enum", "any", "unknown", "never"],
  ...["object", "array", "record", "optional", "nullable", "default", "readonly"],
]);

const DEEPEST = 32;
const CLEARED = new WeakSet<Schema>();

function isCleared(schema: Schema, depth: number): boolean {
  if (!TYPES.has(defOf(schema).type) || isMarkedSigned(schema) || oneWayOf(schema) || oldVersionOf(schema))
    return false;
  if (isLeaf(schema) || CLEARED.has(schema)) return true;
  if (depth === DEEPEST || !childrenOf(schema).every((child) => isCleared(child, depth + 1))) return false;
  CLEARED.add(schema);
  return true;
}

/** Whether a schema is plain data throughout: no file, union, transform, mark or recursion. If unsure, it is not. */
export function isOrdinary(schema: Schema): boolean {
  try {
    return isCleared(schema, 0);
  } catch {
    return false;
  }
}

export function holdsFile(schema: Schema): boolean {
  return !isOrdinary(schema) && typesIn(schema).has("file");
}
