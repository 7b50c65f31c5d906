/** An object used as a map from text keys to values. */
export type Bag<T = unknown> = Record<string, T>;

const NOTHING_INHERITED: object = Object.freeze(Object.create(null));

/**
 * An empty object in which `constructor` and `__proto__` are ordinary keys. Inheriting from an empty
 * prototype, rather than from `null`, keeps V8 from switching it to slow dictionary storage.
 */
export function bag<T = unknown>(): Bag<T> {
  return Object.create(NOTHING_INHERITED);
}

/** Whether a value is an object other than an array. */
export function isObject(value: unknown): value is Bag {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Whether a value is an object literal or a bag, rather than an instance of a class. */
export function isPlainObject(value: unknown): value is Bag {
  if (!isObject(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return (
    prototype === Object.prototype ||
    prototype === NOTHING_INHERITED ||
    prototype === null ||
    Object.getPrototypeOf(prototype) === null
  );
}

/** Shortens text that came from outside, so that a message cannot grow with the input. */
export function clip(text: string, length = 100): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Names a value in a message for the developer, without its contents where it has any. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(clip(value, 60));
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  return isObject(value) ? "an object" : String(value);
}

export function unique<T>(values: readonly T[]): T[] {
  return values.length < 2 ? values.slice() : [...new Set(values)];
}
