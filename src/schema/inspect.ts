import * as core from "zod/v4/core";
import { childrenOf, defOf, type Node, nodeOf, nodesOf, perSchema } from "./nodes.js";
import type { Schema } from "./types.js";

/**
 * The schemas that may meet an input first: wrappers are opened, and unions and intersections spread.
 * With `decoded`, a codec counts as what it decodes to.
 */
export function facesOf(schema: Schema, decoded = false, seen: Set<Schema> = new Set()): Node[] {
  if (seen.has(schema)) return [];
  seen.add(schema);
  const def = defOf(schema);
  const within = (children: readonly Node[]): Node[] => children.flatMap((child) => facesOf(child, decoded, seen));
  if (def.type === "pipe")
    return within(decoded && isCodec(schema) ? [def.out] : isOpaque(def.in) ? [def.in, def.out] : [def.in]);
  const transparent = "innerType" in def || def.type === "lazy" || def.type === "union" || def.type === "intersection";
  return transparent ? within(childrenOf(schema)) : [nodeOf(schema)];
}

/** zod's name for a schema's type, with `codec` for a two-way pipe, and `file` for `z.instanceof(File)` too. */
function typeOf(node: Node): string {
  if (isCodec(node)) return "codec";
  return node._zod.bag.Class === File || node._zod.bag.Class === Blob ? "file" : defOf(node).type;
}

/** Whether a schema takes whatever it is given, or leaves the decision to the user's function. */
export function isOpaque(schema: Schema): boolean {
  return ["any", "unknown", "transform", "custom"].includes(defOf(schema).type);
}

/** Whether a schema could accept, unconverted, some text for which `test` holds. */
export function takesText(schema: Schema, test: (text: string) => boolean, decoded = false): boolean {
  return facesOf(schema, decoded).some((face) => {
    const { type } = defOf(face);
    if (type === "string" || type === "template_literal" || isOpaque(face)) return true;
    return [...(face._zod.values ?? [])].some((value) => typeof value === "string" && test(value));
  });
}

/** Whether an empty value is a value to this schema. `z.stringbool()` reads text, but stands for a boolean. */
export function meansText(schema: Schema): boolean {
  return [false, true].every((decoded) => takesText(schema, (text) => text === "", decoded));
}

/** Whether a schema takes objects, or lists of them. */
export function takesObjects(schema: Schema): boolean {
  const items = facesOf(schema).flatMap((face) => (takes(face, "array", "tuple") ? childrenOf(face) : []));
  return [schema, ...items].some((one) => takes(one, "object", "record"));
}

/** Whether every value that fits a schema is a file, or holds one in a field. */
export function needsFile(schema: Schema, within: readonly Schema[] = []): boolean {
  if (within.includes(schema) || isOptional(schema)) return false;
  const holdsOne = (face: Node): boolean => {
    const def = defOf(face);
    return def.type === "object" && Object.values(def.shape).some((field) => needsFile(field, [...within, schema]));
  };
  return facesOf(schema).every((face) => typeOf(face) === "file" || holdsOne(face));
}

/** Whether a schema accepts a missing value. */
export function isOptional(schema: Schema): boolean {
  if (nodeOf(schema)._zod.optin !== undefined) return true;
  return facesOf(schema).some((face) => ["any", "unknown", "undefined", "void"].includes(defOf(face).type));
}

/** Whether one of a schema's faces has this type. */
export function takes(schema: Schema, ...types: string[]): boolean {
  return facesOf(schema).some((face) => types.includes(typeOf(face)));
}

export interface Field {
  /** The field's schema in each alternative of a union that has it. */
  readonly schemas: readonly Schema[];
  readonly required: boolean;
}

export interface Fields {
  readonly named: ReadonlyMap<string, Field>;
  /** Whether keys beyond the named ones are kept. */
  readonly open: boolean;
  /** Whether keys beyond the named ones are refused. */
  readonly strict: boolean;
}

