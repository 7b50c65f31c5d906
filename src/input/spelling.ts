// Takes apart the values of the places that have no brackets: params, headers and cookies.
import { type Place, SPELLINGS, type Spelling } from "../define/spelling.js";
import { isApiError } from "../errors/kind.js";
import { MalformedBody } from "../errors/refusals.js";
import type { Field } from "../schema/inspect.js";
import { itemized, markJson } from "../schema/marks.js";
import { unreadable } from "../schema/reading.js";
import { fromText } from "../schema/scalars.js";
import { shapeOfField } from "../schema/shape.js";
import { takesAnyText } from "../schema/text.js";
import type { Schema } from "../schema/types.js";
import type { ResolvedLimits } from "../table/limits.js";
import { parseJson } from "./json.js";

/** `undefined` for a single value. */
export function spellingOf(place: Place, schema: Schema): Spelling | undefined {
  const shape = shapeOfField(schema);
  return shape === "single" ? undefined : SPELLINGS[place][shape];
}

/** How a field is spelled, unless it also takes its text as it is. */
export function spellingOfField(place: Place, { schemas }: Field): Spelling | undefined {
  return schemas.some(takesAnyText) ? undefined : schemas.map((schema) => spellingOf(place, schema)).find(Boolean);
}

/** Makes the reader of JSON that is sent as the text of one field. */
export function fieldJsonReader(limits: ResolvedLimits, schema: Schema): (text: string) => unknown {
  return (text) => {
    try {
      return markJson(parseJson(text, limits, schema, "The value"), "document");
    } catch (error) {
      if (!isApiError(error)) throw error;
      return unreadable(
        error.code === MalformedBody.code && text.startsWith("[object ") ? NOT_WRITTEN_OUT : error.message,
      );
    }
  };
}

const NOT_WRITTEN_OUT = 'The value is "[object Object]": write an object as JSON, or as name[key]=value';

const readDate = fromText("date");

/** The items of a header's list. A comma within quotes belongs to its item, and so does the one in an HTTP date. */
export function splitHeader(text: string): string[] {
  const items: string[] = [];
  let [start, isQuoted] = [0, false];
  const lastQuote = text.lastIndexOf('"');
  for (let at = 0; at <= text.length; at++) {
    if (isQuoted && text[at] === "\\" && at + 1 < lastQuote) at++;
    else if (text[at] === '"') isQuoted = !isQuoted && at < lastQuote;
    else if (at === text.length || (text[at] === "," && !isQuoted)) {
      const [item, before] = [text.slice(start, at).trim(), items.at(-1)];
      if (before?.length === 3 && readDate(`${before}, ${item}`) instanceof Date) items.push(`${items.pop()}, ${item}`);
      else if (item !== "") items.push(item);
      start = at + 1;
    }
  }
  return itemized(items);
}
