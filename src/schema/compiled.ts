// The quick way through a schema: code from `z.compile`, for the parts that call none of the user's functions. It only
// accepts. What it refuses is parsed again, by the bounded schema, for the issues.
import * as core from "zod/v4/core";
import { isPlainObject } from "../util/values.js";
import { unshared } from "./fallbacks.js";
import { hideInherited } from "./from-json.js";
import { FROM_TEXT } from "./from-text.js";
import { isLarge } from "./graph.js";
import { coerces } from "./inspect.js";
import type { Check, Node } from "./internals.js";
import { anything, childrenOf, defOf, mapChildren, withDef } from "./nodes.js";
import type { Reading } from "./reading.js";
import { callsUserCode, MEASURES } from "./user-code.js";

/** Containers ask these nothing, such as whether they are optional, so a plain pipe can put a conversion in front. */
const CONVERTIBLE = ["string", "number", "bigint", "boolean", "date", "array", "tuple", "record"];

/** For the others, zod's compiler falls back on its unbounded parse, or refuses some values that are right. */
const COMPILABLE = new Set([
  ...CONVERTIBLE,
  ...["null", "undefined", "void", "any", "unknown", "never", "literal", "enum", "template_literal", "file", "custom"],
  ...["object", "union", "pipe", "optional", "nullable", "nonoptional", "default", "prefault", "readonly"],
]);

function compilesBadly(check: Check, type: string): boolean {
  const { check: kind, format, position } = check._zod.def as { check: string; format?: string; position?: number };
  // Compiled code reads a length without asking whether the value has one.
  if (MEASURES.includes(kind)) return !["string", "array", "tuple", "file"].includes(type);
  // It tests these two with a pattern: one that is quadratic, and one that stops at a line break.
  return format === "ends_with" || position !== undefined;
}

/** Whether a part, leaving its children aside, compiles to code that does what it does. */
function isCompilable(node: Node): boolean {
  const def = defOf(node);
  if (!COMPILABLE.has(def.type) || callsUserCode(node) || def.checks?.some((check) => compilesBadly(check, def.type)))
    return false;
  if (def.type === "object") return !Object.hasOwn(def.shape, "__proto__");
  return def.type !== "union" || ("discriminator" in def ? !("unionFallback" in def) : def.inclusive !== false);
}

function forCompiler(node: Node, reading: Reading): Node | undefined {
  // The compiler writes a part out wherever it is used.
  if (reading.isText || isLarge(node) || !isCompilable(node) || reading.replaces?.(node)) return undefined;
  const convert = reading.conversionFor(node);
  if (convert && !CONVERTIBLE.includes(defOf(node).type)) return undefined;
  let isWhole = true;
  const inner = mapChildren(coerces(node) ? withDef(node, { coerce: false }) : unshared(node), (child, slot) => {
    const compilable = isWhole ? compilableAs(child, reading.within(node, slot, child)) : undefined;
    isWhole &&= compilable !== undefined;
    return compilable ?? child;
  });
  if (!isWhole) return undefined;
  return convert ? new core.$ZodPipe({ type: "pipe", in: anything([core._overwrite(convert)]), out: inner }) : inner;
}

const FOUND = new WeakMap<Reading, WeakMap<Node, Node | undefined>>();

/** The schema to give the compiler, if all of it can be compiled. It is the user's own where nothing is converted. */
export function compilableAs(node: Node, reading: Reading): Node | undefined {
  const found = FOUND.get(reading) ?? new WeakMap();
  FOUND.set(reading, found);
  if (!found.has(node)) found.set(node, forCompiler(node, reading));
  return found.get(node);
}

export const REFUSED: unique symbol = Symbol("refused");

/** Gives the parsed value or `REFUSED`. Where no code can be generated, it refuses everything. */
export function compiled(schema: Node): (value: unknown) => unknown {
  const refuse = (): unknown => REFUSED;
  if (core.config().jitless) return refuse;
  // The second alternative takes what the first refuses, which keeps zod from parsing that again without a bound.
  const total = new core.$ZodUnion({ type: "union", options: [schema, anything([core._overwrite(refuse)])] });
  const quick = core.compile(total);
  return quick === total ? refuse : (value) => core.parse(quick, value);
}

/** `FROM_TEXT`, for a field whose text has something in it. It replaces each container, so none is compiled. */
const FILLED: Reading = {
  ...FROM_TEXT,
  isText: false,
  within(node, slot, child) {
    const inner = FROM_TEXT.within(node, slot, child);
    return inner === FROM_TEXT ? FILLED : inner;
  },
};

function isFilled(fields: unknown): boolean {
  if (!isPlainObject(fields)) return false;
  for (const key in fields) if (typeof fields[key] !== "string" || fields[key] === "") return false;
  return true;
}

/** As `compiled`, for most params, queries and headers: single texts, none of them blank, for a flat object. */
export function compiledForText(node: Node): ((fields: unknown) => unknown) | undefined {
  if (defOf(node).type !== "object" || !isCompilable(node) || hideInherited(node)) return undefined;
  if (!childrenOf(node).every((field) => compilableAs(field, FILLED))) return undefined;
  const quick = compiled(mapChildren(node, (field) => compilableAs(field, FILLED) as Node));
  return (fields) => (isFilled(fields) ? quick(fields) : REFUSED);
}
