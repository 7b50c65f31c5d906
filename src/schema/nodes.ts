import * as core from "zod/v4/core";
import { type Bag, isObject } from "../util/values.js";
import type { Schema } from "./types.js";

/** A schema with its internals in view. */
export type Node = core.$ZodType;
export type Def = core.$ZodTypes["_zod"]["def"];
export type Run = Node["_zod"]["run"];

export function isSchema(value: unknown): value is Schema {
  return isObject(value) && isObject(value._zod) && typeof value._zod.run === "function";
}

/** The seam between the cheap public `Schema` type and zod's own. */
export function nodeOf(schema: Schema): Node {
  return schema as Node;
}

export function defOf(schema: Schema): Def {
  return (schema as core.$ZodTypes)._zod.def;
}

/** The fields of a definition that hold schemas: one, a list, or (for `shape`) a record of them. */
const SLOTS = [
  "innerType",
  "element",
  "shape",
  "catchall",
  "items",
  "rest",
  "keyType",
  "valueType",
  "options",
  "left",
  "right",
  "in",
  "out",
] as const;
export type Slot = (typeof SLOTS)[number];

function slotsOf(schema: Schema): [Slot, Node | Node[] | Bag<Node>][] {
  const def = defOf(schema);
  if (def.type === "lazy") return [["innerType", (schema as core.$ZodLazy)._zod.innerType]];
  const fields = def as Partial<Record<Slot, Node>>;
  return SLOTS.flatMap((slot) => (fields[slot] ? [[slot, fields[slot]] as [Slot, Node]] : []));
}

export function childrenOf(schema: Schema): Node[] {
  return slotsOf(schema).flatMap(([, held]) => (isSchema(held) ? [nodeOf(held)] : Object.values(held)));
}

const DEEPEST_SCHEMA = 500;

/** Every schema within a schema, itself included, each once. */
export function nodesOf(schema: Schema): Node[] {
  const seen = new Set<Node>();
  const visit = (node: Node, depth: number): void => {
    if (seen.has(node)) return;
    if (depth > DEEPEST_SCHEMA) throw new RangeError("it builds a new copy of itself at every level");
    seen.add(node);
    for (const child of childrenOf(node)) visit(child, depth + 1);
  };
  visit(nodeOf(schema), 0);
  return [...seen];
}

/** A copy of a schema with some fields of its definition changed. Getters, such as a default's, stay getters. */
export function withDef(schema: Schema, changes: Bag): Node {
  return core.clone(nodeOf(schema), core.util.mergeDefs(defOf(schema), changes));
}

export function pipe(first: Node, second: Node): Node {
  return new core.$ZodPipe({ type: "pipe", in: first, out: second });
}

/** A copy of a schema around new children. A schema without children is given back as it is. */
export function mapChildren(schema: Schema, map: (child: Node, slot: Slot) => Node): Node {
  const changes: Bag = {};
  for (const [slot, held] of slotsOf(schema)) {
    if (isSchema(held)) changes[slot] = map(nodeOf(held), slot);
    else if (Array.isArray(held)) changes[slot] = held.map((child) => map(child, slot));
    else changes[slot] = Object.fromEntries(Object.entries(held).map(([key, child]) => [key, map(child, slot)]));
  }
  if (defOf(schema).type === "lazy") {
    return withDef(schema, { getter: () => changes.innerType, _cachedInner: undefined });
  }
  return Object.keys(changes).length > 0 ? withDef(schema, changes) : nodeOf(schema);
}

/** A schema that looks like `node` to zod's containers and compiler, but is interpreted by `run`. */
export function withRun(node: Node, run: Run): Node {
  return { _zod: Object.create(node._zod, { run: { value: run } }) } as Node;
}

/** Makes a recursive rewrite run once for each schema, and end on schemas that contain themselves. */
export function rewriter(rewrite: (schema: Node) => Node): (schema: Schema) => Node {
  const results = new WeakMap<Schema, Node>();
  return (schema) => {
    let result = results.get(schema);
    if (!result) {
      results.set(schema, new core.$ZodLazy({ type: "lazy", getter: () => result as Node }));
      result = rewrite(nodeOf(schema));
      results.set(schema, result);
    }
    return result;
  };
}

/** Remembers the answer for each schema. Routes share schemas, and start-up asks about each several times. */
export function perSchema<T>(compute: (schema: Schema) => T): (schema: Schema) => T {
  const answers = new WeakMap<Schema, T>();
  return (schema) => {
    if (!answers.has(schema)) answers.set(schema, compute(schema));
    return answers.get(schema) as T;
  };
}
