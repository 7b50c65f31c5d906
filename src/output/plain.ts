import { isApiError } from "../errors/kind.js";
import { isResult } from "../result/result.js";
import { ignore, isThenable } from "../util/awaitable.js";
import { isError } from "../util/copies.js";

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

/** Throws for the usual slips that would be sent as a 200 with `{}`, or with an error's insides. */
export function refuseMistakenData(data: unknown): void {
  const mistake = typeof data === "object" && data !== null ? mistakeIn(data) : undefined;
  if (mistake) throw new TypeError(`The handler's data is ${mistake}`);
}
