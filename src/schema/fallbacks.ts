// zod hands out a default with only its top level copied, and the value of a `.catch()` as it is. What one request
// then did to it, the next would see.
import { isPlainObject } from "../util/values.js";
import type { Node } from "./internals.js";
import { defOf, withDef } from "./nodes.js";

/** A built-in base class, a `#private` member, or `this` handed to a WeakMap or to `bind`. */
const MAY_HIDE_STATE = /\[native code\]|#\w|\(this\s*[,)]/;

/** Whether a copy of its properties is sure to work as an instance does. A frozen or a static one stands for itself. */
function showsAllState(instance: object): boolean {
  const { constructor: own } = Object.getPrototypeOf(instance);
  if (Object.isFrozen(instance) || Object.values(own ?? {}).includes(instance)) return false;
  for (let at = Object.getPrototypeOf(instance); Object.getPrototypeOf(at); at = Object.getPrototypeOf(at)) {
    if (MAY_HIDE_STATE.test(String(at.constructor))) return false;
  }
  return Object.keys(instance).length > 0 && Object.values(instance).every((one) => typeof one !== "function");
}

/** A new object of the same kind, for `copyOf` to fill, or `undefined` if none can be made. */
function shellOf(value: object): object | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (value instanceof URL || value instanceof URLSearchParams) return new prototype.constructor(value);
  if (prototype === Array.prototype) return [...(value as unknown[])];
  if (prototype === Map.prototype || prototype === Set.prototype) return new prototype.constructor();
  if (prototype === Date.prototype || value instanceof ArrayBuffer || ArrayBuffer.isView(value))
    return structuredClone(value);
  return isPlainObject(value) || showsAllState(value) ? Object.create(prototype) : undefined;
}

function copyOf(value: unknown, copies?: Map<unknown, object>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies?.has(value)) return copies.get(value);
  const copy = shellOf(value);
  if (!copy) return value;
  const seen = (copies ?? new Map()).set(value, copy);
  if (copy instanceof Map)
    for (const [key, one] of value as typeof copy) copy.set(copyOf(key, seen), copyOf(one, seen));
  else if (copy instanceof Set) for (const one of value as typeof copy) copy.add(copyOf(one, seen));
  else if (Array.isArray(copy)) for (const [at, one] of copy.entries()) copy[at] = copyOf(one, seen);
  else if (!ArrayBuffer.isView(copy)) {
    for (const key of Reflect.ownKeys(value)) {
      const property = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      if ("value" in property) property.value = copyOf(property.value, seen);
      if (!Object.hasOwn(copy, key)) Object.defineProperty(copy, key, property);
    }
  }
  return copy;
}

const UNCHANGEABLE = ["string", "number", "boolean", "bigint", "enum", "literal"];

/** A default, a prefault or a catch that gives a value of its own each time, or any other schema as it is. */
export function unshared(node: Node): Node {
  const def = defOf(node);
  if (def.type !== "default" && def.type !== "prefault" && def.type !== "catch") return node;
  if (UNCHANGEABLE.includes(defOf(def.innerType).type)) return node;
  if (def.type === "catch") return withDef(node, { catchValue: (context: never) => copyOf(def.catchValue(context)) });
  return withDef(node, {
    get defaultValue() {
      return copyOf(def.defaultValue);
    },
  });
}
