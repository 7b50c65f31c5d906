// The parameters and the body of an operation.
import { z } from "zod";
import type { AnyGuard } from "../define/guard.js";
import { MEDIA_TYPES } from "../input/media-type.js";
import { type Field, fieldsOf, isOptional, takes, takesObjects } from "../schema/inspect.js";
import type { JsonSchema } from "../schema/json-schema.js";
import type { Schema } from "../schema/types.js";
import { prefixesOf, type Row } from "../table/row.js";
import type { Bag } from "../util/values.js";
import type { Schemas } from "./schemas.js";
import { isCredential } from "./security.js";

const PLACES = { query: "query", headers: "header", cookies: "cookie" } as const;
/** OpenAPI describes these elsewhere, and ignores parameters with their names. */
const RESERVED_HEADER = /^(accept|content-type|authorization)$/i;

export function schemaOf({ schemas: [first, ...others] }: Field): Schema {
  return first && others.every((other) => other === first) ? first : z.union([first, ...others] as z.ZodType[]);
}

/** How the server reads a list or an object from a query or a form. */
function styleOf(schema: Schema): Bag | undefined {
  if (takesObjects(schema)) return { style: "deepObject", explode: true };
  return takes(schema, "array", "tuple") ? { style: "form", explode: true } : undefined;
}

/** A parameter's description is known only once its schema has been converted. */
export function described(schema: JsonSchema, rest: Bag): Bag {
  return {
    toJSON: () => ({
      ...rest,
      description: rest.description ?? schema.description,
      deprecated: schema.deprecated,
      schema,
    }),
  };
}

export interface PathSlot {
  /** In the route's own path. */
  readonly name: string;
  /** In the document, where routes that share a path have to agree. */
  readonly alias: string;
  readonly wildcard: boolean;
}

function pathParameter({ name, alias, wildcard }: PathSlot, row: Row, schemas: Schemas): Bag {
  const place = { name: alias, in: "path", required: true };
  if (wildcard) {
    return described(
      { type: "string" },
      { ...place, description: "The rest of the path. It may hold slashes.", "x-wildcard": true },
    );
  }
  const field = [row.route, ...prefixesOf(row), ...row.guards]
    .map(({ params }) => params && fieldsOf(params)?.named.get(name))
    .find(Boolean);
  return described(field ? schemas.use(schemaOf(field), "input") : { type: "string" }, place);
}

export function parametersOf(row: Row, slots: readonly PathSlot[], schemas: Schemas): Bag[] {
  const parameters = slots.map((slot) => pathParameter(slot, row, schemas));
  for (const [location, place] of Object.entries(PLACES) as [keyof typeof PLACES, string][]) {
    const found = new Map<string, { name: string; field: Field }>();
    const readers: Partial<AnyGuard>[] = [row.route, ...row.guards];
    for (const reader of readers) {
      const schema = reader[location];
      for (const [name, field] of (schema && fieldsOf(schema)?.named) ?? []) {
        if (isCredential(reader, place, name) || (place === "header" && RESERVED_HEADER.test(name))) continue;
        const key = place === "header" ? name.toLowerCase() : name;
        const earlier = found.get(key);
        if (!earlier || (field.required && !earlier.field.required)) found.set(key, { name, field });
      }
    }
    for (const { name, field } of found.values()) {
      const style = place === "query" ? styleOf(schemaOf(field)) : undefined;
      parameters.push(
        described(schemas.use(schemaOf(field), "input"), { name, in: place, required: field.required, ...style }),
      );
    }
  }
  const { query } = row.route;
  // A record has no names to list. An exploded object stands for all of its keys.
  if (query && takes(query, "record")) {
    parameters.push(
      described(schemas.use(query, "input"), { name: "query", in: "query", style: "form", explode: true }),
    );
  }
  return parameters;
}

function formEncoding(body: Schema): Bag | undefined {
  const styles = [...(fieldsOf(body)?.named ?? [])].map(([name, field]) => [name, styleOf(schemaOf(field))] as const);
  const nested = styles.filter(([, style]) => style?.style === "deepObject");
  return nested.length > 0 ? Object.fromEntries(nested) : undefined;
}

export function requestBodyOf({ route: { body }, accepts }: Row, schemas: Schemas): Bag | undefined {
  if (!body) return undefined;
  const schema = schemas.use(body, "input");
  const content = accepts.map((type) => [
    MEDIA_TYPES[type],
    {
      schema: type === "bytes" && !takes(body, "file") ? { type: "string", format: "binary" } : schema,
      encoding: type === "form" ? formEncoding(body) : undefined,
    },
  ]);
  return { required: !isOptional(body), content: Object.fromEntries(content) };
}
