// The quick way through most params, queries and headers: single texts, none of them blank, for a flat object.
import { isPlainObject } from "../util/values.js";
import { compilableAs, compiled, isCompilable, REFUSED } from "./compiled.js";
import { hideInherited } from "./from-json.js";
import { FROM_TEXT } from "./from-text.js";
import type { Node } from "./internals.js";
import { jsonOriginOf } from "./marks.js";
import { childrenOf, defOf, mapChildren } from "./nodes.js";
import type { Reading } from "./reading.js";

/** `FROM_TEXT`, for a field whose text has something in it. It replaces each container, so none is compiled. */
const FILLED: Reading = {
  ...FROM_TEXT,
  isText: false,
  within(node, slot, child) {
    const inner = FROM_TEXT.within(node, slot, child);
    return inner === FROM_TEXT ? FILLED : inner;
  },
};

function isFilled(fields: unknown): boolean {
  if (!isPlainObject(fields) || jsonOriginOf(fields)) return false;
  for (const key in fields) if (typeof fields[key] !== "string" || fields[key] === "") return false;
  return true;
}

/** As `compiled`, for text, if the schema is such an object. */
export function compiledForText(node: Node): ((fields: unknown) => unknown) | undefined {
  if (defOf(node).type !== "object" || !isCompilable(node) || hideInherited(node)) return undefined;
  if (!childrenOf(node).every((field) => compilableAs(field, FILLED))) return undefined;
  const quick = compiled(mapChildren(node, (field) => compilableAs(field, FILLED) as Node));
  return (fields) => (isFilled(fields) ? quick(fields) : REFUSED);
}
