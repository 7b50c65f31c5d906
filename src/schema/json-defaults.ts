// What a schema does about a missing value, as far as a document can tell of it.
import { $ZodExactOptional, type $ZodPipeDef } from "zod/v4/core";
import { isOpaque, isOptional, literalsOf, takes, typeOf, typesIn } from "./inspect.js";
import { mayBeLeftOut, type Node, whenMissing } from "./internals.js";
import type { Side } from "./json-checks.js";
import { fixedValueOf } from "./json-internals.js";
import { childrenOf, defOf, isContainer, isLeaf } from "./nodes.js";
import { jsonParser, outputParser, type Parsed, type Parser } from "./parser.js";
import type { Schema } from "./types.js";

/** `undefined` if the schema's own functions throw, or make the parse wait. */
function tried(parse: Parser, value: unknown): Parsed | undefined {
  try {
    const parsed = parse(value);
    return parsed instanceof Promise ? void parsed.catch(() => {}) : parsed;
  } catch {
    return undefined;
  }
}

/** The half of a pipe that says what may pass: a transform at its end says nothing. */
function tellingHalf(def: $ZodPipeDef): Node {
  return isOpaque(def.out) ? def.in : def.out;
}

/** Whether a schema takes `undefined`. zod leaves that to a `z.preprocess` or a pipe, so those are tried. */
export function takesNothing(schema: Schema): boolean {
  const def = defOf(schema);
  if (!isOptional(schema) || schema instanceof $ZodExactOptional) return false;
  if (!takes(schema, "transform") && (def.type !== "pipe" || isOpaque(def.out))) return true;
  const parts = def.type === "pipe" ? [tellingHalf(def)] : childrenOf(schema);
  return tried(jsonParser(schema), undefined)?.success ?? parts[def.type === "union" ? "some" : "every"](takesNothing);
}

/** Whether a request's object may lack this field, or its tuple this item. */
export function mayBeMissing(field: Schema): boolean {
  return whenMissing(field) !== "required" && (mayBeLeftOut(field) || takesNothing(field));
}

/** Whether a response may have `undefined` here, which JSON leaves out. */
export function givesNothing(node: Node): boolean {
  const def = defOf(node);
  if (mayBeLeftOut(node)) return true;
  if (def.type === "pipe") return givesNothing(typeOf(node) === "codec" ? def.in : tellingHalf(def));
  if (isContainer(node) || /^(default|prefault|nonoptional|success)$/.test(def.type)) return false;
  if (isLeaf(node)) return takes(node, "any", "unknown", "undefined", "void") || literalsOf(node).includes(undefined);
  return childrenOf(node)[def.type === "intersection" ? "every" : "some"](givesNothing);
}

/** Whether every object that a schema takes has this key. */
export function needsKey(schema: Schema, key: string): boolean {
  const def = defOf(schema);
  if (def.type === "object") return Object.hasOwn(def.shape, key) && !mayBeMissing(def.shape[key] as Node);
  if (def.type === "pipe") return needsKey(isOpaque(def.in) ? def.out : def.in, key);
  if (def.type === "union") return def.options.every((option) => needsKey(option, key));
  return def.type !== "catch" && !isContainer(schema) && childrenOf(schema).some((child) => needsKey(child, key));
}

/** The fixed value of a default, a prefault or a catch, as it is on the wire. zod does not check that it `fits`. */
export function substituteOf(node: Node, inner: Node, side: Side): { value?: unknown; fits: boolean } {
  const def = defOf(node);
  const value = fixedValueOf(node);
  if (value === undefined || value === null || def.type === "prefault") return { value, fits: true };
  const types = typesIn(inner);
  if (types.has("transform")) return { fits: true };
  if (side === "input" && !types.has("codec")) return { value, fits: true };
  const parsed = tried(outputParser(inner), value);
  if (types.has("codec")) return { value: parsed?.data, fits: true };
  return { value, fits: side === "input" || parsed?.success !== false };
}
