// Writes single values as the server reads them. What would arrive changed is refused.
import type { Issue, Location } from "../errors/refusals.js";

/** Where a value is in the request. */
export type At = readonly [Location, ...(string | number)[]];

export class Refusal {
  constructor(readonly issue: Issue) {}
}

export function refuse([location, ...path]: At, what: string): never {
  throw new Refusal({ in: location, path, code: "unsendable", message: `Cannot send ${what}` });
}

export function isContainer(value: unknown): value is object {
  return Array.isArray(value) || Object.prototype.toString.call(value) === "[object Object]";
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
 * Calls `add` with the bracketed name of each value within `root`: `a[b][0]`. `isWhole` says where to stop.
 * An empty list or object is given as it is.
 */
export function eachField(
  root: unknown,
  at: At,
  isWhole: (value: unknown) => boolean,
  add: (name: string, value: unknown, at: At) => void,
  name = "",
): void {
  if (!isContainer(root)) refuse(at, "this value as fields");
  for (const [key, value] of Array.isArray(root) ? root.entries() : Object.entries(root)) {
    const here: At = [...at, key];
    if (value === undefined && typeof key === "string") continue;
    if (name && /^$|[[\]]/.test(`${key}`)) refuse(here, "a nested key that is empty or has brackets");
    const full = name ? `${name}[${toText(key, here)}]` : toText(key, here);
    const isFilled =
      isContainer(value) && Object.values(value).some((item) => item !== undefined || Array.isArray(value));
    if (isFilled && !isWhole(value)) eachField(value, here, isWhole, add, full);
    else add(full, value, here);
  }
}
