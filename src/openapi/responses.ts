// Every status that an operation can answer with.
import { isDeepStrictEqual } from "node:util";
import express from "express";
import { z } from "zod";
import { type Format, problemDetails, statusIn } from "../errors/format.js";
import { titleOf } from "../errors/http-error.js";
import type { AnyErrorKind } from "../errors/kind.js";
import { PreconditionFailed } from "../errors/standard.js";
import { fieldsOf, isOptional, literalsOf, takes } from "../schema/inspect.js";
import type { JsonSchema } from "../schema/json-checks.js";
import type { Schema } from "../schema/types.js";
import { builtInErrors } from "../table/check-table.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import type { DeclaredResponse } from "../table/responses.js";
import { type Bag, unique } from "../util/values.js";
import type { OpenApiOptions } from "./document.js";
import { extended } from "./extend.js";
import { pascalCase } from "./names.js";
import { asText, described, schemaOf } from "./request.js";
import type { Schemas } from "./schemas.js";

interface Response {
  readonly description: string;
  readonly headers?: Bag<Bag> | undefined;
  readonly content?: Bag<Bag> | undefined;
}

const TEXT = { type: "string" };
const BYTES = { ...TEXT, format: "binary" };

function isText(type: string): boolean {
  return /^text\/|[/+](xml|json|yaml|x-ndjson)$/i.test(type);
}

function header(description: string, required = false): Bag {
  return { description, required, schema: TEXT };
}

function isVersioned({ status, kind, ranges }: DeclaredResponse, etag: boolean): boolean {
  return status === 200 && (ranges || (etag && ["json", "text", "html"].includes(kind)));
}

function isConditional(method: string): boolean {
  return method === "GET" || method === "HEAD" || method === "QUERY";
}

const ETAG = { ETag: header("The version, for If-None-Match.") };
const NOT_MODIFIED: Response = { description: titleOf(304), headers: ETAG };

const HEARTBEAT = { "Heartbeat-Interval": header("The milliseconds between heartbeats.") };

/** Each schema once. One that only lacks another's description adds nothing to it. */
function distinct(given: readonly JsonSchema[]): JsonSchema[] {
  const isBarer = (one: JsonSchema, { description, ...rest }: JsonSchema): boolean =>
    description !== undefined && isDeepStrictEqual(one, rest);
  return given.filter(
    (one, at) => !given.some((other, index) => isBarer(one, other) || (index < at && isDeepStrictEqual(one, other))),
  );
}

/** Headers or media types that several causes give. Where they share a name, a value may fit the schema of any. */
function joined(causes: readonly Bag<Bag>[], finish = (one: Bag, _all: Bag[]): Bag => one): Bag<Bag> {
  const byName = new Map<string, { name: string; all: Bag[] }>();
  for (const [name, one] of causes.flatMap((cause) => Object.entries(cause))) {
    const entry = byName.get(name.toLowerCase()) ?? { name, all: [] };
    byName.set(name.toLowerCase(), entry);
    entry.all.push(one);
  }
  const entries = [...byName.values()].map(({ name, all }) => {
    const schemas = distinct(all.flatMap(({ schema }) => schema ?? []) as JsonSchema[]);
    const first = all.find(({ description }) => description) ?? all[0];
    return [name, finish({ ...first, schema: schemas.length > 1 ? { anyOf: schemas } : schemas[0] }, all)];
  });
  return Object.fromEntries(entries);
}

/** A status that has several causes. A header is required only if every cause sends it. */
function ofAny(causes: readonly Response[], description: string): Response {
  const headers = joined(
    causes.map(({ headers = {} }) => headers),
    (one, all) => ({ ...one, required: all.length === causes.length && all.every(({ required }) => required) }),
  );
  const contents = causes.flatMap(({ content }) => (content ? [content] : []));
  return {
    ...Object.assign({}, ...causes),
    description,
    headers,
    content: contents.length > 0 ? joined(contents) : undefined,
  };
}

/** An event as OpenAPI 3.2 describes it: by its fields, once they are parsed. */
function eventOf(name: string, contentSchema: JsonSchema): JsonSchema {
  const data = { ...TEXT, contentMediaType: "application/json", contentSchema };
  const properties = { event: { ...TEXT, const: name }, data, id: TEXT, retry: { type: "integer", minimum: 0 } };
  return { type: "object", properties, required: ["event", "data"] };
}

/**
 * Without a charset. A reply may also name its type by an extension, which Express looks up. The lookup in
 * `output/headers.ts` throws for a type that cannot be sent, which here would cost the whole document.
 */
