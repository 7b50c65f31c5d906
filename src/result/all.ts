import { isThenable } from "../util/awaitable.js";
import { describe, isPlainObject } from "../util/values.js";
import type { DataIn, FailureIn } from "./chain.js";
import { type AnyResult, isResult, ok, type Success } from "./result.js";

/**
 * The data of a list or a record of Results, in the same shape, or the first failure.
 * @example const both = all(await Promise.all([users.find(id), teams.find(teamId)]));
 */
export function all<const Results extends object & { readonly [K in keyof Results]: AnyResult }>(
  results: Results,
):
  | Success<{ -readonly [K in keyof Results]: DataIn<Results[K]> }>
  | FailureIn<Results extends readonly unknown[] ? Results[number] : Results[keyof Results]>;
export function all(results: object): AnyResult {
  if (!Array.isArray(results) && !isPlainObject(results)) {
    throw new TypeError(`all() takes a list or a record of Results, not ${nameOf(results)}`);
  }
  const entries = Array.isArray(results) ? [...results.entries()] : Object.entries(results);
  const data: [string | number, unknown][] = [];
  for (const [key, result] of entries) {
    if (!isResult(result)) throw new TypeError(`all() takes Results, but "${key}" is ${nameOf(result)}`);
    if (!result.success) return result;
    data.push([key, result.data]);
  }
  return ok(Array.isArray(results) ? data.map(([, value]) => value) : Object.fromEntries(data));
}

function nameOf(value: unknown): string {
  return isThenable(value) ? "a promise: await it first" : describe(value);
}
