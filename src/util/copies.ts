// A program may hold two copies of a library, and Jest gives tests other built-in classes than Node's own.

/** Makes `instanceof` accept the instances of this class from every copy. Subclasses are left as they are. */
export function shareAcrossCopies(base: abstract new (...args: never) => object, name: string): void {
  const brand = Symbol.for(name);
  Object.defineProperty(base.prototype, brand, { value: true });
  Object.defineProperty(base, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      return this === base ? brand in Object(value) : Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
}

/** `instanceof Error`, for errors from another realm too. */
export function isError(value: unknown): value is Error {
  if (typeof value !== "object") return false;
  return value instanceof Error || /^\[object (Error|DOMException)]$/.test(Object.prototype.toString.call(value));
}
