// What a schema takes, as far as its definition shows.
import * as core from "zod/v4/core";
import { finding, holding, inferring, locating, type Step } from "./graph.js";
import { encoderOf, isInstanceTest, type Node, whenMissing } from "./internals.js";
import { checksOf, childrenOf, defOf, isContainer, isLeaf, nodeOf, perSchema } from "./nodes.js";
import type { Schema } from "./types.js";

/** The children that get a part's own value. With `decoded`, a codec is what it decodes to. */
function layersUnder(node: Node, decoded = false): Node[] {
  const def = defOf(node);
  if (def.type !== "pipe") return isContainer(node) ? [] : childrenOf(node);
  return decoded && isCodec(node) ? [def.out] : isOpaque(def.in) ? [def.in, def.out] : [def.in];
}

/** The schemas that a value meets before any container takes it apart. */
function layersOf(schema: Schema, decoded: boolean, seen: Set<Node> = new Set()): Set<Node> {
  const node = nodeOf(schema);
  if (seen.has(node)) return seen;
  seen.add(node);
  for (const layer of layersUnder(node, decoded)) layersOf(layer, decoded, seen);
  return seen;
}

function spreading(decoded: boolean): (schema: Schema) => readonly Node[] {
  const spread = perSchema((schema) =>
    [...layersOf(schema, decoded)].filter((layer) => isContainer(layer) || childrenOf(layer).length === 0),
  );
  return (schema) => (isLeaf(schema) || isContainer(schema) ? [nodeOf(schema)] : spread(schema));
}

/** The schemas that may meet an input first: wrappers are opened, and unions and intersections spread. */
export const alternativesOf: (schema: Schema) => readonly Node[] = spreading(false);

/** The same for a value as a handler has it: a codec counts as what it decodes to. */
export const decodedAlternativesOf: (schema: Schema) => readonly Node[] = spreading(true);

/** Says whether a part that gets a schema's own value passes a test. A union is searched once, however many hold it. */
export function meeting(test: (node: Node) => boolean): (schema: Schema) => boolean {
  const find = finding(test, layersUnder);
  return (schema) => (isLeaf(schema) || isContainer(schema) ? test(nodeOf(schema)) : find(schema) !== undefined);
}

export const takesContainer: (schema: Schema) => boolean = meeting(isContainer);

const isFileTest = perSchema((schema) => {
  const { fn } = defOf(schema) as { fn?: unknown };
  return isInstanceTest(fn) && fn(new File([], "")) && !fn({});
});

/** zod's name for a schema's type, with `codec` for a two-way pipe, and `file` for `z.instanceof(File)` too. */
export function typeOf(schema: Schema): string {
  const { type } = defOf(schema);
  if (type === "pipe" && isCodec(schema)) return "codec";
  return type === "custom" && isFileTest(schema) ? "file" : type;
}

/** Whether a schema takes whatever it is given, or leaves the decision to the user's function. */
export function isOpaque(schema: Schema): boolean {
  return ["any", "unknown", "transform", "custom"].includes(typeOf(schema));
}

export function coerces(schema: Schema): boolean {
  return (defOf(schema) as { coerce?: boolean }).coerce === true;
}

export function isInteger(schema: Schema): boolean {
  return defOf(schema).type === "number" && checksOf(schema).some(({ format }) => String(format).includes("int"));
}

const holdsCoercion = holding(coerces);

/** Whether a part gives values of another type than it takes, with no way back. */
export function changesType(node: Schema): boolean {
  const def = defOf(node);
  return def.type === "success" || (typeOf(node) === "pipe" && "out" in def && holdsCoercion(def.out));
}

