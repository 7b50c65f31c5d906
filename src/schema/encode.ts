// Rewrites a schema for values on their way out. It still runs forwards, with each codec turned round, because
// zod's own encoding skips defaults and `.catch()`, runs encoders twice, and would change a field for its sibling's sake.
import * as core from "zod/v4/core";
import { hidingInherited } from "./convert.js";
import { isCodec, isUserCheck, typesIn } from "./inspect.js";
import { defOf, mapChildren, type Node, rewriter, withDef } from "./nodes.js";
import type { Schema } from "./types.js";

function pipe(first: Node, second: Node): Node {
  return new core.$ZodPipe({ type: "pipe", in: first, out: second });
}

/** Checks a value as the handler gives it, and encodes nothing. */
const unencoded: (schema: Schema) => Node = rewriter((node) => {
  const def = defOf(node);
  if (!typesIn(node).has("codec")) return encoding(node);
  if (def.type === "prefault") return unencoded(def.innerType);
  if (def.type !== "pipe") return hidingInherited(mapChildren(node, unencoded));
  const checks = new core.$ZodAny({ type: "any", checks: def.checks ?? [] });
  return def.checks ? pipe(unencoded(def.out), checks) : unencoded(def.out);
});

/** Checks and strips a value, fills in its defaults, and encodes it. */
export const encoding: (schema: Schema) => Node = rewriter((node) => {
  const def = defOf(node);
  if (!typesIn(node).has("codec")) return hidingInherited(mapChildren(node, encoding));
  // Fallback values and refinements are written for the value before it is encoded.
  if (def.type === "default" || def.type === "catch" || def.type === "prefault") {
    return pipe(unencoded(node), encoding(def.innerType));
  }
  if (def.checks?.some(isUserCheck)) return pipe(unencoded(node), encoding(withDef(node, { checks: undefined })));
  if (def.type !== "pipe") return hidingInherited(mapChildren(node, encoding));
  const turned = { in: encoding(def.out), out: encoding(def.in) };
  return isCodec(node)
    ? withDef(node, { ...turned, transform: def.reverseTransform, reverseTransform: def.transform })
    : pipe(turned.in, turned.out);
});
