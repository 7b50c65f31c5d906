// Writes single values as the server reads them. What would arrive changed is refused.
import type { Issue, Location } from "../errors/refusals.js";

/** Where a value is in the request. */
export type At = readonly [Location, ...(string | number)[]];

export function refuse([location, ...path]: At, what: string): never {
  throw { in: location, path, code: "unsendable", message: `Cannot send ${what}` } satisfies Issue;
}

export function isContainer(value: unknown): value is object {
  return Array.isArray(value) || {}.toString.call(value) === "[object Object]";
}

export function isFlatList(value: unknown): value is unknown[] {
  return Array.isArray(value) && !value.some(isContainer);
}

export function toText(value: unknown, at: At): string {
  // Half of a surrogate pair has no UTF-8.
  if (typeof value === "string") return /\p{Cs}/u.test(value) ? refuse(at, "broken Unicode") : value;
  if (value instanceof Date) return value.toJSON() ?? refuse(at, "an invalid date");
  if (typeof value === "boolean" || typeof value === "bigint" || Number.isFinite(value)) {
    return Object.is(value, -0) ? "-0" : `${value}`;
  }
  return refuse(at, `${typeof value === "object" && value ? "an object" : String(value)} as text`);
}

export function toJson(root: unknown, at: At): string {
  return JSON.stringify(root, function (this: Record<string, unknown>, key: string, value: unknown) {
    const given = this[key];
    const here: At = key ? [...at, key] : at;
    if (typeof value === "bigint" || given instanceof Date) return toText(given, here);
    const plain = value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
    // JSON would turn these into `null` or `{}`, or drop them.
    const lost = value === undefined ? Array.isArray(this) : !plain && !isContainer(value);
    return lost ? refuse(here, `${String(value)} as JSON`) : value;
  });
}

/**
 * Calls `add` with the bracketed name of each value within `root`: `a[b][0]`. `opens` says which to look into.
 * An empty list or object is given as it is.
 */
export function eachField(
  root: unknown,
  at: At,
  add: (name: string, value: unknown, at: At) => void,
  opens: (value: unknown) => boolean = isContainer,
  name = "",
): void {
  if (!isContainer(root)) refuse(at, "this value as fields");
  for (const [key, value] of Array.isArray(root) ? root.entries() : Object.entries(root)) {
    const here: At = [...at, key];
    if (value === undefined && typeof key === "string") continue;
    if (name && /^$|[[\]]/.test(`${key}`)) refuse(here, "a nested key that is empty or has brackets");
    const full = name ? `${name}[${toText(key, here)}]` : toText(key, here);
    const isFilled = (item: unknown): boolean => item !== undefined || Array.isArray(value);
    if (isContainer(value) && opens(value) && Object.values(value).some(isFilled))
      eachField(value, here, add, opens, full);
    else add(full, value, here);
  }
}
