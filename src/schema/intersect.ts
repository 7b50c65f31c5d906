// zod reads an intersection's input once for each side, and throws if the two results differ. Conversion can make them.
import { facesOf, fieldsOf } from "./inspect.js";
import { defOf, type Node, withRun } from "./nodes.js";

/** The keys that only `other` names, if `side` would not look at them, and might pass them on as they came. */
export function keysLeftTo(other: Node, side: Node): string[] {
  const ignoresOthers = (face: Node): boolean => {
    const def = defOf(face);
    const rest = def.type === "record" ? def.valueType : def.type === "object" ? def.catchall : face;
    return (
      !def.checks?.length && (!rest || (["any", "unknown"].includes(defOf(rest).type) && !defOf(rest).checks?.length))
    );
  };
  const passesThrough = fieldsOf(side)?.open && !defOf(side).checks?.length && facesOf(side).every(ignoresOthers);
  const own = fieldsOf(side)?.named;
  return passesThrough ? [...(fieldsOf(other)?.named.keys() ?? [])].filter((key) => !own?.has(key)) : [];
}

/** The schema, giving an issue where its sides disagree: that comes of the input, and is no fault of the server. */
export function reconciling(node: Node): Node {
  if (defOf(node).type !== "intersection") return node;
  return withRun(node, (payload, context) => {
    const disagree = (error: unknown): typeof payload => {
      if (!(error instanceof Error && error.message.startsWith("Unmergable intersection"))) throw error;
      const message = "The two sides of the intersection read this value differently";
      payload.issues.push({ code: "custom", message, input: undefined, continue: false });
      return payload;
    };
    try {
      const result = node._zod.run(payload, context);
      return result instanceof Promise ? result.catch(disagree) : result;
    } catch (error) {
      return disagree(error);
    }
  });
}
