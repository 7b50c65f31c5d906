// Rewrites a schema for values on their way out. One with codecs becomes two passes, both forwards: the first checks
// the value as the handler gave it, and the second encodes it. zod's own encoding skips defaults and `.catch()`, and
// runs encoders twice, so a codec would change how its sibling fields behave.
import * as core from "zod/v4/core";
import { hidingInherited, leavingKeysToTheOther } from "./convert.js";
import { isCodec, isUserCheck, typesIn } from "./inspect.js";
import { defOf, mapChildren, type Node, pipe, rewriter, withDef } from "./nodes.js";
import type { Schema } from "./types.js";

function hasCodec(schema: Schema): boolean {
  return typesIn(schema).has("codec");
}

/** Checks and strips a value, and fills in its defaults. */
const checking: (schema: Schema) => Node = rewriter((node) => {
  const def = defOf(node);
  if (def.type === "prefault" && hasCodec(node)) {
    const defaultValue = { get: () => core.parse(def.innerType, def.defaultValue), enumerable: true };
    const decoded = { type: "default", innerType: checking(def.innerType), defaultValue: undefined } as const;
    return new core.$ZodDefault(Object.defineProperties({ ...decoded }, { defaultValue }));
  }
  if (def.type !== "pipe" || !hasCodec(node)) return hidingInherited(mapChildren(node, checking));
  return def.checks
    ? pipe(checking(def.out), new core.$ZodAny({ type: "any", checks: def.checks }))
    : checking(def.out);
});

/** Encodes a value that has been checked. The rest of the schema is kept only so that unions find their alternative. */
const turning: (schema: Schema) => Node = rewriter((node) => {
  const def = defOf(node);
  if (def.type === "default" || def.type === "catch" || def.type === "prefault") return turning(def.innerType);
  if (def.type === "pipe") {
    if (!hasCodec(node)) return turning(def.out);
    if (!isCodec(node)) return pipe(turning(def.out), turning(def.in));
    const { transform, reverseTransform } = def;
    const turned = { in: turning(def.out), out: encoding(def.in), checks: undefined };
    return withDef(node, { ...turned, transform: reverseTransform, reverseTransform: transform });
  }
  const copy = mapChildren(node, (child, slot) => leavingKeysToTheOther(node, slot, turning(child)));
  return hidingInherited(
    def.checks ? withDef(copy, { checks: def.checks.filter((check) => !isUserCheck(check)) }) : copy,
  );
});

export function encoding(schema: Schema): Node {
  return hasCodec(schema) ? pipe(checking(schema), turning(schema)) : checking(schema);
}
