import { isDeepStrictEqual } from "node:util";
import type { Request } from "express";
import { invalid } from "../errors/refusals.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { ignore, notAsync } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { expressOwn } from "../util/express-source.js";
import { clip, isObject } from "../util/values.js";
import { addFields } from "./earlier.js";
import { FieldTree } from "./fields.js";
import { inspectValue } from "./json.js";
import type { UnvalidatedInput } from "./unvalidated.js";
import { eachPair, readUrlEncoded } from "./urlencoded.js";

/** `search` is the text after `?`. */
export function readQuery(
  search: string,
  { limits, parseQuery }: ResolvedRoute,
  flatNames: ReadonlySet<string>,
): UnvalidatedInput {
  const tree = new FieldTree("The query", limits, flatNames);
  if (!parseQuery) {
    readUrlEncoded(search, "utf-8", tree);
    return { value: tree.values, source: "text", problems: tree.problems };
  }
  eachPair(search, tree, ignore);
  const value = notAsync(parseWith(parseQuery, search), "parseQuery");
  inspectValue(value, limits, "The query");
  return { value, source: "text" };
}

const isExpressGetter = expressOwn("request.js", "\ndefineGetter(req, 'query', ");

function queryGetterOf(req: object): (() => unknown) | undefined {
  return (req as { __lookupGetter__(name: string): (() => unknown) | undefined }).__lookupGetter__("query");
}

/**
 * The query that middleware has put in the place of Express's `req.query`, if it has. `sent` is the one in the URL,
 * which stands if the middleware changed nothing, since Express's own parser is the less exact.
 */
export function redefinedQuery(
  req: Request,
  sent: UnvalidatedInput,
  { limits }: ResolvedRoute,
  flatNames: ReadonlySet<string>,
): UnvalidatedInput {
  if (isExpressGetter(queryGetterOf(req))) return sent;
  const { query } = req;
  if (!isObject(query)) return sent;
  const parsed: unknown = req.app?.get("query parser fn")?.(/^[^?#]*\?([^#]*)/.exec(req.url)?.[1] ?? "");
  if (isDeepStrictEqual({ ...query }, { ...(parsed as object) })) return sent;
  inspectValue(query, limits, "The query");
  const tree = new FieldTree("The query", limits, flatNames);
  addFields(tree, query);
  // Express has replaced the bytes that it could not decode, and the middleware has worked on the result.
  const unread = sent.problems?.filter(({ path }) => String(path[0]) in tree.values) ?? [];
  return { value: tree.values, source: "text", problems: tree.problems.length > 0 ? tree.problems : unread };
}

function parseWith(parseQuery: (query: string) => unknown, search: string): unknown {
  try {
    return parseQuery(search);
  } catch (error) {
    const cause = isError(error) ? `: ${clip(error.message, 200)}` : "";
    throw invalid([{ in: "query", path: [], code: "invalid_format", message: `The query cannot be read${cause}` }]);
  }
}
