// The parameters and the body of an operation.
import { z } from "zod";
import type { AnyGuard } from "../define/guard.js";
import type { Place, Spelling } from "../define/spelling.js";
import { spellingOf } from "../input/spelling.js";
import { type Field, fieldsOf, mimeTypesOf, takes, takesObjects, typesIn } from "../schema/inspect.js";
import { annotated, type JsonSchema } from "../schema/json-checks.js";
import { needsKey, takesNothing } from "../schema/json-defaults.js";
import type { Schema } from "../schema/types.js";
import { anyBody, MEDIA_TYPES, type Media } from "../table/accepts.js";
import { prefixesOf, type ResolvedRoute } from "../table/resolved-route.js";
import type { Bag } from "../util/values.js";
import type { Schemas } from "./schemas.js";
import { isCredential } from "./security.js";

const PLACES = { query: "query", headers: "header", cookies: "cookie" } as const;
/** OpenAPI describes these elsewhere, and ignores parameters with their names. */
const RESERVED_HEADER = /^(accept|content-type|authorization)$/i;

export function schemaOf({ schemas: [first, ...others] }: Field): Schema {
  return first && others.every((other) => other === first) ? first : z.union([first, ...others] as z.ZodType[]);
}

const STYLES: Readonly<Record<Exclude<Spelling, "json">, Bag>> = {
  // It is the default in a path and in a header.
  commas: {},
  repeated: { style: "form", explode: true },
  brackets: { style: "deepObject", explode: true },
};

/** A parameter or a header. */
export function described(schema: JsonSchema, rest: Bag, spelling?: Spelling): Bag {
  return {
    ...rest,
    description: schema.description ?? rest.description,
    deprecated: schema.deprecated,
    ...(spelling === "json"
      ? { content: { [MEDIA_TYPES.json]: { schema } } }
      : { ...(spelling && STYLES[spelling]), schema }),
  };
}

/** What a user wrote about a value that goes as plain text, whatever its schema says. */
export function asText({ title, description, deprecated }: JsonSchema): JsonSchema {
  return { type: "string", title, description, deprecated };
}

export interface PathSlot {
  /** In the route's own path. */
  readonly name: string;
  /** In the document, where routes that share a path have to agree. */
  readonly alias: string;
  readonly wildcard: boolean;
}

function parameterOf(schema: Schema, location: Place, rest: Bag, schemas: Schemas): Bag {
  const spelling = spellingOf(location, schema);
  // OpenAPI gives a parameter one spelling, which a union of text and objects does not have.
  const isMixed =
    spelling === "json" && takes(schema, "string", "enum", "literal", "date", "bigint", "template_literal");
  const note = isMixed ? "A value that is text goes as it is, without JSON's quotes." : "";
  return described(annotated(schemas.use(schema, "input"), {}, note), rest, spelling);
}

function pathParameter({ name, alias, wildcard }: PathSlot, row: ResolvedRoute, schemas: Schemas): Bag {
  const place = { name: alias, in: "path", required: true };
  const field = [row.route, ...prefixesOf(row), ...row.flatGuards]
    .map(({ params }) => params && fieldsOf(params)?.named.get(name))
    .find(Boolean);
  const schema = field ? schemaOf(field) : z.string();
  if (!wildcard) return parameterOf(schema, "params", place, schemas);
  return described(asText(schemas.use(schema, "input")), {
    ...place,
    description: "The rest of the path. It may hold slashes.",
    "x-wildcard": true,
  });
}

/** What only one alternative of an `anyOf` reads is not required. */
function isAlternative(reader: object, { route, guards }: ResolvedRoute): boolean {
  return reader !== route && !guards.includes(reader as AnyGuard);
}

