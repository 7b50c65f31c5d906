import * as core from "zod/v4/core";
import { type Bag, isObject } from "../util/values.js";
import { changesType, fieldsOf, tagsOf, takes, typeOf } from "./inspect.js";
import { mayBeLeftOut, type Node, whenMissing } from "./internals.js";
import { childrenOf, defOf, nodeOf, nodesOf } from "./nodes.js";
import { bigintAsText } from "./scalars.js";
import type { Schema } from "./types.js";

export type JsonSchema = Bag;

/** `input` is what a client may send, and `output` what it gets. */
export type Side = "input" | "output";

/** How a `$ref` to one of the definitions starts. */
const DEFS = "#/$defs/";

export function refTo(id: string): string {
  return DEFS + id.replaceAll("~", "~0").replaceAll("/", "~1");
}

function idOf(schema: Schema): string | undefined {
  return core.globalRegistry.get(nodeOf(schema))?.id;
}

/** What JSON Schema has no type for is described as it goes on the wire. */
function onTheWire({ zodSchema }: { zodSchema: Node }): core.JSONSchema.BaseSchema | "any" {
  const def = defOf(zodSchema);
  if (typeOf(zodSchema) === "file") return { type: "string", format: "binary" };
  if (def.type === "date") return { type: "string", format: "date-time" };
  if (def.type === "bigint") return { type: "string", pattern: "^-?[0-9]+$" };
  if (def.type === "undefined" || def.type === "void") return { not: {} };
  if (def.type !== "literal") return "any";
  const values = def.values.filter((value) => value !== undefined);
  return values.length > 0 ? { enum: values.map((v) => (typeof v === "bigint" ? String(v) : v)) } : { not: {} };
}

/**
 * The defaults that are made anew each time, such as ids and timestamps. Writing one down would be untrue, and would
 * change the document at every run. zod hides whether a default is a function, so each is read twice, a moment apart.
 */
function changingDefaults(root: Schema): Set<Node> {
  const read = (node: Node): string => {
    const def = defOf(node);
    return "defaultValue" in def ? JSON.stringify(def.defaultValue, bigintAsText) : "";
  };
  const first = nodesOf(root).map((node) => [node, read(node)] as const);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
  return new Set(first.filter(([node, value]) => read(node) !== value).map(([node]) => node));
}

function discriminatorOf(options: readonly Node[], propertyName: string): Bag | undefined {
  // A member whose tag may be left out has no place in a mapping.
  if (!options.every((option) => fieldsOf(option)?.named.get(propertyName)?.required)) return undefined;
  const tagged = options.flatMap((option) => tagsOf(option, propertyName).map((tag) => [tag, idOf(option)] as const));
  if (!tagged.every(([tag]) => typeof tag === "string")) return undefined;
  const mapping = tagged.flatMap(([tag, id]) => (id === undefined ? [] : [[tag, refTo(id)]]));
  return { propertyName, ...(mapping.length > 0 && { mapping: Object.fromEntries(mapping) }) };
}

/** A response has the value that such a part gives, where zod has described the one that it takes. */
function describeResult(result: Node | undefined, json: JsonSchema): void {
  for (const key of Object.keys(json)) if (!["title", "description", "deprecated"].includes(key)) delete json[key];
  const { schemas, defs } = result ? toJsonSchemas([result], "output") : { schemas: [{ type: "boolean" }], defs: {} };
  if (Object.keys(defs).length === 0) Object.assign(json, schemas[0]);
}

/** Whether a schema is `z.json()`. That is any value, which some generators cannot type if it is spelled out. */
function isAnyJson(node: Node): boolean {
  const union = defOf(node).type === "lazy" ? (childrenOf(node)[0] as Node) : node;
  const members = defOf(union).type === "union" ? childrenOf(union) : [];
  const isPlain = (member: Node): boolean =>
    !defOf(member).checks?.length &&
    !("format" in defOf(member)) &&
    childrenOf(member)
      .slice(-1)
      .every((child) => child === union || childrenOf(child)[0] === union);
  return members.map(typeOf).sort().join() === "array,boolean,null,number,record,string" && members.every(isPlain);
}

function adjust(node: Node, json: JsonSchema, side: Side, changing: ReadonlySet<Node>): void {
  const def = defOf(node);
  if (side === "output" && changesType(node)) describeResult(def.type === "pipe" ? def.out : undefined, json);
  // It would mean that the file is encoded as text, and generators would type it as a string.
  if (def.type === "file")
    for (const one of [json, ...((json.anyOf ?? []) as JsonSchema[])]) delete one.contentEncoding;
  if (isAnyJson(node)) delete json.anyOf;
  if (json.minimum === Number.MIN_SAFE_INTEGER) delete json.minimum;
  if (json.maximum === Number.MAX_SAFE_INTEGER) delete json.maximum;
  // In OpenAPI, `readOnly` means that clients must not send the value.
  if (def.type === "readonly" && !core.globalRegistry.get(node)?.readOnly) delete json.readOnly;
  if (changing.has(node)) delete json.default;
  if (def.type === "union" && "discriminator" in def)
    json.discriminator = discriminatorOf(def.options, String(def.discriminator));
  if (def.type === "object" && side === "output" && isObject(json.properties)) {
    const present = Object.entries(def.shape).filter(
      ([, field]) =>
        !mayBeLeftOut(field) &&
        (whenMissing(field) === "defaulted" || !takes(field, "any", "unknown", "undefined", "void")),
    );
    json.required = present.length > 0 ? present.map(([key]) => key) : undefined;
  }
}

/** Converts schemas together, so that the named and the recursive ones come out once, among the definitions. */
export function toJsonSchemas(
  schemas: readonly Schema[],
  side: Side,
): { schemas: JsonSchema[]; defs: Bag<JsonSchema> } {
  const root = new core.$ZodObject({ type: "object", shape: Object.fromEntries(schemas.map(nodeOf).entries()) });
  const changing = changingDefaults(root);
  // Both sides use zod's input view: a response is encoded, so its codecs are seen from that end too.
  const { properties = {}, $defs = {} } = core.toJSONSchema(root, {
    io: "input",
    unrepresentable: onTheWire,
    override: ({ zodSchema, jsonSchema }) => adjust(zodSchema, jsonSchema, side, changing),
  });
  return { schemas: Object.values(properties) as JsonSchema[], defs: $defs };
}
