import { ignore } from "../awaitable.js";
import { isApiError } from "../errors/kind.js";
import { invalid } from "../errors/refusals.js";
import type { Row } from "../table/row.js";
import { clip } from "../values.js";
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
  try {
    const value = parseQuery(search);
    inspectValue(value, limits, "The query");
    return { value, source: "text" };
  } catch (error) {
    if (isApiError(error) && error.code !== "malformed_body") throw error;
    const cause = error instanceof Error || isApiError(error) ? `: ${clip(error.message, 200)}` : "";
    throw invalid([{ in: "query", path: [], code: "invalid_format", message: `The query cannot be read${cause}` }]);
  }
}
