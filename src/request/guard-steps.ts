import type { AnyGuard } from "../define/guard.js";
import { isApiError } from "../errors/kind.js";
import { invalid } from "../errors/refusals.js";
import { Unauthorized } from "../errors/standard.js";
import { type Failure, fail, fromError, isResult, unwrap } from "../result/result.js";
import { guardName, type Row } from "../table/row.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { describe, isObject, isPlainObject } from "../util/values.js";
import { type Exchange, Input, type Outcome, type Step } from "./exchange.js";
import { runSteps } from "./steps.js";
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

/** Checks a guard's own schemas, then continues with its input. */
function withInput(guard: AnyGuard, row: Row, run: (input: Input, exchange: Exchange) => ReturnType<Step>): Step {
  if (!(guard.params ?? guard.query ?? guard.headers ?? guard.cookies)) {
    return (exchange) => run(new Input(exchange), exchange);
  }
  const validate = validator(guard, row);
  return (exchange) => {
    const input = new Input(exchange);
    return andThen(validate(exchange, input), (issues) => {
      if (!issues) return run(input, exchange);
      if (!guard.security || issues.every((issue) => issue.in === "params")) return fail(invalid(issues));
      return challenging(fail(Unauthorized({ message: "Credentials are missing or malformed" })), guard);
    });
  };
}

function add(exchange: Exchange, additions: unknown, guard: AnyGuard): void {
  if (additions === undefined) return;
  // A class's methods would be lost in the copy.
  if (!isPlainObject(additions)) {
    const what = isObject(additions) ? "an instance of a class" : describe(additions);
    throw new TypeError(`"${guardName(guard)}" tried to add ${what} to ctx. Give it a name, as in { me: user }.`);
  }
  exchange.ctx = exchange.plan.contexts.extend(exchange.ctx, additions);
}

export function guardStep(guard: AnyGuard, row: Row): Step {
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

/** `rest` are the steps that the provider wraps. It can turn their outcome into a failure, but not into a success. */
export function providerStep(provider: AnyGuard, row: Row, rest: readonly Step[]): Step {
  const run = provider.run as (input: Input, next: (additions?: unknown) => Promise<Outcome>) => Awaitable<unknown>;
  const misuse = (what: string): TypeError => new TypeError(`"${guardName(provider)}" ${what}`);
  return withInput(provider, row, async (input, exchange) => {
    let inner: Promise<Outcome> | undefined;
    let over = false;
    let fault: Failure<unknown> | undefined;
    const next = async (additions?: unknown): Promise<Outcome> => {
      if (inner || over) {
        fault ??= fail(misuse("called next() twice, or after it had returned"));
        return fault;
      }
      const start: Step = (started) => void add(started, additions, provider);
      inner = Promise.resolve(runSteps([start, ...rest], exchange));
      const outcome = await inner;
      // A client that was told of a timeout must not find the work committed.
      return exchange.stopped ?? outcome;
    };
    const orThrow = async (additions?: unknown): Promise<Outcome> => {
      const outcome = await next(additions);
      unwrap(outcome);
      return outcome;
    };
    let returned: unknown;
    try {
      returned = await run(input, Object.assign(next, { orThrow }));
    } catch (error) {
      returned = fail(error);
    }
    over = true;
    const outcome = await inner;
    if (isResult(returned) && !returned.success) {
      // A failure that was only thrown to roll back, or that only repeats the timeout, must not hide the original.
      const error = fromError(returned.error);
      return outcome?.error && (error === outcome.error || error === exchange.stopped?.error) ? outcome : returned;
    }
    return fault ?? outcome ?? fail(misuse("returned without calling next() or failing"));
  });
}