/** The fixed values that a schema takes: its literals, the members of its enums, and `null`. */
export function literalsOf(schema: Schema, decoded = false): unknown[] {
  return [...layersOf(schema, decoded)].flatMap((layer): readonly unknown[] => {
    const def = defOf(layer);
    if (def.type === "literal") return def.values;
    if (def.type !== "enum") return def.type === "null" || def.type === "nullable" ? [null] : [];
    // TypeScript's numeric enums also map each number back to its name.
    const numbers = new Set(Object.values(def.entries).filter((value) => typeof value === "number"));
    return Object.entries(def.entries).flatMap(([name, value]) => (numbers.has(Number(name)) ? [] : value));
  });
}

/** The values that the field `key` has in a discriminated union, or in one of its members. */
export function tagsOf(schema: Schema, key: string): unknown[] {
  return (
    fieldsOf(schema)
      ?.named.get(key)
      ?.schemas.flatMap((field) => literalsOf(field)) ?? []
  );
}

/** The schema that a container has for one key or index, if it keeps that. */
export function memberAt(container: Schema, key: string | number): Node | undefined {
  const def = defOf(container);
  if (def.type === "object") return Object.hasOwn(def.shape, key) ? def.shape[key] : def.catchall;
  if (def.type === "tuple") return def.items[Number(key)] ?? def.rest ?? undefined;
  return def.type === "array" ? def.element : def.type === "record" ? def.valueType : undefined;
}

/** Whether a schema takes objects, or lists of them. */
export function takesObjects(schema: Schema): boolean {
  const items = alternativesOf(schema).flatMap((one) => (takes(one, "array", "tuple") ? childrenOf(one) : []));
  return [schema, ...items].some((one) => takes(one, "object", "record"));
}

const neededFile = inferring(
  (node) => {
    const def = defOf(node);
    if (def.type === "object") return { parts: Object.values(def.shape), needs: 1 };
    if (isOptional(node)) return { parts: [], needs: 1 };
    // A part that is its own only alternative waits for itself, and so needs no file.
    const parts = alternativesOf(node).filter((one) => typeOf(one) !== "file");
    return { parts, needs: parts.length };
  },
  () => true,
);

/** Whether every value that fits a schema is a file, or holds one in a field. */
export function needsFile(schema: Schema): boolean {
  return neededFile(schema) === true;
}

/** The types that `.mime()` limits a file to, or `undefined` if a file of any type may fit. */
export function mimeTypesOf(schema: Schema): string[] | undefined {
  const files = alternativesOf(schema).filter((node) => typeOf(node) === "file");
  const limits = files.map((file) => checksOf(file).find(({ mime }) => mime)?.mime as string[] | undefined);
  return limits.length > 0 && limits.every((types) => types !== undefined) ? limits.flat() : undefined;
}

const takesUndefined = meeting((node) => ["any", "unknown", "undefined", "void"].includes(defOf(node).type));

/** Whether a schema accepts a missing value. */
export function isOptional(schema: Schema): boolean {
  return whenMissing(schema) !== "required" || takesUndefined(schema);
}

/** Whether one of a schema's alternatives has this type. */
export function takes(schema: Schema, ...types: string[]): boolean {
  return alternativesOf(schema).some((one) => types.includes(typeOf(one)));
}

