import type { Fields } from "../schema/inspect.js";
import { itemized } from "../schema/marks.js";
import type { Bag } from "../util/values.js";
import { spellingOfField } from "./spelling.js";

/** Makes a reader that splits each list, if there is one. `escaped` has the source of those with escapes and commas. */
export function paramsReader(
  fields: Fields | undefined,
): ((match: { params: Bag; escaped?: Bag<string> }) => Bag) | undefined {
  const lists = [...(fields?.named ?? [])].flatMap(([name, field]) =>
    spellingOfField("params", field) === "commas" ? name : [],
  );
  if (lists.length === 0) return undefined;
  return ({ params, escaped }) => {
    const read = { ...params };
    for (const name of lists) {
      const [value, source] = [params[name], escaped?.[name]];
      if (typeof value !== "string" || !value.includes(",")) continue;
      // With no plain comma it is a lone value, which the schema's own reading may still split.
      if (source === undefined) read[name] = itemized(value.split(","));
      else if (source.includes(",")) read[name] = itemized(source.split(",").map(decodeURIComponent));
    }
    return read;
  };
}
