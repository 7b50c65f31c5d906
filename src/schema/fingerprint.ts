import { createHash } from "node:crypto";
import { isObject } from "../util/values.js";
import { type Check, functionOfCheck } from "./internals.js";
import { childrenOf, defOf, nodesOf, perSchema } from "./nodes.js";
import type { Schema } from "./types.js";

/** A computed default is another value each time, and a lazy schema notes its target only once it has been used. */
const UNSTEADY = ["defaultValue", "_cachedInner"];

/**
 * The same text for two schemas that are written alike, in any process. Functions count by their source, so one that
 * only closes over other values goes unnoticed, as does a change within `.superRefine()`, whose function zod hides.
 */
export const fingerprintOf: (schema: Schema) => string = perSchema((schema) => {
  const nodes = nodesOf(schema);
  const places = new Map<unknown, number>(nodes.map((node, place) => [node, place]));
  const fieldsIn = (holder: object, leftOut: readonly string[] = []): unknown =>
    Object.keys(holder).flatMap((key) => (leftOut.includes(key) ? [] : [key, spell(Reflect.get(holder, key))]));
  const spell = (value: unknown): unknown => {
    if (places.has(value)) return places.get(value);
    if (value instanceof Date) return `date ${value.getTime()}`;
    if (typeof value !== "object" || value === null || value instanceof RegExp)
      return `${typeof value} ${String(value)}`;
    places.set(value, places.size);
    if (!("_zod" in value && isObject(value._zod))) return fieldsIn(value);
    // Checks have a definition, as schemas do. That of `.check(fn)` lacks its function.
    const def = value._zod.def as { check?: string };
    return [fieldsIn(def, UNSTEADY), def.check === "custom" && spell(functionOfCheck(value as Check))];
  };
  const spelled = nodes.map((node) => [fieldsIn(defOf(node), UNSTEADY), childrenOf(node).map(spell)]);
  return createHash("sha256").update(JSON.stringify(spelled)).digest("base64url");
});
