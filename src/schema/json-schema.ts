// Writes schemas as JSON Schema, as their values are on the wire. `z.toJSONSchema` describes other values, drops the
// examples around a codec, and on schemas that refer to each other takes quadratic time and overflows the stack.
import { isDeepStrictEqual } from "node:util";
import * as core from "zod/v4/core";
import { type Bag, unique } from "../util/values.js";
import { holding, isRecursive } from "./graph.js";
import {
  alternativesOf,
  changesType,
  coerces,
  fieldsOf,
  isOpaque,
  literalsOf,
  tagsOf,
  takes,
  typeOf,
  typesIn,
} from "./inspect.js";
import { mayBeLeftOut, type Node } from "./internals.js";
import { annotated, type JsonSchema, type Side, withChecks } from "./json-checks.js";
import { givesNothing, mayBeMissing, substituteOf, takesNothing } from "./json-defaults.js";
import { extrasOf, hidesMeta, metaOf } from "./json-internals.js";
import { patternOf } from "./json-pattern.js";
import { checksOf, childrenOf, defOf, isLeaf, nodeOf } from "./nodes.js";
import type { Schema } from "./types.js";
import { callsUserCode } from "./user-code.js";

/** A schema that is written once. It stands as the value of each `$ref` to it, until a document has named it. */
export class Definition {
  static #count = 0;
  /** It comes first, so that a deep comparison of two references ends here. */
  readonly serial: number = Definition.#count++;
  json: JsonSchema = {};
  constructor(
    readonly node: Node,
    readonly side: Side,
    readonly id: string | undefined,
  ) {}
}

/** A schema without an id is written in place, unless it lies deeper than this, or is used again and has more parts. */
const [DEEPEST, LARGEST] = [100, 300];

function rewrites(node: Node): boolean {
  return coerces(node) || checksOf(node).some(({ check }) => check === "overwrite");
}

/** The schema with an id that this one was made from, by `.describe()` or by a check. */
function namedOrigin(node: Node): Node | undefined {
  let origin = extrasOf(node).parent;
  while (origin && metaOf(origin).id === undefined) origin = extrasOf(origin).parent;
  return origin && rewrites(origin) === rewrites(node) ? origin : undefined;
}

function differences(json: Bag, from: Bag): Bag {
  return Object.fromEntries(Object.entries(json).filter(([key, value]) => !isDeepStrictEqual(value, from[key])));
}

function hasOnly(json: JsonSchema, ...keywords: string[]): boolean {
  return Object.keys(json).every((key) => keywords.includes(key) || json[key] === undefined);
}

function anyOf(members: JsonSchema[]): JsonSchema {
  if (members.length === 0) return { not: {} };
  if (!members.every((one) => one.type && hasOnly(one, "type"))) return { anyOf: members };
  const types = unique(members.flatMap(({ type }) => type));
  return { type: types.length === 1 ? types[0] : types };
}

function fixedValues(given: readonly unknown[], isLiteral: boolean): JsonSchema {
  const values = given.flatMap((one) => (one === undefined ? [] : [typeof one === "bigint" ? String(one) : one]));
  const [type, other] = unique(values.map((one) => (one === null ? "null" : typeof one)));
  if (type === undefined) return { not: {} };
  return { ...(!other && { type }), ...(isLiteral && values.length === 1 ? { const: values[0] } : { enum: values }) };
}

function fileOf(node: Node): JsonSchema {
  const [first, ...others] = checksOf(node).flatMap(({ mime }) => (mime ? [mime as string[]] : []));
  const types = first?.filter((type) => others.every((list) => list.includes(type)));
  const each = types?.map((contentMediaType) => ({ contentMediaType }));
  return { type: "string", format: "binary", ...(each && (each.length === 1 ? each[0] : anyOf(each))) };
}

/** Whether a union is that of `z.json()`. That is any value, which some generators cannot type if it is spelled out. */
function isAnyJson(union: Node): boolean {
  const members = childrenOf(union);
  const isPlain = (member: Node): boolean =>
    checksOf(member).length === 0 &&
    hasOnly(metaOf(member)) &&
    childrenOf(member)
      .slice(-1)
      .every((child) => child === union || childrenOf(child)[0] === union);
  return members.map(typeOf).sort().join() === "array,boolean,null,number,record,string" && members.every(isPlain);
}

