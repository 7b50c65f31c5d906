// Reads the locations that a route or a guard has schemas for, and checks them all.

import type { Prefix } from "../define/place.js";
import { type Issue, LOCATIONS, type Location } from "../errors/refusals.js";
import { cookieReader } from "../input/cookies.js";
import { fieldNamesOf } from "../input/fields.js";
import { headerReader } from "../input/headers.js";
import { paramsReader } from "../input/params.js";
import { readQuery, redefinedQuery } from "../input/query.js";
import { fieldJsonReader } from "../input/spelling.js";
import type { UnvalidatedInput } from "../input/unvalidated.js";
import { ok } from "../result/result.js";
import { restoreDigits } from "../schema/digits.js";
import { alternativesOf, type Fields, fieldsOf } from "../schema/inspect.js";
import type { SchemaIssue } from "../schema/issues.js";
import { bytesParser, jsonParser, type Parsed, type Parser, textParser } from "../schema/parser.js";
import type { Schema } from "../schema/types.js";
import { paramNames } from "../table/path.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { type Bag, isPlainObject } from "../util/values.js";
import type { Exchange, PathMatch } from "./exchange.js";
import type { Input } from "./input.js";

export type Schemas = { readonly [L in Location]?: Schema | undefined } & { readonly at?: readonly Prefix[] };

/** Fills in `input`, and gives the issues if there are any. */
export type Validate = (exchange: Exchange, input: Input) => Awaitable<Issue[] | undefined>;

interface Check {
  readonly location: Location;
  readonly read: (exchange: Exchange) => UnvalidatedInput;
  readonly parsers: Readonly<Record<UnvalidatedInput["source"], Parser>>;
  readonly readJson: (text: string) => unknown;
  readonly fields: Fields | undefined;
}

