// Data on its way out: checked, and written as JSON.
import { isApiError } from "../errors/kind.js";
import { isResult } from "../result/result.js";
import { outputParser, type Parsed } from "../schema/parser.js";
import { bigintAsText } from "../schema/scalars.js";
import type { Schema } from "../schema/types.js";
import { type Awaitable, andThen, ignore, isThenable } from "../util/awaitable.js";
import { isError } from "../util/copies.js";

export const JSON_TYPE = "application/json; charset=utf-8";

/** A replacer makes `JSON.stringify` several times slower, so it is used only when a bigint was expected or met. */
export function toJson(value: unknown, expectsBigint = false): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value, expectsBigint ? bigintAsText : undefined);
  } catch (error) {
    if (expectsBigint || !(error instanceof TypeError)) throw error;
    return toJson(value, true);
  }
  if (text === undefined) throw new TypeError(`A value of type ${typeof value} cannot be sent as JSON`);
  return text;
}

/** The checked data, or a throw that says where it is wrong. The values stay out of the message. */
export function fitting(parsed: Parsed, what: string): unknown {
  if (parsed.success) return parsed.data;
  const listed = parsed.error.slice(0, 10).map(({ path, message }) => `${path.join(".") || "(root)"}: ${message}`);
  throw new TypeError(`${what} does not fit its schema. ${listed.join("; ")}`);
}

/** Checks, strips and encodes a value on its way out. */
export function checked(schema: Schema, value: unknown, what: string): Awaitable<unknown> {
  return andThen(outputParser(schema)(value), (parsed) => fitting(parsed, what));
}

function mistakeIn(data: object): string | undefined {
  if (isThenable(data)) {
    // Nothing else will wait for it.
    if (data instanceof Promise) data.catch(ignore);
    return "a promise: await it first";
  }
  if (data instanceof Map || data instanceof Set)
    return "a Map or a Set, which JSON sends as {}: make it a list or a record";
  if (isError(data) || isApiError(data)) return "an error: use fail()";
  return isResult(data) && isApiError(data.error) ? "a failure: return that itself" : undefined;
}

/** Gives data that no schema checks, or throws for the usual slips that would be sent as a 200 with `{}`, or with an error's insides. */
export function refuseMistakenData(data: unknown): unknown {
  const mistake = typeof data === "object" && data !== null ? mistakeIn(data) : undefined;
  if (mistake) throw new TypeError(`The handler's data is ${mistake}`);
  return data;
}
