// Every status that an operation can answer with.
import { z } from "zod";
import type { CompileOptions } from "../define/options.js";
import { type Format, problemDetails, statusIn } from "../errors/format.js";
import { titleOf } from "../errors/http-error.js";
import type { AnyErrorKind } from "../errors/kind.js";
import { fieldsOf, isOptional, takes } from "../schema/inspect.js";
import type { JsonSchema } from "../schema/json-schema.js";
import type { Schema } from "../schema/types.js";
import { builtInErrors } from "../table/check-table.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import type { DeclaredResponse } from "../table/responses.js";
import { type Bag, unique } from "../util/values.js";
import { pascalCase } from "./names.js";
import { described, schemaOf } from "./request.js";
import type { Schemas } from "./schemas.js";

interface Response {
  readonly description: string;
  readonly headers?: Bag;
  readonly content?: Bag | undefined;
}

const TEXT = { type: "string" };
const BYTES = { ...TEXT, format: "binary" };
/** OpenAPI 3.2's `itemSchema`, as an extension to 3.1. */
const ITEM_SCHEMA = "x-oai-itemSchema";

function isText(type: string): boolean {
  return /^text\/|[/+](xml|json|yaml|x-ndjson)$/i.test(type);
}

function header(description: string, required = false): Bag {
  return { description, required, schema: TEXT };
}

const ETAG = { ETag: header("The version, for If-None-Match.") };
const NOT_MODIFIED: Response = { description: titleOf(304), headers: ETAG };

/** The headers of a status that has several causes. One is required only if every cause sends it. */
function headersOfAny(causes: readonly Bag[]): Bag {
  const all = new Map<string, [string, Bag]>();
  for (const [name, one] of causes.flatMap(Object.entries)) {
    const key = name.toLowerCase();
    const plain = (header: unknown): Bag | undefined => header && JSON.parse(JSON.stringify(header));
    const isRequired = (cause: Bag): boolean =>
      Object.entries(cause).some(([other, header]) => other.toLowerCase() === key && plain(header)?.required === true);
    // Like the header's own, this waits until its schema has been converted.
    if (!all.has(key)) all.set(key, [name, { toJSON: () => ({ ...plain(one), required: causes.every(isRequired) }) }]);
  }
  return Object.fromEntries(all.values());
}

/** A status that both the route and a provider answer with. */
function either(first: Response, second: Response): Response {
  const content = { ...second.content, ...first.content } as Bag<Bag>;
  for (const [type, { schema }] of Object.entries((second.content ?? {}) as Bag<Bag>)) {
    const own = content[type]?.schema;
    if (own !== schema) content[type] = { ...content[type], schema: { anyOf: [own, schema] } };
  }
  const headers = headersOfAny([first.headers ?? {}, second.headers ?? {}]);
  return { description: first.description, headers, content: first.content || second.content ? content : undefined };
}

export class Responses {
  readonly #schemas: Schemas;
  readonly #format: Format;
  readonly #common: Bag;
  /** The body of each error, by its code. A format with one schema for them all has one entry. */
  readonly #errorBodies = new Map<string, JsonSchema>();

