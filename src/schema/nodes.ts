// Walks and copies schemas, by their definitions alone.
import * as core from "zod/v4/core";
import { type Bag, isObject } from "../util/values.js";
import { type Node, targetOf } from "./internals.js";
import type { Schema } from "./types.js";

export type Def = core.$ZodTypes["_zod"]["def"];

export function isSchema(value: unknown): value is Schema {
  return isObject(value) && isObject(value._zod) && isObject(value._zod.def) && "type" in value._zod.def;
}

/** The seam between the cheap public `Schema` type and zod's own. */
export function nodeOf(schema: Schema): Node {
  return schema as Node;
}

export function defOf(schema: Schema): Def {
  return (schema as core.$ZodTypes)._zod.def;
}

/** The definitions of a schema's checks. A format is its own first check. */
export function checksOf(schema: Schema): Bag[] {
  const def = defOf(schema);
  return [def, ...(def.checks ?? []).map((check) => check._zod.def)].filter((one) => "check" in one) as never;
}

/** A field of a definition that holds schemas: one, a list, or (for `shape`) a record of them. */
// biome-ignore format: a table
export type Slot =
  | "innerType" | "element" | "shape" | "catchall" | "items" | "rest" | "keyType" | "valueType"
  | "options" | "left" | "right" | "in" | "out";

const CONTAINERS: Readonly<Bag<readonly Slot[]>> = {
  object: ["shape", "catchall"],
  array: ["element"],
  tuple: ["items", "rest"],
  record: ["keyType", "valueType"],
  map: ["keyType", "valueType"],
  set: ["valueType"],
};

const SLOTS: Readonly<Bag<readonly Slot[]>> = {
  ...CONTAINERS,
  union: ["options"],
  intersection: ["left", "right"],
  pipe: ["in", "out"],
};

/** Whether a schema's children get parts of its value, rather than the value itself. */
export function isContainer(schema: Schema): boolean {
  return CONTAINERS[defOf(schema).type] !== undefined;
}

function slotsOf(schema: Schema): [Slot, Node | Node[] | Bag<Node>][] {
  const def = defOf(schema);
  if (def.type === "lazy") return [["innerType", targetOf(schema)]];
  const fields = def as Partial<Record<Slot, Node>>;
  const held = (SLOTS[def.type] ?? ["innerType"]).filter((slot) => fields[slot]);
  return held.map((slot) => [slot, fields[slot] as Node]);
}

/** Whether a schema has no children. Most have none, and start-up asks about thousands. */
export function isLeaf(schema: Schema): boolean {
  const def = defOf(schema);
  return !(def.type in SLOTS || def.type === "lazy" || "innerType" in def);
}

export function childrenOf(schema: Schema): Node[] {
  const def = defOf(schema);
  if (def.type === "object" && !def.catchall) return Object.values(def.shape);
  if ("innerType" in def) return [def.innerType];
  if (isLeaf(schema)) return [];
  return slotsOf(schema).flatMap(([, held]) => (isSchema(held) ? [nodeOf(held)] : Object.values(held)));
}

/** Every schema within a schema, itself included, each once. To ask about many schemas, use `graph.ts`. */
export function nodesOf(schema: Schema): readonly Node[] {
  const seen = new Set([nodeOf(schema)]);
  for (const node of seen) for (const child of childrenOf(node)) seen.add(child);
  return [...seen];
}

/** A copy of a schema with some fields of its definition changed. Getters, such as a default's, stay getters. */
export function withDef(schema: Schema, changes: Bag): Node {
  const fields = { ...Object.getOwnPropertyDescriptors(defOf(schema)), ...Object.getOwnPropertyDescriptors(changes) };
  return core.clone(nodeOf(schema), Object.defineProperties({}, fields) as Def, { parent: true });
}

/** A copy of a schema around new children, or the schema itself if none is new. */
export function mapChildren(schema: Schema, map: (child: Node, slot: Slot) => Node): Node {
  const changes: Bag = {};
  let changed = false;
  for (const [slot, held] of slotsOf(schema)) {
    const one = (child: Node): Node => {
      const mapped = map(child, slot);
      changed ||= mapped !== child;
      return mapped;
    };
    if (isSchema(held)) changes[slot] = one(nodeOf(held));
    else if (Array.isArray(held)) changes[slot] = held.map(one);
    else changes[slot] = { ...held, ...Object.fromEntries(Object.entries(held).map(([key, at]) => [key, one(at)])) };
  }
  if (!changed) return nodeOf(schema);
  const { type, checks = [], error } = defOf(schema);
  // A lazy schema's definition remembers its old target, so it cannot be copied.
  if (type !== "lazy") return withDef(schema, changes);
  const lazy = new core.$ZodLazy({ type, checks, error, getter: () => changes.innerType as Node });
  // Until it has been asked for its target, zod takes it for a cycle.
  targetOf(lazy);
  return lazy;
}

/** A schema that takes anything, and then runs these checks. */
export function anything(checks: Def["checks"] = [], error?: Def["error"]): Node {
  return new core.$ZodAny({ type: "any", checks, error });
}

/** Remembers the answer for each schema. Routes share schemas, and start-up asks about each several times. */
export function perSchema<T>(compute: (schema: Schema) => T): (schema: Schema) => T {
  const answers = new WeakMap<Schema, T>();
  return (schema) => {
    let answer = answers.get(schema);
    if (answer === undefined && !answers.has(schema)) {
      answer = compute(schema);
      answers.set(schema, answer);
    }
    return answer as T;
  };
}
