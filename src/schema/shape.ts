import { alternativesOf, literalsOf, takes, takesContainer, typesIn } from "./inspect.js";
import { childrenOf, defOf, isContainer, perSchema } from "./nodes.js";
import { takesBlank } from "./text.js";
import type { Schema } from "./types.js";

/** `list` and `object` hold only single values. `nested` is any other list or object. */
export type Shape = "single" | "list" | "object" | "nested";

/** How much structure a field has, which decides how it is spelled outside JSON. */
export const shapeOfField: (schema: Schema) => Shape = perSchema((schema) => {
  const containers = alternativesOf(schema).filter(isContainer);
  if (containers.length === 0) return "single";
  const members = containers.flatMap((node) => childrenOf(node).slice(defOf(node).type === "record" ? 1 : 0));
  const [isList, isObject] = [takes(schema, "array", "tuple"), takes(schema, "object", "record")];
  if ((isList && isObject) || members.some(takesContainer)) return "nested";
  // A blank cannot stand for both null and the empty text.
  const needsJson = members.some((member) => literalsOf(member).includes(null) && takesBlank(member));
  return isList ? "list" : needsJson && !typesIn(schema).has("file") ? "nested" : "object";
});