  constructor(schemas: Schemas, { format = problemDetails, requestId }: CompileOptions) {
    this.#schemas = schemas;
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
    const successes =
      row.responses.length > 0 ? row.responses.map((one) => this.#declared(one, row)) : [this.#undeclared(row)];
    const all: Bag<Response> = Object.assign({}, ...successes, this.#errors(row));
    for (const [status, answer] of row.answers.flatMap((one) => Object.entries(this.#declared(one, row)))) {
      all[status] = all[status] ? either(all[status], answer) : answer;
    }
    for (const [status, { headers, ...rest }] of Object.entries(all)) {
      const merged = { ...headers, ...this.#common };
      all[status] = Object.keys(merged).length > 0 ? { ...rest, headers: merged } : rest;
    }
    return all;
  }

  #json(data: Schema): Bag {
    const schema = this.#format.success?.schema(data as z.ZodType) ?? data;
    return { "application/json": { schema: this.#schemas.use(schema, "output") } };
  }

  /** Only the compiler knows what the handler returns, so the document claims no more than it can. */
  #undeclared({ route: { status }, etag, method }: ResolvedRoute): Bag<Response> {
    const empty = { 204: { description: titleOf(204) } };
    if (status === 204) return empty;
    const json = { [status ?? 200]: { description: titleOf(status ?? 200), content: this.#json(z.unknown()) } };
    const other = { default: { description: "The route declares no response, so its handler may give any other." } };
    return {
      ...json,
      ...(status === undefined && { ...empty, ...other }),
      ...(etag && method === "GET" && { 304: NOT_MODIFIED }),
    };
  }

  #content({ kind, schema, type, events = {}, item, as = {} }: DeclaredResponse): Bag | undefined {
    const others = Object.fromEntries(Object.keys(as).map((one) => [one, { schema: isText(one) ? TEXT : BYTES }]));
    if (schema) return takes(schema, "void") ? undefined : { ...this.#json(schema), ...others };
    if (item) return { "application/x-ndjson": { schema: TEXT, [ITEM_SCHEMA]: this.#schemas.use(item, "output") } };
    if (kind === "text" || kind === "html")
      return { [type ?? (kind === "text" ? "text/plain" : "text/html")]: { schema: TEXT } };
    if (kind === "binary") return { [type ?? "*/*"]: { schema: BYTES } };
    if (kind !== "events") return undefined;
    const named = Object.entries(events).map(([name, data]) => [name, this.#schemas.use(data, "output")]);
    return { "text/event-stream": { schema: TEXT, "x-events": Object.fromEntries(named) } };
  }

  #headers(schema: Schema | undefined): Bag {
    const own = [...((schema && fieldsOf(schema)?.named) ?? [])].map(([name, field]) => [
      name,
      // A date in a header is an HTTP date, for which JSON Schema has no format.
      described(takes(schemaOf(field), "date") ? TEXT : this.#schemas.use(schemaOf(field), "output"), {
        required: field.required,
      }),
    ]);
    return Object.fromEntries(own);
  }

  #declared(declared: DeclaredResponse, { etag, method }: ResolvedRoute): Bag<Response> {
    const { status, kind, schema, ranges, description = titleOf(status) } = declared;
    const versioned = status === 200 && (ranges || (etag && ["json", "text", "html"].includes(kind)));
    const headers = {
      ...(kind === "redirect" && { Location: header("Where to go.", true) }),
      ...(versioned && ETAG),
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
      ...(versioned && method === "GET" && { 304: NOT_MODIFIED, ...(ranges && { 206: partial }) }),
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

  #errors(row: ResolvedRoute): Bag<Response> {
    const byStatus = new Map<number, Map<string, AnyErrorKind>>();
    const all = [...row.errors, ...builtInErrors(row)];
    for (const kind of all) {
      const status = statusIn(this.#format, kind);
      const kinds = byStatus.get(status) ?? new Map();
      byStatus.set(status, kinds.has(kind.code) ? kinds : kinds.set(kind.code, kind));
    }
    const challenge = row.flatGuards.some(({ security }) => security)
      ? { "WWW-Authenticate": header("How to authenticate.") }
      : {};
    const responses = [...byStatus].map(([status, kinds]): [number, Response] => {
      const bodies = unique([...kinds.values()].map((kind) => this.#errorBody(kind)));
      const schema = bodies.length === 1 ? bodies[0] : { anyOf: bodies };
      const description = [...kinds.values()]
        .map(({ code, defaultMessage }) => `\`${code}\`: ${defaultMessage}`)
        .join("\n\n");
      const content = { [this.#format.error.contentType ?? "application/json"]: { schema } };
      const causes = all.filter((kind) => statusIn(this.#format, kind) === status);
      const declared = headersOfAny(causes.map((kind) => this.#headers(kind.headers)));
      return [status, { description, headers: { ...(status === 401 && challenge), ...declared }, content }];
    });
    return Object.fromEntries(responses);
  }
}