/** The schemas that a schema may have for the value at a path. An index may be given as `""`. */
export function schemasAt(schema: Schema, path: readonly (string | number)[]): readonly Node[] {
  const step = (nodes: readonly Node[], key: string | number): Node[] =>
    nodes.flatMap((node) => (isOpaque(node) ? node : (memberAt(node, key) ?? []))).flatMap(alternativesOf);
  return path.reduce<readonly Node[]>((nodes, key) => [...new Set(step(nodes, key))], alternativesOf(schema));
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

const requiredKeysOf: (schema: Schema) => ReadonlySet<string> = perSchema((schema) => {
  const def = defOf(schema);
  if (def.type === "object")
    return new Set(Object.keys(def.shape).filter((key) => !isOptional(def.shape[key] as Node)));
  if (isContainer(schema) || def.type === "catch") return new Set();
  const sets = (def.type === "pipe" ? [def.in] : childrenOf(schema)).map(requiredKeysOf);
  if (def.type !== "union") return new Set(sets.flatMap((keys) => [...keys]));
  return new Set([...(sets[0] ?? [])].filter((key) => sets.every((keys) => keys.has(key))));
});

/** The keys that a schema reads from an object, or `undefined` if it takes no object. */
export const fieldsOf: (schema: Schema) => Fields | undefined = perSchema((schema) => {
  const named = new Map<string, Field & { schemas: Schema[] }>();
  let [found, open, strict] = [false, false, false];
  for (const one of alternativesOf(schema)) {
    const def = defOf(one);
    if (def.type === "record" || isOpaque(one)) found = open = true;
    if (def.type !== "object") continue;
    found = true;
    if (def.catchall && defOf(def.catchall).type === "never") strict = true;
    else if (def.catchall) open = true;
    for (const [key, field] of Object.entries(def.shape)) {
      named.get(key)?.schemas.push(field) ??
        named.set(key, { schemas: [field], required: requiredKeysOf(schema).has(key) });
    }
  }
  return found ? { named, open, strict } : undefined;
});

function isCodec(schema: Schema): boolean {
  return encoderOf(schema) !== undefined;
}

const HOLDERS = new Map<string, (schema: Schema) => boolean>();

/** The types of the schemas within a schema, to ask about. */
export function typesIn(schema: Schema): { has(type: string): boolean } {
  return {
    has(type) {
      const holds = HOLDERS.get(type) ?? holding((node) => typeOf(node) === type);
      HOLDERS.set(type, holds);
      return holds(schema);
    },
  };
}

const NOT_ON_THE_WIRE = ["map", "set", "symbol", "function", "promise", "nan"];

const findUnsendable = finding(
  (node) => NOT_ON_THE_WIRE.includes(defOf(node).type),
  (node) => childrenOf(node).slice(0, defOf(node).type === "pipe" ? 1 : undefined),
);

/** The type of a schema on the wire's side that neither JSON nor text can carry. */
export function unsendableIn(schema: Schema): string | undefined {
  const found = findUnsendable(schema);
  return found && defOf(found).type;
}

export type OneWay = "readOnly" | "writeOnly";

/** What a part's metadata says of the direction that it may go in. */
export function oneWayOf(schema: Schema): OneWay | undefined {
  const meta = core.globalRegistry.get(nodeOf(schema));
  return meta?.readOnly === true ? "readOnly" : meta?.writeOnly === true ? "writeOnly" : undefined;
}

function fieldsMarked(mark: OneWay): (schema: Schema) => string[] {
  const hasMark = meeting((node) => oneWayOf(node) === mark);
  // `z.never()` is how a shared field is refused in one direction.
  const isMarked = ([, field]: Step): boolean => hasMark(field) && !takes(field, "never");
  return locating((node) =>
    defOf(node).type === "object"
      ? fieldsIn(node)
          .filter(isMarked)
          .map(([key]) => key)
      : [],
  );
}

/** The dotted paths of some fields that have each mark. */
export const ONE_WAY_FIELDS: Readonly<Record<OneWay, (schema: Schema) => string[]>> = {
  readOnly: fieldsMarked("readOnly"),
  writeOnly: fieldsMarked("writeOnly"),
};

function fieldsIn(node: Node): Step[] {
  const def = defOf(node);
  if (def.type === "object") return Object.entries(def.shape);
  return layersUnder(node).map((layer) => ["", layer]);
}

const isDefaulted = ([key, part]: Step): boolean => key !== "" && whenMissing(part) === "defaulted";

/** The dotted paths of some fields that get a default when the input leaves them out. */
export const defaultedFields: (schema: Schema) => string[] = locating(
  (node) =>
    fieldsIn(node)
      .filter(isDefaulted)
      .map(([key]) => key),
  (node) => fieldsIn(node).filter((step) => !isDefaulted(step)),
);
