// An answer's headers, from the values that user code gives to text that can be sent.
import { type ServerResponse, validateHeaderName, validateHeaderValue } from "node:http";
import express from "express";
import type { HeaderValue } from "../errors/kind.js";
import { fieldsOf } from "../schema/inspect.js";
import type { Schema } from "../schema/types.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import type { Bag } from "../util/values.js";
import type { ReadyAnswer, WireHeaders } from "./answer.js";
import { checked } from "./json.js";

/** A record of headers, also from a `Headers` or a `Map`. A `Headers` gives each `Set-Cookie` apart. */
function asRecord(headers: object): Bag {
  if (!(Symbol.iterator in headers)) return { ...headers };
  const record: Bag = {};
  for (const [name, value] of headers as Iterable<[string, unknown]>) {
    record[name] = Object.hasOwn(record, name) ? [record[name], value].flat() : value;
  }
  return record;
}

function toWire(value: HeaderValue): string | string[] {
  if (Array.isArray(value)) return value.map(String);
  return value instanceof Date ? value.toUTCString() : String(value);
}

/** Throws for a name or a value that cannot be sent, such as one with a line break. */
export function wireHeaders(headers: object): WireHeaders {
  const wire: WireHeaders = {};
  for (const [name, value] of Object.entries(asRecord(headers))) {
    if (value === undefined || value === null) continue;
    const lines = toWire(value as HeaderValue);
    validateHeaderName(name);
    for (const line of [lines].flat()) validateHeaderValue(name, line);
    wire[name] = lines;
  }
  return wire;
}

/** Declared headers are checked under the schema's spelling. Others pass as they are. */
export function checkedHeaders(schema: Schema, headers: object, what: string): Awaitable<Bag> {
  const [named, others] = partHeaders(schema, headers);
  return andThen(checked(schema, named, what), (valid) => ({ ...others, ...(valid as Bag) }));
}

/** The key under which a record has a header, whatever its case. The last one is the one that is sent. */
export function keyOf(headers: object | undefined, name: string): string | undefined {
  return headers && Object.keys(headers).findLast((key) => key.toLowerCase() === name);
}

/** The headers that a schema names, in its spelling, and the others. */
export function partHeaders(schema: Schema, headers: object): [named: Bag, others: Bag] {
  const [named, others]: [Bag, Bag] = [{}, asRecord(headers)];
  for (const spelling of fieldsOf(schema)?.named.keys() ?? []) {
    const key = keyOf(others, spelling.toLowerCase());
    if (key === undefined) continue;
    named[spelling] = others[key];
    delete others[key];
  }
  return [named, others];
}

/** What a validator, `Cache-Control` or `Content-Length` will be once the answer is on `res`. `name` is in lower case. */
export function headerOf({ headers, implied }: ReadyAnswer, res: ServerResponse, name: string): string | undefined {
  const from = (record: Bag | undefined): unknown => record?.[keyOf(record, name) ?? ""];
  return (from(headers) ?? res.getHeader(name) ?? from(implied))?.toString();
}

/** The `Content-Type` that Express makes of a media type or a file extension. Only `res.type` can be asked. */
export function mediaTypeOf(given: string): string {
  let type = "";
  const setHeader = (_name: string, value: unknown): void => {
    type = String(value);
  };
  Object.create(express.response, { setHeader: { value: setHeader } }).type(given);
  validateHeaderValue("Content-Type", type);
  return type;
}