export function parametersOf(row: ResolvedRoute, slots: readonly PathSlot[], schemas: Schemas): Bag[] {
  const parameters = slots.map((slot) => pathParameter(slot, row, schemas));
  for (const [location, place] of Object.entries(PLACES) as [keyof typeof PLACES, string][]) {
    const found = new Map<string, { name: string; field: Field }>();
    const readers: Partial<AnyGuard>[] = [row.route, ...row.flatGuards];
    for (const reader of readers) {
      const schema = reader[location];
      for (const [name, declared] of (schema && fieldsOf(schema)?.named) ?? []) {
        const field = { ...declared, required: !isAlternative(reader, row) && needsKey(schema as Schema, name) };
        if (isCredential(reader, place, name) || (place === "header" && RESERVED_HEADER.test(name))) continue;
        const key = place === "header" ? name.toLowerCase() : name;
        const earlier = found.get(key);
        if (!earlier || (field.required && !earlier.field.required)) found.set(key, { name, field });
      }
    }
    for (const { name, field } of found.values()) {
      const schema = schemaOf(field);
      parameters.push(parameterOf(schema, location, { name, in: place, required: field.required }, schemas));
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

function encodingOf(place: "form" | "multipart", body: Schema): Bag | undefined {
  const encodings = [...(fieldsOf(body)?.named ?? [])].flatMap(([name, field]): [string, Bag][] => {
    const schema = schemaOf(field);
    // JSON cannot hold a file, and a list of files needs no telling.
    if (typesIn(schema).has("file")) return takesObjects(schema) ? [[name, STYLES.brackets]] : [];
    const spelling = spellingOf(place, schema);
    return spelling ? [[name, spelling === "json" ? { contentType: MEDIA_TYPES.json } : STYLES[spelling]]] : [];
  });
  return encodings.length > 0 ? Object.fromEntries(encodings) : undefined;
}

/** What fits every schema that reads the body. `demanded` are those that no request gets past. */
function sharedBody(bodies: readonly Schema[], demanded: readonly Schema[], schemas: Schemas): JsonSchema | Bag {
  const telling = bodies.filter((body) => !takes(body, "unknown", "any"));
  if (telling.length < 2) return schemas.use(telling[0] ?? (bodies[0] as Schema), "input");
  const fields = telling.flatMap((body) =>
    [...(fieldsOf(body)?.named ?? [])].map(([name, field]) => ({ name, field, body })),
  );
  // Under `allOf`, a strict object would forbid the other schemas' keys.
  if (telling.some((body) => fieldsOf(body)?.strict)) {
    const shape: Bag<z.ZodType> = {};
    for (const { name, field, body } of fields) {
      const one = schemaOf(field) as z.ZodType;
      const own = needsKey(body, name) && demanded.includes(body) ? one : z.optional(one);
      shape[name] = shape[name] ? z.intersection(shape[name], own) : own;
    }
    return schemas.use(z.strictObject(shape), "input");
  }
  const use = (body: Schema): JsonSchema => schemas.use(body, "input");
  return { allOf: telling.map((body) => (demanded.includes(body) ? use(body) : { anyOf: [use(body), {}] })) };
}

export function requestBodyOf(
  { route, guards, bodies, method, accepts }: ResolvedRoute,
  schemas: Schemas,
): Bag | undefined {
  if (bodies.length === 0 || method === "GET" || method === "HEAD") return undefined;
  const body = anyBody(bodies);
  const demanded = [route, ...guards].flatMap((reader) => reader.body ?? []);
  const schema = sharedBody(bodies, demanded, schemas);
  const entriesFor = ({ type, as, isFamily }: Media): [string, Bag][] => {
    if (as !== "bytes")
      return [[type, { schema, encoding: as === "form" || as === "multipart" ? encodingOf(as, body) : undefined }]];
    const bytes = { schema: takes(body, "file") ? schema : { type: "string", format: "binary" } };
    return ((isFamily && mimeTypesOf(body)) || [type]).map((one) => [one, bytes]);
  };
  return { required: !demanded.every(takesNothing), content: Object.fromEntries(accepts.flatMap(entriesFor)) };
}
