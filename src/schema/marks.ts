// How a value was spelled, where that changes what it means. The readers of requests mark, and the conversions ask.

const ITEMIZED = new WeakSet<object>();
const BARE = new WeakMap<object, Set<string>>();
const JSON_VALUES = new WeakMap<object, JsonOrigin>();

/** A `part` has a JSON type, but may hold text as a form does. A `document` is read as a JSON body is. */
export type JsonOrigin = "part" | "document";

/** Marks a list whose items came one by one, as with `a[]=`, so that a comma in one is no separator. */
export function itemized<T extends object>(list: T): T {
  ITEMIZED.add(list);
  return list;
}

export function isItemized(list: object): boolean {
  return ITEMIZED.has(list);
}

/** Marks a key that came with no `=`. */
export function markBare(fields: object, key: string): void {
  BARE.set(fields, (BARE.get(fields) ?? new Set()).add(key));
}

export function isBare(fields: object, key: string): boolean {
  return BARE.get(fields)?.has(key) === true;
}

export function markJson<T>(value: T, origin: JsonOrigin): T {
  if (typeof value === "object" && value !== null) JSON_VALUES.set(value, origin);
  return value;
}

export function jsonOriginOf(value: unknown): JsonOrigin | undefined {
  return typeof value === "object" && value !== null ? JSON_VALUES.get(value) : undefined;
}
