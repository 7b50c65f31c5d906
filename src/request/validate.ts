// Reads the locations that a route or a guard has schemas for, and checks them all.

import { type Issue, LOCATIONS, type Location } from "../errors/refusals.js";
import { headerReader, readCookies } from "../input/headers.js";
import type { Raw } from "../input/raw.js";
import { type Fields, fieldsOf } from "../schema/inspect.js";
import type { SchemaIssue } from "../schema/issues.js";
import { jsonParser, type Parsed, type Parser, textParser } from "../schema/parser.js";
import type { Schema } from "../schema/types.js";
import type { Row } from "../table/row.js";
import type { Awaitable } from "../util/awaitable.js";
import { isPlainObject } from "../util/values.js";
import type { Exchange, Input } from "./exchange.js";

export type Schemas = { readonly [L in Location]?: Schema | undefined };

/** Fills in `input`, and gives the issues if there are any. */
export type Validate = (exchange: Exchange, input: Input) => Awaitable<Issue[] | undefined>;

interface Check {
  readonly location: Location;
  readonly read: (exchange: Exchange) => Raw;
  readonly parsers: { readonly text: Parser; readonly json: Parser };
  readonly fields: Fields | undefined;
}

/** Every key that any of these routes and guards reads from a location. */
export function keysRead(readers: readonly Schemas[], location: Location): Set<string> {
  const schemas = readers.flatMap((reader) => reader[location] ?? []);
  return new Set(schemas.flatMap((schema) => [...(fieldsOf(schema)?.named.keys() ?? [])]));
}

function undecodable({ match }: Exchange): SchemaIssue[] | undefined {
  const message = "The value is not valid percent-encoded UTF-8";
  return match.undecodable?.map((name) => ({ path: [name], code: "invalid_format", message }));
}

/** A strict schema must not trip over a key that belongs to a prefix, or to another schema of the same route. */
function withoutOthers(read: Check["read"], fields: Fields | undefined, keys: Iterable<string>): Check["read"] {
  const others = new Set([...keys].filter((key) => !fields?.named.has(key)));
  if (!fields?.strict || others.size === 0) return read;
  return (exchange) => {
    const raw = read(exchange);
    if (!isPlainObject(raw.value)) return raw;
    return { ...raw, value: Object.fromEntries(Object.entries(raw.value).filter(([key]) => !others.has(key))) };
  };
}

function readerFor(location: Location, fields: Fields | undefined, row: Row): Check["read"] {
  switch (location) {
    case "params":
      return withoutOthers(
        (exchange) => ({ value: exchange.match.params, source: "text", problems: undecodable(exchange) }),
        fields,
        row.parsed.params.map(({ name }) => name),
      );
    case "query": {
      const keys = keysRead([row.route, ...row.guards], "query");
      return withoutOthers((exchange) => exchange.readQuery(keys), fields, keys);
    }
    case "headers": {
      const read = headerReader(fields as Fields);
      return ({ req }) => ({ value: read(req), source: "text" });
    }
    case "cookies":
      return withoutOthers(
        ({ req }) => ({ value: readCookies(req.headers.cookie), source: "text" }),
        fields,
        keysRead([row.route, ...row.guards], "cookies"),
      );
    case "body":
      return (exchange) => exchange.body as Raw;
  }
}

function concerns({ path }: SchemaIssue, { open, strict, named }: Fields): boolean {
  return open || strict || named.has(String(path[0]));
}

/** What could not be read matters only under a key that the schema keeps. It replaces zod's issues for that key. */
function issuesOf({ location, fields }: Check, { problems }: Raw, parsed: Parsed): Issue[] | undefined {
  if (parsed.success && !problems?.length) return undefined;
  const unread = problems?.filter((problem) => !fields || concerns(problem, fields)) ?? [];
  const keys = new Set(unread.map(({ path }) => path[0]));
  const all = [...unread, ...(parsed.error ?? []).filter(({ path }) => !keys.has(path[0]))];
  return all.length > 0 ? all.map((issue) => ({ in: location, ...issue })) : undefined;
}

function merge(first: Issue[] | undefined, second: Issue[] | undefined): Issue[] | undefined {
  return first && second ? [...first, ...second] : (first ?? second);
}

export function validator(schemas: Schemas, row: Row): Validate {
  const checks = LOCATIONS.flatMap((location): Check[] => {
    const schema = schemas[location];
    if (!schema) return [];
    const fields = fieldsOf(schema);
    const parsers = { text: textParser(schema), json: jsonParser(schema) };
    return [{ location, fields, parsers, read: readerFor(location, fields, row) }];
  });

  const validateFrom = (exchange: Exchange, input: Input, from: number, earlier?: Issue[]): ReturnType<Validate> => {
    let issues = earlier;
    for (let index = from; index < checks.length; index++) {
      const check = checks[index] as Check;
      const raw = check.read(exchange);
      const parsed = check.parsers[raw.source](raw.value);
      if (parsed instanceof Promise) {
        return parsed.then((settled) => {
          input[check.location] = settled.data;
          return validateFrom(exchange, input, index + 1, merge(issues, issuesOf(check, raw, settled)));
        });
      }
      input[check.location] = parsed.data;
      issues = merge(issues, issuesOf(check, raw, parsed));
    }
    return issues;
  };
  return (exchange, input) => validateFrom(exchange, input, 0);
}

/** The issues of path parameters that could not be decoded, and that the route's schema does not report itself. */
export function strayParamIssues(exchange: Exchange, fields: Fields | undefined): Issue[] {
  const stray = undecodable(exchange)?.filter((problem) => !fields || !concerns(problem, fields)) ?? [];
  return stray.map((issue) => ({ in: "params", ...issue }));
}
