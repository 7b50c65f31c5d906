// The spellings of a list in text: a lone value, a repeated key, commas, `a[]=` and `a[0]=`.
import { isPlainObject } from "../util/values.js";
import { alternativesOf, literalsOf, takes } from "./inspect.js";
import type { Node } from "./internals.js";
import { isItemized, jsonOriginOf } from "./marks.js";
import { childrenOf, defOf, perSchema } from "./nodes.js";
import type { Convert } from "./reading.js";
import { fromText } from "./scalars.js";
import { fitsPatterns, takesBlank } from "./text.js";
import type { Schema } from "./types.js";

export function isList(node: Node): boolean {
  return ["array", "tuple"].includes(defOf(node).type);
}

export function isLone(value: unknown): boolean {
  return (
    typeof value === "string" || value instanceof Blob || (jsonOriginOf(value) !== undefined && !Array.isArray(value))
  );
}

/** Whether a list's item may be that list again, so that a lone value could be made a list of one for ever. */
export const nestsItself: (schema: Schema) => boolean = perSchema((schema) => {
  const itemsOf = (list: Schema): Node[] => childrenOf(list).flatMap(alternativesOf).filter(isList);
  const reached = new Set<Schema>(itemsOf(schema));
  for (const list of reached) for (const item of itemsOf(list)) reached.add(item);
  return reached.has(schema);
});

const readDate = fromText("date");

/** Whether the commas in some text part items, rather than belong to one. */
function commasSeparate(items: readonly Node[]): (text: string) => boolean {
  if (items.some((item) => takes(item, "array", "tuple"))) return () => false;
  const [takesDates, takesJson] = [["date"], ["object", "record"]].map((types) =>
    items.some((item) => takes(item, ...types)),
  );
  // If one of the fixed values has a comma, no comma can be told from its.
  const hasComma = items.some((item) => literalsOf(item).some((value) => String(value).includes(",")));
  return (text) =>
    text.includes(",") &&
    !hasComma &&
    !(takesJson && text.startsWith("{")) &&
    !(takesDates && readDate(text) instanceof Date) &&
    !items.some((item) => fitsPatterns(item, text));
}

export function textList(node: Node): Convert {
  const items = childrenOf(node);
  const separates = commasSeparate(items);
  const wraps = !nestsItself(node);
  const refusesBlank = !items.some(takesBlank);
  const blanksAreNull = refusesBlank && items.every((item) => literalsOf(item).includes(null));
  // Forms send a blank in front of a group of boxes, and for an input that was left empty. In a tuple, it has a place.
  const dropsBlanks = refusesBlank && !blanksAreNull && defOf(node).type === "array";
  const read = (item: unknown, splits: boolean): unknown[] => {
    if (item === "") return dropsBlanks ? [] : [blanksAreNull ? null : item];
    if (!splits || typeof item !== "string" || !separates(item)) return [item];
    return item.split(",").map((part) => (blanksAreNull && part.trim() === "" ? null : part.trim()));
  };

  return (value) => {
    if (isLone(value)) return wraps ? (value === "" ? [value] : read(value, true)) : value;
    if (Array.isArray(value)) {
      const splits = !isItemized(value) && !jsonOriginOf(value);
      return value.flatMap((item) => read(item, splits));
    }
    // `a[0]=` and `a[1]=`. Integer keys come in ascending order, however they were sent.
    if (!isPlainObject(value) || !Object.keys(value).every((key, index) => key === String(index))) return value;
    return Object.values(value).map((item) => (item === "" && blanksAreNull ? null : item));
  };
}