function requires(schema: Schema, key: string): boolean {
  const def = defOf(schema);
  if (def.type === "object") return Object.hasOwn(def.shape, key) && !isOptional(def.shape[key] as Node);
  if (def.type === "pipe") return requires(def.in, key);
  if (def.type === "union") return def.options.every((option) => requires(option, key));
  if (def.type === "record" || def.type === "catch") return false;
  return facesOf(schema)[0] !== schema && childrenOf(schema).some((child) => requires(child, key));
}

/** The keys that a schema reads from an object, or `undefined` if it takes no object. */
export const fieldsOf: (schema: Schema) => Fields | undefined = perSchema((schema) => {
  const named = new Map<string, Field>();
  let [found, open, strict] = [false, false, false];
  for (const face of facesOf(schema)) {
    const def = defOf(face);
    if (def.type === "record" || isOpaque(face)) found = open = true;
    if (def.type !== "object") continue;
    found = true;
    if (def.catchall && defOf(def.catchall).type === "never") strict = true;
    else if (def.catchall) open = true;
    for (const [key, field] of Object.entries(def.shape)) {
      named.set(key, { schemas: [...(named.get(key)?.schemas ?? []), field], required: requires(schema, key) });
    }
  }
  return found ? { named, open, strict } : undefined;
});

export function isCodec(schema: Schema): boolean {
  return "reverseTransform" in defOf(schema);
}

/** The type of every schema within a schema. */
export const typesIn: (schema: Schema) => ReadonlySet<string> = perSchema(
  (schema) => new Set(nodesOf(schema).map(typeOf)),
);

const NOT_ON_THE_WIRE = ["map", "set", "symbol", "function", "promise", "nan"];

/** The type of the first schema on the wire's side that neither JSON nor text can carry. */
export const unsendableIn: (schema: Schema) => string | undefined = perSchema((schema) => {
  if (!NOT_ON_THE_WIRE.some((type) => typesIn(schema).has(type))) return undefined;
  const reached = new Set<Schema>([schema]);
  for (const node of reached) {
    const def = defOf(node);
    if (NOT_ON_THE_WIRE.includes(def.type)) return def.type;
    for (const child of def.type === "pipe" ? [def.in] : childrenOf(node)) reached.add(child);
  }
  return undefined;
});

/** The dotted paths of the fields that get a default when the input leaves them out. */
export function defaultedFields(schema: Schema, within: readonly Schema[] = []): string[] {
  if (within.includes(schema)) return [];
  return [...(fieldsOf(schema)?.named ?? [])].flatMap(([key, { schemas }]) =>
    schemas.some((field) => nodeOf(field)._zod.optin === "defaulted")
      ? [key]
      : schemas.flatMap((field) => defaultedFields(field, [...within, schema])).map((path) => `${key}.${path}`),
  );
}

// zod builds `.trim()` and its kin from the same check as a user's `.overwrite()`. Only their source tells them apart.
const ZODS_OWN_OVERWRITES = new Set(
  [core._trim(), core._toLowerCase(), core._toUpperCase(), core._normalize()].map((check) => `${check._zod.def.tx}`),
);

const OWN_OVERWRITES = new WeakSet<object>();

/** A check that replaces a value, and is safe to run twice. */
export function ownOverwrite(replace: (value: unknown) => unknown): core.$ZodCheck<unknown> {
  const check = core._overwrite(replace);
  OWN_OVERWRITES.add(check);
  return check;
}

/** Whether a check, or a schema that is its own check, calls a function that the user wrote. */
export function isUserCheck(check: { readonly _zod: { readonly def: object } }): boolean {
  const def: { check?: string; tx?: unknown; fn?: unknown; pattern?: unknown } = check._zod.def;
  if (def.check === "overwrite") return !OWN_OVERWRITES.has(check) && !ZODS_OWN_OVERWRITES.has(`${def.tx}`);
  return def.check === "custom" || def.check === "property" || (def.fn !== undefined && !def.pattern);
}

/** Whether this schema itself, children aside, calls a function that the user wrote. */
export function callsUserCode(node: Node): boolean {
  const def = defOf(node);
  return "transform" in def || def.type === "catch" || isUserCheck(node) || (def.checks ?? []).some(isUserCheck);
}
