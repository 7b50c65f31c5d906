// All that the writing of JSON Schema assumes of zod beyond `_zod.def`. `test/openapi/schemas.test.ts` pins it.
import { isDeepStrictEqual } from "node:util";
import * as core from "zod/v4/core";
import type { Bag } from "../util/values.js";
import type { Node } from "./internals.js";
import { defOf } from "./nodes.js";

/** The least and the greatest value of `int32` and its kin. */
export const RANGES: Bag<readonly unknown[]> = { ...core.util.NUMBER_FORMAT_RANGES, ...core.util.BIGINT_FORMAT_RANGES };

/** `parent` is what `.describe()` or a check has copied, `pattern` a template's, and `toJSONSchema` a user's own. */
export function extrasOf(node: Node): Pick<Node["_zod"], "parent" | "pattern" | "toJSONSchema"> {
  return node._zod;
}

/** Before 4.1.13, each copy of zod had a registry of its own, which only a schema's method reaches. */
export function metaOf(node: Node): core.GlobalMeta {
  return core.globalRegistry.get(node) ?? (node as { meta?: () => core.GlobalMeta }).meta?.() ?? {};
}

export function hidesMeta(node: Node): boolean {
  const { minor, patch } = node._zod.version;
  return minor * 100 + patch < 113 && !("meta" in node);
}

/**
 * The value of a default, a prefault or a catch, unless it is computed. zod hides a default's function behind the same
 * getter as a value, but asks only of a value whether it is an array, in order to copy it. So that question is
 * overheard. An older zod does not ask it, and there a default is read twice.
 */
export function fixedValueOf(node: Node): unknown {
  const def = defOf(node) as core.$ZodDefaultDef | core.$ZodCatchDef;
  if (def.type === "catch")
    return core.util.CONSTANT_CATCH in def.catchValue ? def.catchValue(undefined as never) : undefined;
  const asks = node._zod.version.minor >= 6 && Object.getOwnPropertyDescriptor(def, "defaultValue")?.get;
  const { isArray } = Array;
  const asked: unknown[] = [];
  Reflect.set(Array, "isArray", (value: unknown) => asked.push(value) && isArray(value));
  try {
    const value = def.defaultValue;
    return isDeepStrictEqual(asks ? asked[0] : def.defaultValue, value) ? value : undefined;
  } catch {
    return undefined;
  } finally {
    Reflect.set(Array, "isArray", isArray);
  }
}