/** OpenAPI's discriminator knows only members that are references, and only tags that are text and always there. */
function discriminatorOf(options: readonly Node[], members: JsonSchema[], propertyName: string): Bag | undefined {
  const tags = options.map((one) =>
    fieldsOf(one)?.named.get(propertyName)?.required ? tagsOf(one, propertyName) : [],
  );
  if (!tags.every((own, at) => members[at]?.$ref && own.length > 0 && own.every((tag) => typeof tag === "string")))
    return undefined;
  const mapping = tags.flatMap((own, at) => own.map((tag) => [tag, members[at]?.$ref]));
  return { propertyName, mapping: Object.fromEntries(mapping) };
}

/** Whether the document may allow a value that a schema refuses. Two members of a `z.xor` could then both fit it. */
const isLoosely = holding((node) => {
  const hasFormat = checksOf(node).some(({ check, pattern }) => check === "string_format" && !pattern);
  return (
    callsUserCode(node) || rewrites(node) || hasFormat || /^(pipe|date|bigint|file|custom)$/.test(defOf(node).type)
  );
});

/** Whether an object or a record refuses some keys. */
function isClosed(node: Node): boolean {
  const def = defOf(node);
  if (def.type === "object") return def.catchall !== undefined && defOf(def.catchall).type === "never";
  if (def.type !== "record" || def.mode === "loose") return false;
  return defOf(def.keyType).type !== "string" || checksOf(def.keyType).length > 0;
}

/** What fits both. Plain objects become one, and so do the keywords of two single values. */
function allOf(left: JsonSchema, right: JsonSchema): JsonSchema {
  const sides = [left, right];
  if (sides.every((one) => one.type === "object" && hasOnly(one, "type", "properties", "required"))) {
    const [ours = {}, theirs = {}] = sides.map(({ properties }) => properties as Bag<JsonSchema>);
    const shared = Object.entries(ours).flatMap(([key, json]) =>
      Object.hasOwn(theirs, key) ? [[key, allOf(json, theirs[key] as JsonSchema)]] : [],
    );
    const required = unique(sides.flatMap((one) => one.required ?? []));
    const properties = { ...ours, ...theirs, ...Object.fromEntries(shared) };
    return { type: "object", properties, ...(required.length > 0 && { required }) };
  }
  const both = { ...left, ...right };
  const areAlike =
    isDeepStrictEqual(left, right) || (left.type === right.type && /^(str|num|int)/.test(`${left.type}`));
  if (areAlike && hasOnly(differences(left, both))) return both;
  return { allOf: sides.flatMap((one) => (one.allOf && hasOnly(one, "allOf") ? one.allOf : [one])) };
}

/** Converts the schemas of one side. Each part is written once, however many schemas or documents hold it. */
export class Converter {
  readonly #written = new Map<Node, { json: JsonSchema; size: number }>();
  readonly #roots = new Map<Schema, JsonSchema>();
  readonly #definitions = new Map<Node, Definition>();
  readonly #waiting: Definition[] = [];
  readonly #open = new Set<Node>();
  #size = 0;
  /** Whether it has met a schema whose id and descriptions are out of reach. */
  hasUnread = false;

  constructor(readonly side: Side) {}

