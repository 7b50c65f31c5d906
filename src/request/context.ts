import { types } from "node:util";
import { type Bag, isPlainObject } from "../util/values.js";

/** Makes each request's own `ctx`, and the next `ctx` once a guard has added to it. */
export interface Contexts {
  readonly start: () => object;
  readonly extend: (ctx: object, additions: object) => object;
}

function hasOnlyData(context: object): boolean {
  if (types.isProxy(context) || !isPlainObject(context)) return false;
  return Object.values(Object.getOwnPropertyDescriptors(context)).every((descriptor) => "value" in descriptor);
}

export function contextsFrom(context: object = {}): Contexts {
  if (hasOnlyData(context)) {
    return { start: () => ({ ...context }), extend: (ctx, additions) => ({ ...ctx, ...additions }) };
  }
  // Copying would lose a class's methods, run every getter, and make a container build all that it knows.
  const view = new Proxy(
    {},
    {
      has: (_, key) => key in context,
      get(_, key) {
        const value = (context as Record<PropertyKey, unknown>)[key];
        const isMethod = typeof value === "function" && key in (Object.getPrototypeOf(context) ?? {});
        return isMethod ? value.bind(context) : value;
      },
    },
  );
  return {
    start: () => Object.create(view),
    extend: (ctx, additions): Bag => Object.setPrototypeOf({ ...ctx, ...additions }, view),
  };
}
