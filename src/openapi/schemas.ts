import { type JsonSchema, refTo, type Side, toJsonSchemas } from "../schema/json-schema.js";
import type { Schema } from "../schema/types.js";
import { definitionError } from "../table/problems.js";
import { type Bag, isObject } from "../util/values.js";
import { claim, componentName } from "./names.js";

const COMPONENTS = "#/components/schemas/";

interface Use {
  readonly schema: Schema;
  readonly target: JsonSchema;
  /** Makes it a component, unless it is one already. */
  readonly name: string | undefined;
}

/** A copy in which each reference to a definition, in a `$ref` or a discriminator's mapping, is replaced. */
function relink<T>(json: T, replace: (ref: string) => string | undefined, isMapping = false): T {
  if (Array.isArray(json)) return json.map((item) => relink(item, replace)) as T;
  if (!isObject(json)) return json;
  const entries = Object.entries(json).map(([key, value]) => {
    if (typeof value === "string") return [key, ((key === "$ref" || isMapping) && replace(value)) || value];
    return [key, relink(value, replace, key === "mapping" && "propertyName" in json)];
  });
  return Object.fromEntries(entries);
}

/**
 * openapi-typescript writes a type that does not compile for a definition that is a list of itself. Under another keyword,
 * validators read it the same, and generators leave the items untyped.
 */
function withoutOwnItems({ items, anyOf, oneOf, ...rest }: JsonSchema, ref: string): JsonSchema {
  const each = (members: unknown): unknown =>
    Array.isArray(members) ? members.map((one) => withoutOwnItems(one, ref)) : undefined;
  const leadsBack = (json: unknown): boolean =>
    isObject(json) && (json.$ref === ref || [json.items, json.anyOf, json.oneOf].flat().some(leadsBack));
  return { ...rest, [leadsBack(items) ? "unevaluatedItems" : "items"]: items, anyOf: each(anyOf), oneOf: each(oneOf) };
}

/** The definitions that differ between the sides, directly or through one that they refer to. */
function differing(input: Bag<JsonSchema>, output: Bag<JsonSchema>): Set<string> {
  const both = Object.keys(input).filter((id) => Object.hasOwn(output, id));
  const refs = new Set(both.filter((id) => JSON.stringify(input[id]) !== JSON.stringify(output[id])).map(refTo));
  for (const ref of refs) {
    for (const id of both) if (JSON.stringify(input[id]).includes(JSON.stringify(ref))) refs.add(refTo(id));
  }
  return refs;
}

/** Gathers the schemas that a document uses, and converts them all at the end. */
export class Schemas {
  readonly #uses: Record<Side, Use[]> = { input: [], output: [] };

  /** An object that `finish` fills with the schema. */
  use(schema: Schema, side: Side, name?: string): JsonSchema {
    const target = {};
    this.#uses[side].push({ schema, target, name });
    return target;
  }

  /** Gives the components. A named schema is one component, or two where its input differs: `User` and `UserInput`. */
  finish(): Bag<JsonSchema> {
    const converted = { input: this.#convert("input"), output: this.#convert("output") };
    const split = differing(converted.input.defs, converted.output.defs);
    const components: Bag<JsonSchema> = {};
    const taken = new Set<string>();
    const names = { input: new Map<string, string>(), output: new Map<string, string>() };
    for (const side of ["output", "input"] as const) {
      for (const id of Object.keys(converted[side].defs)) {
        const ref = refTo(id);
        const own =
          componentName(id.replace(/^__schema/, "Recursive")) + (side === "input" && split.has(ref) ? "Input" : "");
        names[side].set(ref, (!split.has(ref) && names.output.get(ref)) || claim(taken, own));
      }
    }
    for (const side of ["output", "input"] as const) {
      const link = (json: JsonSchema): JsonSchema =>
        relink(json, (ref) => (names[side].has(ref) ? COMPONENTS + names[side].get(ref) : undefined));
      for (const [id, json] of Object.entries(converted[side].defs))
        components[names[side].get(refTo(id)) ?? id] = link(withoutOwnItems(json, refTo(id)));
      for (const [index, { target, name }] of this.#uses[side].entries()) {
        const json = link(converted[side].schemas[index] ?? {});
        const own = name === undefined || "$ref" in json ? undefined : claim(taken, componentName(name));
        if (own) components[own] = json;
        Object.assign(target, own ? { $ref: COMPONENTS + own } : json);
      }
    }
    return Object.fromEntries(Object.entries(components).sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  #convert(side: Side): ReturnType<typeof toJsonSchemas> {
    try {
      return toJsonSchemas(
        this.#uses[side].map(({ schema }) => schema),
        side,
      );
    } catch (error) {
      const found = `A schema cannot be written as JSON Schema: ${(error as Error).message}`;
      const fix = "Give each schema its own .meta({ id }), and defaults that JSON can hold.";
      throw definitionError({ code: "unsupported_schema", where: "openapi", found, fix }, error);
    }
  }
}