  convert(schema: Schema): JsonSchema {
    // This throws for a schema without an end, which only a route's own have been checked for.
    isRecursive(schema);
    const json = this.#roots.get(schema) ?? this.#at(nodeOf(schema));
    this.#roots.set(schema, json);
    // Definitions are written in turn rather than within each other, so a long chain of them needs no stack.
    for (const definition of this.#waiting) definition.json = this.#write(definition.node);
    this.#waiting.length = 0;
    return json;
  }

  /** With `sharesKeys`, it is a side of an intersection, where only a key that both sides refuse is refused. */
  #at(node: Node, sharesKeys = false): JsonSchema {
    if (sharesKeys && alternativesOf(node).some(isClosed)) return this.#write(node, true);
    const known = this.#written.get(node);
    const { id } = known ? { id: undefined } : metaOf(node);
    const isApart = known ? known.size > LARGEST : this.#open.has(node) || (this.#open.size > DEEPEST && !isLeaf(node));
    if ((isApart || id !== undefined) && !this.#definitions.has(node)) {
      const definition = new Definition(node, this.side, id);
      this.#definitions.set(node, definition);
      this.#waiting.push(definition);
    }
    const before = this.#size++;
    if (known && !isApart) this.#size += known.size;
    else if (!this.#definitions.has(node)) {
      this.#open.add(node);
      this.#written.set(node, { json: this.#write(node), size: this.#size - before });
      this.#open.delete(node);
    }
    const $ref = this.#definitions.get(node);
    return $ref ? { $ref } : (this.#written.get(node)?.json as JsonSchema);
  }

  #write(node: Node, sharesKeys = false): JsonSchema {
    // The route reads each field of a request and sends each field of a response, whatever it is marked as.
    const { id: _, [this.side === "input" ? "readOnly" : "writeOnly"]: _untrue, ...meta } = metaOf(node);
    this.hasUnread ||= hidesMeta(node);
    const own = extrasOf(node).toJSONSchema?.() as JsonSchema | undefined;
    const origin = own || sharesKeys ? undefined : namedOrigin(node);
    if (!origin) return annotated(own ?? withChecks(this.#bare(node, sharesKeys), node, this.side), meta);
    const keywords = (one: Node, fields: Bag): JsonSchema => annotated(withChecks({}, one, this.side), fields);
    return { ...this.#at(origin), ...differences(keywords(node, meta), keywords(origin, metaOf(origin))) };
  }

  #bare(node: Node, sharesKeys: boolean): JsonSchema {
    const def = defOf(node);
    const inner = (): JsonSchema => this.#at(childrenOf(node)[0] as Node, sharesKeys);
    if (typeOf(node) === "file") return fileOf(node);
    // biome-ignore format: a table
    switch (def.type) {
      case "string": case "number": case "boolean": case "null": return { type: def.type };
      case "date": return { type: "string", format: "date-time" };
      case "bigint": return { type: "string", pattern: "^-?[0-9]+$" };
      case "template_literal": return { type: "string", pattern: patternOf(extrasOf(node).pattern as RegExp) };
      case "enum": case "literal": return fixedValues(literalsOf(node), def.type === "literal");
      case "never": case "undefined": case "void": return { not: {} };
      case "any": case "unknown": case "custom": case "transform": return {};
      case "map": case "set": case "symbol": case "function": case "nan": return {};
      case "optional": case "nonoptional": case "readonly": case "promise": case "lazy": return inner();
      case "success": return this.side === "input" ? inner() : { type: "boolean" };
      case "nullable": return anyOf([inner(), { type: "null" }]);
      case "default": case "prefault": case "catch": return this.#substituted(node, def.innerType, inner());
      case "array": return { type: "array", items: this.#item(def.element) };
      case "tuple": return this.#tuple(def);
      case "object": return this.#object(def, sharesKeys && isClosed(node));
      case "record": return this.#record(def, def.mode === "loose" || (sharesKeys && isClosed(node)));
      case "union": return isAnyJson(node) ? {} : this.#union(node, def, sharesKeys);
      case "intersection": return this.#intersection(node, def, sharesKeys);
      case "pipe": return this.#pipe(node, def, sharesKeys);
      default: throw new TypeError(`the type "${(def as { type: string }).type}" is unknown`);
    }
  }

  /** JSON writes `undefined` in a list as `null`. */
  #item(item: Node): JsonSchema {
    const json = this.#at(item);
    const isWhole = this.side === "input" || !givesNothing(item) || hasOnly(json);
    return isWhole || literalsOf(item).includes(null) ? json : anyOf([json, { type: "null" }]);
  }

  #substituted(node: Node, inner: Node, json: JsonSchema): JsonSchema {
    const { value, fits } = substituteOf(node, inner, this.side);
    const takesAll = this.side === "input" && defOf(node).type === "catch";
    const other = takesAll ? {} : fits ? undefined : { const: value };
    const { description, deprecated } = json;
    return { ...(other ? { anyOf: [json, other], description, deprecated } : json), default: value };
  }

  #tuple({ items, rest }: core.$ZodTupleDef): JsonSchema {
    const isNeeded = (item: Node): boolean => !(this.side === "input" ? mayBeMissing(item) : mayBeLeftOut(item));
    return {
      type: "array",
      prefixItems: items.length > 0 ? items.map((item) => this.#item(item)) : undefined,
      items: rest ? this.#item(rest) : false,
      minItems: items.findLastIndex(isNeeded) + 1 || undefined,
      maxItems: rest ? undefined : items.length,
    };
  }

  #object({ shape, catchall }: core.$ZodObjectDef, isOpened: boolean): JsonSchema {
    const fields = Object.entries(shape);
    const required = fields.flatMap(([key, field]) =>
      (this.side === "input" ? mayBeMissing : givesNothing)(field) ? [] : [key],
    );
    return {
      type: "object",
      properties: Object.fromEntries(fields.map(([key, field]) => [key, this.#at(field)])),
      ...(required.length > 0 && { required }),
      ...(catchall && !isOpened && { additionalProperties: defOf(catchall).type !== "never" && this.#at(catchall) }),
    };
  }

  /** A loose record passes on the keys that do not fit, with whatever they hold. */
  #record({ keyType, valueType, ...def }: core.$ZodRecordDef, isLoose: boolean): JsonSchema {
    const isListed = alternativesOf(keyType).every((one) => takes(one, "enum", "literal"));
    const listed = isListed ? literalsOf(keyType).map(String) : [];
    const isNeeded = !(this.side === "input" ? takesNothing : givesNothing)(valueType);
    const value = this.#at(valueType);
    const { id: _, ...words } = metaOf(keyType);
    const required = isListed && isNeeded && !def.partial ? listed : undefined;
    const common = { type: "object", required, propertyNames: hasOnly(words) ? undefined : words };
    let keys = this.#at(keyType);
    if (takes(keyType, "number") || literalsOf(keyType).some((one) => typeof one === "number")) {
      const { source } = core.regexes[keys.type === "integer" ? "integer" : "number"];
      const isNumeric = alternativesOf(keyType).every((one) => typeOf(one) === "number");
      keys = { type: "string", ...(isListed ? { enum: listed } : isNumeric && { pattern: source }), ...words };
    }
    if (!isLoose) return { ...common, propertyNames: keys, additionalProperties: value };
    if (isListed) return { ...common, properties: Object.fromEntries(listed.map((key) => [key, value])) };
    const rules = checksOf(keyType).length;
    if (rules === 0 && typeOf(keyType) === "string") return { ...common, additionalProperties: value };
    if (rules === 1 && keys.pattern) return { ...common, patternProperties: { [`${keys.pattern}`]: value } };
    return { ...common, additionalProperties: { anyOf: [value, {}] } };
  }

  #union(node: Node, def: core.$ZodUnionDef, sharesKeys: boolean): JsonSchema {
    const members = def.options.map((option) => this.#at(option, sharesKeys));
    const { discriminator, unionFallback } = def as Partial<core.$ZodDiscriminatedUnionDef>;
    if (discriminator !== undefined && !unionFallback)
      return { oneOf: members, discriminator: discriminatorOf(def.options, members, discriminator) };
    const isExclusive = def.inclusive === false && !unionFallback && !sharesKeys && !isLoosely(node);
    return isExclusive ? { oneOf: members } : anyOf(members);
  }

  #intersection(node: Node, { left, right }: core.$ZodIntersectionDef, sharesKeys: boolean): JsonSchema {
    const json = allOf(this.#at(left, true), this.#at(right, true));
    if (sharesKeys || !alternativesOf(node).every(isClosed)) return json;
    return { ...json, [json.allOf ? "unevaluatedProperties" : "additionalProperties"]: false };
  }

  #pipe(node: Node, def: core.$ZodPipeDef, sharesKeys: boolean): JsonSchema {
    const half = (own: Node, other: Node): JsonSchema => {
      const json = this.#at(own, sharesKeys);
      const { title, description } = metaOf(other);
      return { ...json, title: json.title ?? title, description: json.description ?? description };
    };
    const isCodec = typeOf(node) === "codec" || (this.side === "output" && typesIn(node).has("codec"));
    const isSameValue = !isCodec && isLeaf(def.in) && !rewrites(def.in) && !changesType(node);
    if (typeOf(def.in) === "transform") return half(def.out, def.in);
    if (!isCodec && !isOpaque(def.out)) {
      if (isSameValue && isOpaque(def.in)) return half(def.out, def.in);
      if (isSameValue && (this.side === "input" || !rewrites(def.out)))
        return allOf(this.#at(def.in), this.#at(def.out));
      if (this.side === "output") return half(def.out, def.in);
    }
    return withChecks(half(def.in, def.out), def.out, this.side, true);
  }
}
