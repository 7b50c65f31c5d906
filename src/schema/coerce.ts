// What stands in for the coercion of a `z.coerce` schema, which makes 0 of `null` and true of `"false"`.
import type { Convert } from "./reading.js";
import { fromText, SCALARS } from "./scalars.js";

/** For what a client sent: only the readings that are exact. */
export function coerceExactly(type: string, isPlain = false): Convert {
  const read = fromText(type, isPlain);
  return (value) => {
    // A whole number this large may have lost digits on its way to being a double.
    const isRounded = Number.isInteger(value) && !Number.isSafeInteger(value);
    if (type === "string")
      return ["number", "bigint", "boolean"].includes(typeof value) && !isRounded ? String(value) : value;
    if (typeof value !== "number") return read(value);
    if (!Number.isSafeInteger(value) || type === "number") return value;
    if (type === "date") return new Date(value);
    return type === "bigint" || value === 0 || value === 1 ? read(String(value)) : value;
  };
}

const ZODS: Readonly<Record<string, (value: never) => unknown>> = {
  string: String,
  number: Number,
  boolean: Boolean,
  bigint: BigInt,
  date: (value) => new Date(value),
};

/** For the server's own values: zod's coercion, except that nothing is made of `null` or `undefined`. */
export function coerceAsZod(type: string): Convert {
  return (value) => {
    try {
      return value === null || value === undefined ? value : ZODS[type]?.(value as never);
    } catch {
      return value;
    }
  };
}

/** For what an earlier schema of a pipe has accepted: the exact reading of text that has one, else zod's. */
export function coercePiped(type: string): Convert {
  const [read, asZod, shape] = [fromText(type), coerceAsZod(type), SCALARS[type]?.shape];
  return (value) => {
    if (typeof value !== "string" || !shape) return asZod(value);
    const text = value.trim();
    return text === "" || shape.test(text) ? read(text) : asZod(value);
  };
}
