import { invalid } from "../errors/refusals.js";
import type { Row } from "../table/row.js";
import { ignore, notAsync } from "../util/awaitable.js";
import { clip } from "../util/values.js";
import { FieldTree } from "./fields.js";
import { inspectValue } from "./json.js";
import type { Raw } from "./raw.js";
import { eachPair, readUrlEncoded } from "./urlencoded.js";

/** `search` is the text after `?`. */
export function readQuery(search: string, { limits, parseQuery }: Row, flatNames: ReadonlySet<string>): Raw {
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

function parseWith(parseQuery: (query: string) => unknown, search: string): unknown {
  try {
    return parseQuery(search);
  } catch (error) {
    const cause = error instanceof Error ? `: ${clip(error.message, 200)}` : "";
    throw invalid([{ in: "query", path: [], code: "invalid_format", message: `The query cannot be read${cause}` }]);
  }
}
