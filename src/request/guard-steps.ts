import type { AnyGuard } from "../define/guard.js";
import { isApiError } from "../errors/kind.js";
import { invalid } from "../errors/refusals.js";
import { Unauthorized } from "../errors/standard.js";
import { type Failure, fail, isResult } from "../result/result.js";
import type { Schema } from "../schema/types.js";
import { guardName, type ResolvedRoute, withAlternatives } from "../table/resolved-route.js";
import { andThen } from "../util/awaitable.js";
import { describe, isObject, isPlainObject } from "../util/values.js";
import { firstToPass, MISSING } from "./alternatives.js";
import { type Exchange, Input, type Outcome, type Step } from "./exchange.js";
import { bodyStep } from "./handler-steps.js";
import { validator } from "./validate.js";

/** A 401 names the scheme that would do, unless it already has a challenge of its own. */
function challenging(failure: Failure<unknown>, { security }: AnyGuard): Failure<unknown> {
  const { error } = failure;
  if (!security || security.type === "mutualTLS" || !isApiError(error) || error.status !== 401) return failure;
  if (Object.keys(error.headers ?? {}).some((name) => name.toLowerCase() === "www-authenticate")) return failure;
  const scheme = security.type === "http" ? security.scheme : security.type === "apiKey" ? "ApiKey" : "Bearer";
  const challenge = scheme.charAt(0).toUpperCase() + scheme.slice(1);
  return fail({ ...error, headers: { ...error.headers, "WWW-Authenticate": challenge } });
}

type Run = (input: Input, exchange: Exchange) => ReturnType<Step>;

function afterBody(body: Schema, row: ResolvedRoute, run: Run): Run {
  const read = bodyStep(row);
  const validate = validator({ body }, row);
  return (input, exchange) =>
    andThen(read(exchange), () =>
      andThen(validate(exchange, input), (issues) =>
        issues ? fail(invalid(issues)) : (exchange.stopped ?? run(input, exchange)),
      ),
    );
}

/** Checks a guard's own schemas, then continues with its input. The body is not read unless the rest is right. */
export function withInput(guard: AnyGuard, row: ResolvedRoute, last: Run): Step {
  const run = guard.body ? afterBody(guard.body, row, last) : last;
  if (!(guard.params ?? guard.query ?? guard.headers ?? guard.cookies ?? guard.at)) {
    return (exchange) => run(new Input(exchange), exchange);
  }
  const validate = validator({ ...guard, body: undefined }, row);
  return (exchange) => {
    const input = new Input(exchange);
    return andThen(validate(exchange, input), (issues) => {
      if (!issues) return run(input, exchange);
      if (!guard.security || issues.every((issue) => issue.in === "params")) return fail(invalid(issues));
      return challenging(fail(Unauthorized({ message: `${MISSING} or malformed` })), guard);
    });
  };
}

export function add(exchange: Exchange, additions: unknown, guard: AnyGuard): void {
  if (additions === undefined) return;
  // A class's methods would be lost in the copy.
  if (!isPlainObject(additions)) {
    const what = isObject(additions) ? "an instance of a class" : describe(additions);
    throw new TypeError(`"${guardName(guard)}" tried to add ${what} to ctx. Give it a name, as in { me: user }.`);
  }
  exchange.ctx = exchange.plan.contexts.extend(exchange.ctx, additions);
}

export function guardStep(guard: AnyGuard, row: ResolvedRoute): Step {
  if (guard.alternatives?.length) return firstToPass(withAlternatives(guard).map((one) => guardStep(one, row)));
  const run = guard.run as (input: Input) => unknown;
  const deny = (guard.deny ?? Unauthorized) as () => unknown;
  return withInput(guard, row, (input, exchange) =>
    andThen(run(input), (verdict): Outcome | undefined => {
      if (verdict === true) return undefined;
      const result = verdict === false ? fail(deny()) : verdict;
      if (!isResult(result)) {
        throw new TypeError(
          `"${guardName(guard)}" returned ${describe(verdict)}. A guard returns ok(), fail() or a boolean.`,
        );
      }
      return result.success ? void add(exchange, result.data, guard) : challenging(result, guard);
    }),
  );
}
