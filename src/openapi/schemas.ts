import type { JsonSchema, Side } from "../schema/json-checks.js";
import { Converter, Definition } from "../schema/json-schema.js";
import { nodeOf } from "../schema/nodes.js";
import { bigintAsText } from "../schema/scalars.js";
import type { Schema } from "../schema/types.js";
import { type DefinitionError, definitionError } from "../table/problems.js";
import { type Bag, isObject } from "../util/values.js";
import { claim, componentName } from "./names.js";

export const COMPONENTS = "#/components/schemas/";

export type Converters = Readonly<Record<Side, Converter>>;

export function converters(): Converters {
  return { input: new Converter("input"), output: new Converter("output") };
}

function textOf(json: unknown, refTo: (definition: Definition) => unknown): string {
  return JSON.stringify(json, (key, value) => (value instanceof Definition ? refTo(value) : bigintAsText(key, value)));
}

function unwritable(reason: string, cause?: unknown): DefinitionError {
  const found = `A schema cannot be written as JSON Schema: ${reason}.`;
  const fix = "Use zod 4's own types, and give each schema its own .meta({ id }), with data that JSON can hold.";
  return definitionError({ code: "unsupported_schema", where: "openapi", found, fix }, cause);
}

function orRefused<T>(write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw unwritable((error as Error).message, error);
  }
}

/**
 * openapi-typescript writes a type that does not compile for a definition that is a list of itself. Under another keyword,
 * validators read it the same, and generators leave the items untyped.
 */
function withoutOwnItems({ items, anyOf, oneOf, ...rest }: JsonSchema, ref: Definition): JsonSchema {
  const each = (members: unknown): unknown =>
    Array.isArray(members) ? members.map((one) => withoutOwnItems(one, ref)) : undefined;
  const leadsBack = (json: unknown): boolean =>
    isObject(json) && (json.$ref === ref || [json.items, json.anyOf, json.oneOf].flat().some(leadsBack));
  return { ...rest, [leadsBack(items) ? "unevaluatedItems" : "items"]: items, anyOf: each(anyOf), oneOf: each(oneOf) };
}

/** One schema with an id, or one without that needs a component, as each side that uses it has it. */
interface Component extends Partial<Record<Side, Definition>> {
  readonly name: string;
  readonly texts: Partial<Record<Side, string>>;
  /** The components whose input refers to this one. */
  readonly holders: Component[];
}

/** The components that a part of a document leads to. */
function componentsIn(part: unknown, wanted: ReadonlyMap<Definition, string>): Component[] {
  const components = new Map<unknown, Component>();
  const reached = new Map<Definition, Component>();
  let unnamed = 0;
  const reach = (definition: Definition): Component => {
    const key = wanted.has(definition) ? definition : (definition.id ?? definition.node);
    const name = (): string => componentName(wanted.get(definition) ?? definition.id ?? `Recursive${unnamed++}`);
    const component = components.get(key) ?? { name: name(), texts: {}, holders: [] };
    components.set(key, component);
    reached.set(definition, component);
    return component;
  };
  orRefused(() => textOf(part, (definition) => reach(definition).name));
  for (const [definition, component] of reached) {
    const { side, id, json } = definition;
    if (component[side]) throw unwritable(`two schemas have the id "${id}"`);
    component[side] = definition;
    component.texts[side] = orRefused(() =>
      textOf(json, (held) => {
        if (side === "input") reach(held).holders.push(component);
        return reach(held).name;
      }),
    );
  }
  return [...components.values()];
}

/** Converts the schemas of one document, and names its components. */
export class Schemas {
  readonly #converters: Converters;
  readonly #wanted = new Map<Definition, string>();
  readonly #names = new Map<Definition, string>();

  constructor(converters: Converters) {
    this.#converters = converters;
  }

  /** A `name` makes it a component, unless it is one already. */
  use(schema: Schema, side: Side, name?: string): JsonSchema {
    const json = orRefused(() => this.#converters[side].convert(schema));
    if (name === undefined || "$ref" in json) return json;
    const $ref = Object.assign(new Definition(nodeOf(schema), side, undefined), { json });
    this.#wanted.set($ref, name);
    return { $ref };
  }

  /** Stands for a schema of another library, or of zod 3. */
  unread(): JsonSchema {
    this.#converters.input.hasUnread = true;
    return {};
  }

  /** A schema is one component, or two where its input differs, directly or through one it holds: `User` and `UserInput`. */
  componentsOf(document: Bag): Bag<JsonSchema> {
    const components = componentsIn(document, this.#wanted);
    const isShared = ({ input, output }: Component): boolean => input !== undefined && output !== undefined;
    const split = new Set(components.filter((one) => isShared(one) && one.texts.input !== one.texts.output));
    for (const { holders } of split) for (const holder of holders.filter(isShared)) split.add(holder);

    const taken = new Set<string>();
    const entries: [string, JsonSchema][] = [];
    const add = (wanted: string, first?: Definition, second?: Definition): void => {
      const name = claim(taken, wanted);
      for (const definition of [first, second]) if (definition) this.#names.set(definition, name);
      if (first) entries.push([name, withoutOwnItems(first.json, first)]);
    };
    // Users' ids come before the names that are made up.
    const hasId = ({ input, output = input }: Component): number => Number(output?.id !== undefined);
    for (const one of components.sort((a, b) => hasId(b) - hasId(a)))
      add(one.name, one.output ?? one.input, split.has(one) ? undefined : one.input);
    for (const { name, input } of split) add(`${name}Input`, input);
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** As JSON data, once `componentsOf` has given the names. No object is shared between two places. */
  plain<T>(document: Bag): T {
    return JSON.parse(textOf(document, (definition) => COMPONENTS + this.#names.get(definition)));
  }
}
