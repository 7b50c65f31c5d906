import { fail } from "../result/result.js";
import type { Awaitable } from "../util/awaitable.js";
import type { Exchange, Outcome, Step } from "./exchange.js";

/**
 * Runs steps until one gives an outcome, which the last always does. It stays synchronous as long as
 * they do, and never throws or rejects.
 */
export function runSteps(steps: readonly Step[], exchange: Exchange, from = 0): Awaitable<Outcome> {
  try {
    for (let index = from; ; index++) {
      const outcome = exchange.stopped ?? (steps[index] as Step)(exchange);
      if (outcome === undefined) continue;
      if (!(outcome instanceof Promise)) return outcome;
      return outcome.then((settled) => settled ?? runSteps(steps, exchange, index + 1), fail);
    }
  } catch (error) {
    return fail(error);
  }
}
