import type { AnyGuard } from "../define/guard.js";
import type { StoredAnswer } from "../define/stored.js";
import type { Output } from "../output/output.js";
import { type Failure, fail, fromError, isResult, unwrap } from "../result/result.js";
import { guardName, type ResolvedRoute } from "../table/resolved-route.js";
import { type Awaitable, fireAndForget } from "../util/awaitable.js";
import type { Exchange, Input, Outcome, Step } from "./exchange.js";
import { add, withInput } from "./guard-steps.js";
import { type Answered, prepareAnswer, warnIfUnguarded } from "./provider-answer.js";
import { runSteps } from "./steps.js";
import { toStored } from "./stored.js";

function release(output: Output | undefined): void {
  if (output?.release) fireAndForget(output.release);
}

/** Puts the answer that a provider has returned in the place of the handler's, if it may stand there. Any other is let go. */
function settle(
  made: readonly Answered[],
  returned: unknown,
  mayAnswer: boolean,
  exchange: Exchange,
): Outcome | undefined {
  const chosen = mayAnswer ? made.find(({ success }) => success === returned) : undefined;
  for (const other of made) if (other !== chosen) release(other.output);
  if (!chosen) return undefined;
  // The new answer may be the same stream, with other headers.
  const replaced = exchange.output;
  const releaseBoth = (): void => [replaced, chosen.output].forEach(release);
  exchange.output = replaced?.release ? { ...chosen.output, release: releaseBoth } : chosen.output;
  return chosen.success;
}

/** `rest` are the steps that the provider wraps. It can turn their outcome into a failure, but not into a success. */
export function providerStep(provider: AnyGuard, row: ResolvedRoute, rest: readonly Step[]): Step {
  const run = provider.run as (input: Input, next: (additions?: unknown) => Promise<Outcome>) => Awaitable<unknown>;
  const misuse = (what: string): TypeError => new TypeError(`"${guardName(provider)}" ${what}`);
  return withInput(provider, row, async (input, exchange) => {
    let inner: Promise<Outcome> | undefined;
    let over = false;
    let fault: Failure<unknown> | undefined;
    let settled: Outcome | undefined;
    let made: Answered[] | undefined;
    const next = async (additions?: unknown): Promise<Outcome> => {
      if (inner || over) {
        fault ??= fail(misuse("called next() twice, or after it had returned"));
        return fault;
      }
      const start: Step = (started) => void add(started, additions, provider);
      inner = Promise.resolve(runSteps([start, ...rest], exchange));
      const outcome = await inner;
      settled = outcome;
      // A client that was told of a timeout must not find the work committed.
      return exchange.stopped ?? outcome;
    };
    const orThrow = async (additions?: unknown): Promise<Outcome> => {
      const outcome = await next(additions);
      unwrap(outcome);
      return outcome;
    };
    const answer = async (given: unknown): Promise<Outcome> => {
      if (isResult(given) && !given.success) return given;
      try {
        const answered = await prepareAnswer(given, provider, exchange);
        if (over) release(answered.output);
        else made = [...(made ?? []), answered];
        return exchange.stopped ?? answered.success;
      } catch (error) {
        return fail(error);
      }
    };
    const stored = (): StoredAnswer | undefined =>
      settled?.success && exchange.output && !exchange.stopped ? toStored(settled, exchange.output) : undefined;
    let returned: unknown;
    try {
      returned = await run(input, Object.assign(next, { orThrow, answer, stored }));
    } catch (error) {
      returned = fail(error);
    }
    over = true;
    const outcome = await inner;
    // Without an output, a success means that middleware has sent the response itself.
    const answered =
      made && settle(made, returned, !fault && (!outcome || (outcome.success && !!exchange.output)), exchange);
    if (answered && !outcome) warnIfUnguarded(provider, exchange);
    if (answered) return answered;
    if (isResult(returned) && !returned.success) {
      // A failure that was only thrown to roll back, or that only repeats the timeout, must not hide the original.
      const error = fromError(returned.error);
      return outcome?.error && (error === outcome.error || error === exchange.stopped?.error) ? outcome : returned;
    }
    return (
      fault ?? outcome ?? fail(misuse("returned without calling next() or failing. To answer, return next.answer(…)"))
    );
  });
}