function mediaTypeOf(type: string): string {
  const full: unknown = express.response.type.call({ set: (_name: string, value: string) => value }, type);
  return String(full).replace(/\s*;\s*charset=[^;]*/i, "");
}

const CONTENT_TYPE = /^content-type$/i;

export class Responses {
  readonly #schemas: Schemas;
  readonly #format: Format;
  readonly #common: Bag<Bag>;
  readonly #hasItemSchema: boolean;
  /** The body of each error, by its code. A format with one schema for them all has one entry. */
  readonly #errorBodies = new Map<string, JsonSchema>();

  constructor(schemas: Schemas, { format = problemDetails, requestId, openapiVersion }: OpenApiOptions) {
    this.#schemas = schemas;
    this.#hasItemSchema = openapiVersion === "3.2";
    this.#format = format;
    this.#common = requestId === false ? {} : { "X-Request-Id": { $ref: "#/components/headers/RequestId" } };
  }

  /** The headers that responses refer to. */
  get headers(): Bag | undefined {
    return "X-Request-Id" in this.#common
      ? { RequestId: header("Identifies the request in the server's log.") }
      : undefined;
  }

  of(row: ResolvedRoute): Bag<Response> {
    const declared = (all: readonly DeclaredResponse[]): Bag<Response>[] => all.map((one) => this.#declared(one, row));
    const successes = row.responses.length > 0 ? declared(row.responses) : [this.#undeclared(row)];
    const byStatus: Bag<Response[]> = {};
    for (const cause of [...successes, ...this.#errors(row), ...declared(row.answers)]) {
      for (const [status, response] of Object.entries(cause))
        byStatus[status] = [...(byStatus[status] ?? []), response];
    }
    const all: Bag<Response> = {};
    for (const [status, causes] of Object.entries(byStatus)) {
      const usual = titleOf(Number(status));
      const told = unique(causes.map(({ description }) => description)).filter((one) => one !== usual);
      const { headers, ...rest } = ofAny(causes, told.join("\n\n") || usual);
      const merged = { ...headers, ...this.#common };
      all[status] = Object.keys(merged).length > 0 ? { ...rest, headers: merged } : rest;
    }
    for (const { status, openapi } of [...row.answers, ...row.responses]) {
      const listed = status in all ? status : 204;
      all[listed] = extended(all[listed] as Response, openapi, this.#schemas);
    }
    return all;
  }

  #json(data: Schema): Bag {
    return { schema: this.#schemas.use(this.#format.success?.schema(data as z.ZodType) ?? data, "output") };
  }

  /** A body under the types that its declared `Content-Type` header names, or else under its usual one. */
  #typed(body: Bag, usual: string, headers: Schema | undefined): Bag<Bag> {
    const [, field] =
      [...((headers && fieldsOf(headers)?.named) ?? [])].find(([name]) => CONTENT_TYPE.test(name)) ?? [];
    const schema = field && schemaOf(field);
    const fallback = schema && this.#schemas.use(schema, "output").default;
    const named = schema ? [...literalsOf(schema), fallback].filter((one) => typeof one === "string") : [];
    const types = named.length > 0 && (field?.required || fallback) ? named : [usual, ...named];
    return Object.fromEntries(types.map((type) => [mediaTypeOf(type), body]));
  }

  /** Only the compiler knows what the handler returns, so the document claims no more than it can. */
  #undeclared({ route: { status }, etag, method }: ResolvedRoute): Bag<Response> {
    const empty = { 204: { description: titleOf(204) } };
    if (status === 204) return empty;
    const content = { "application/json": this.#json(z.unknown()) };
    const json = { [status ?? 200]: { description: titleOf(status ?? 200), content } };
    const other = { default: { description: "The route declares no response, so its handler may give any other." } };
    return {
      ...json,
      ...(status === undefined && { ...empty, ...other }),
      ...(etag && isConditional(method) && { 304: NOT_MODIFIED }),
    };
  }

  #content({ kind, schema, type, events = {}, item, as = {}, headers }: DeclaredResponse): Bag<Bag> | undefined {
    const use = (one: Schema): JsonSchema => this.#schemas.use(one, "output");
    if (schema && takes(schema, "void")) return undefined;
    const others = Object.fromEntries(Object.keys(as).map((one) => [one, { schema: isText(one) ? TEXT : BYTES }]));
    if (schema) return { ...this.#typed(this.#json(schema), "application/json", headers), ...others };
    if (kind === "text" || kind === "html")
      return this.#typed({ schema: TEXT }, type ?? (kind === "text" ? "text/plain" : "text/html"), headers);
    if (kind === "binary") return this.#typed({ schema: BYTES }, type ?? "*/*", headers);
    if (item) {
      const lines = this.#hasItemSchema ? { itemSchema: use(item) } : { schema: TEXT, "x-oai-itemSchema": use(item) };
      return this.#typed(lines, "application/x-ndjson", headers);
    }
    if (kind !== "events") return undefined;
    const named = Object.entries(events).map(([name, data]) => [name, use(data)] as const);
    const each = named.map(([name, data]) => eventOf(name, data));
    return {
      "text/event-stream": this.#hasItemSchema
        ? { itemSchema: each.length > 0 ? { oneOf: each } : { not: {} } }
        : { schema: TEXT, "x-events": Object.fromEntries(named) },
    };
  }

  /** OpenAPI ignores a `Content-Type` among them. */
  #headers(schema: Schema | undefined): Bag<Bag> {
    const fields = [...((schema && fieldsOf(schema)?.named) ?? [])].filter(([name]) => !CONTENT_TYPE.test(name));
    const own = fields.map(([name, field]) => {
      const json = this.#schemas.use(schemaOf(field), "output");
      // A date in a header is an HTTP date, for which JSON Schema has no format.
      return [name, described(takes(schemaOf(field), "date") ? asText(json) : json, { required: field.required })];
    });
    return Object.fromEntries(own);
  }

  #declared(declared: DeclaredResponse, { etag, method }: ResolvedRoute): Bag<Response> {
    const { status, kind, schema, ranges, description = titleOf(status) } = declared;
    const versioned = isVersioned(declared, etag);
    const headers = {
      ...(kind === "redirect" && { Location: header("Where to go.", true) }),
      ...(versioned && ETAG),
      ...(kind === "events" && HEARTBEAT),
      ...(declared.as && { Vary: header("It names Accept, which chooses the form.", true) }),
      ...this.#headers(declared.headers),
    };
    const content = this.#content(declared);
    const partial = {
      description: titleOf(206),
      headers: { "Content-Range": header("The bytes that were sent.", true) },
      content,
    };
    const mayBeEmpty = schema && status === 200 && isOptional(schema);
    return {
      ...(mayBeEmpty && { 204: { description: titleOf(204) } }),
      ...((content || !mayBeEmpty) && { [status]: { description, headers, content } }),
      ...(versioned && isConditional(method) && { 304: NOT_MODIFIED }),
      ...(versioned && ranges && (method === "GET" || method === "QUERY") && { 206: partial }),
    };
  }

  #errorBody(kind: AnyErrorKind): JsonSchema {
    const { schema } = this.#format.error;
    const key = typeof schema === "function" ? kind.code : "";
    const problem = {
      code: kind.code,
      status: statusIn(this.#format, kind),
      details: kind.details as z.ZodType | undefined,
    };
    const name = `${pascalCase(key).replace(/Error$/, "")}Error`;
    const body =
      this.#errorBodies.get(key) ??
      this.#schemas.use(typeof schema === "function" ? schema(problem) : schema, "output", name);
    this.#errorBodies.set(key, body);
    return body;
  }

  #errors(row: ResolvedRoute): Bag<Response>[] {
    const challenge: Bag<Bag> = row.flatGuards.some(({ security }) => security)
      ? { "WWW-Authenticate": header("How to authenticate.") }
      : {};
    const usual = this.#format.error.contentType ?? "application/json";
    const messages = new Map<string, string>();
    const kinds = [...row.errors, ...builtInErrors(row)];
    const isTagged = row.responses.length === 0 ? row.etag : row.responses.some((one) => isVersioned(one, row.etag));
    // It is not among the built-in ones, since a route may have a kind of its own with this code.
    if (isTagged && isConditional(row.method) && !kinds.some(({ code }) => code === PreconditionFailed.code))
      kinds.push(PreconditionFailed);
    return kinds.map((kind) => {
      const status = statusIn(this.#format, kind);
      const description = messages.get(kind.code) ?? `\`${kind.code}\`: ${kind.defaultMessage}`;
      messages.set(kind.code, description);
      const headers = { ...(status === 401 ? challenge : {}), ...this.#headers(kind.headers) };
      return {
        [status]: {
          description,
          headers,
          content: this.#typed({ schema: this.#errorBody(kind) }, usual, kind.headers),
        },
      };
    });
  }
}