/** Every key that any of these routes and guards reads from a location. */
export function keysRead(readers: readonly Schemas[], location: Location): Set<string> {
  const schemas = readers
    .flatMap((reader) => [reader, ...(reader.at ?? [])])
    .flatMap((one: Schemas) => one[location] ?? []);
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

/** A copy of a parsed object no longer knows the digits of its long numbers, so they are put in first. */
function withExactNumbers(read: Check["read"], schema: Schema): Check["read"] {
  const [restore] = alternativesOf(schema).flatMap((one) => restoreDigits(one) ?? []);
  if (!restore) return read;
  return (exchange) => {
    const raw = read(exchange);
    return { ...raw, value: restore(raw.value) };
  };
}

function namesIn(prefixes: readonly Prefix[] = []): string[] {
  return prefixes.flatMap(({ path }) => paramNames(path));
}

function onlyParams(keeps: (name: string) => boolean, fields?: Fields): Check["read"] {
  const read = paramsReader(fields);
  return (exchange) => ({
    value: Object.fromEntries(
      Object.entries(read?.(exchange.match) ?? exchange.match.params).filter(([name]) => keeps(name)),
    ),
    source: "text",
    problems: undecodable(exchange)?.filter(({ path }) => keeps(String(path[0]))),
  });
}

function readerFor(location: Location, schema: Schema, row: ResolvedRoute, at: Schemas["at"]): Check["read"] {
  const fields = fieldsOf(schema);
  switch (location) {
    case "params": {
      // A loose schema must not give the text of a parameter that its prefix has parsed.
      const parsed = namesIn(at).filter((name) => !fields?.named.has(name));
      const read = paramsReader(fields);
      return withoutOthers(
        parsed.length > 0
          ? onlyParams((name) => !parsed.includes(name), fields)
          : (exchange) => ({
              value: read?.(exchange.match) ?? exchange.match.params,
              source: "text",
              problems: undecodable(exchange),
            }),
        fields,
        row.parsed.params.map(({ name }) => name),
      );
    }
    case "query": {
      const keys = fieldNamesOf([row.route, ...row.flatGuards].flatMap(({ query }) => query ?? []));
      const read: Check["read"] = (exchange) => {
        exchange.query ??= readQuery(exchange.search, row, keys);
        return redefinedQuery(exchange.req, exchange.query, row, keys);
      };
      return withoutOthers(read, fields, keys);
    }
    case "headers": {
      const read = headerReader(fields as Fields);
      return ({ req }) => ({ value: read(req), source: "text" });
    }
    case "cookies": {
      const read = cookieReader(fields, fieldJsonReader(row.limits, schema));
      return withoutOthers(({ req }) => read(req), fields, keysRead([row.route, ...row.flatGuards], "cookies"));
    }
    case "body": {
      const read: Check["read"] = (exchange) => exchange.body as UnvalidatedInput;
      if (!fields?.strict || row.bodies.length < 2) return read;
      return withoutOthers(withExactNumbers(read, schema), fields, keysRead([row.route, ...row.flatGuards], "body"));
    }
  }
}

function concerns({ path }: SchemaIssue, { open, strict, named }: Fields): boolean {
  return open || strict || named.has(String(path[0]));
}

/** What could not be read matters only under a key that the schema keeps. It replaces zod's issues for that key. */
function issuesOf(
  { location, fields }: Pick<Check, "location" | "fields">,
  { problems }: UnvalidatedInput,
  parsed: Parsed,
): Issue[] | undefined {
  if (parsed.success && !problems?.length) return undefined;
  const unread = problems?.filter((problem) => !fields || concerns(problem, fields)) ?? [];
  const keys = new Set(unread.map(({ path }) => path[0]));
  const all = [...unread, ...(parsed.error ?? []).filter(({ path }) => !keys.has(path[0]))];
  return all.length > 0 ? all.map((issue) => ({ in: location, ...issue })) : undefined;
}

function merge(first: Issue[] | undefined, second: Issue[] | undefined): Issue[] | undefined {
  return first && second ? [...first, ...second] : (first ?? second);
}

interface PrefixParams {
  readonly params: Bag;
  readonly issues: Issue[] | undefined;
}

/** Guards and the handler share a prefix's parameters, so its schema runs once for each request. */
const PARSED_PREFIXES = new WeakMap<PathMatch, Map<Prefix, Awaitable<PrefixParams>>>();

function prefixParser(prefix: Prefix): (exchange: Exchange) => Awaitable<PrefixParams> {
  const names = namesIn([prefix]);
  const read = onlyParams((name) => names.includes(name));
  const parse: Parser = prefix.params ? textParser(prefix.params) : ok;
  const parseOnce = (raw: UnvalidatedInput): Awaitable<PrefixParams> =>
    andThen(parse(raw.value), (parsed) => ({
      params: parsed.data as Bag,
      issues: issuesOf({ location: "params", fields: undefined }, raw, parsed),
    }));
  return (exchange) => {
    const known = PARSED_PREFIXES.get(exchange.match) ?? new Map<Prefix, Awaitable<PrefixParams>>();
    const parsed = known.get(prefix) ?? parseOnce(read(exchange));
    PARSED_PREFIXES.set(exchange.match, known.set(prefix, parsed));
    return parsed;
  };
}

/** Joins a prefix's parameters to those that `inner` gives, which win where both have a name. */
function underPrefix(inner: Validate, prefix: Prefix): Validate {
  const parse = prefixParser(prefix);
  return (exchange, input) =>
    andThen(parse(exchange), ({ params, issues }) =>
      andThen(inner(exchange, input), (own) => {
        if (isPlainObject(input.params)) input.params = { ...params, ...input.params };
        return merge(issues, own);
      }),
    );
}

export function validator(schemas: Schemas, row: ResolvedRoute): Validate {
  const validate = ownValidator(schemas, row);
  if (!schemas.at) return validate;
  const parsed = namesIn(schemas.at);
  const readRest = onlyParams((name) => !parsed.includes(name));
  const withRest: Validate = (exchange, input) => {
    // A guard gets only the parameters that it or its scope names.
    input.params = schemas === row.route ? readRest(exchange).value : {};
    return validate(exchange, input);
  };
  return schemas.at.reduceRight(underPrefix, schemas.params ? validate : withRest);
}

function ownValidator(schemas: Schemas, row: ResolvedRoute): Validate {
  const checks = LOCATIONS.flatMap((location): Check[] => {
    const schema = schemas[location];
    if (!schema) return [];
    const fields = fieldsOf(schema);
    const parsers = { text: textParser(schema), json: jsonParser(schema), bytes: bytesParser(schema) };
    const readJson = fieldJsonReader(row.limits, schema);
    return [{ location, fields, parsers, readJson, read: readerFor(location, schema, row, schemas.at) }];
  });

  const validateFrom = (exchange: Exchange, input: Input, from: number, earlier?: Issue[]): ReturnType<Validate> => {
    let issues = earlier;
    for (let index = from; index < checks.length; index++) {
      const check = checks[index] as Check;
      const raw = check.read(exchange);
      const parsed = check.parsers[raw.source](raw.value, check.readJson);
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

/** The issues of path parameters that could not be decoded, and that no schema of the route or its scope reports. */
export function strayParamIssues(exchange: Exchange, { at }: Schemas, fields: Fields | undefined): Issue[] {
  const stray = undecodable(exchange)?.filter((problem) => !fields || !concerns(problem, fields)) ?? [];
  const reported = namesIn(at);
  return stray.filter(({ path }) => !reported.includes(String(path[0]))).map((issue) => ({ in: "params", ...issue }));
}
