// Runs a provider around the rest of the steps.
import type { AnyGuard, Next } from "../define/guard.js";
import type { StoredAnswer } from "../define/stored.js";
import { fromStored, isStored, toStored } from "../output/stored.js";
import { discardSource } from "../output/stream.js";
import { bestFit, preparer, type Replied, type Terms } from "../output/success.js";
import { type AnyResult, fail, fromError, isResult, unwrap } from "../result/result.js";
import { guardName, labelOf, withAlternatives } from "../table/resolved-route.js";
import { declaredResponses, usualStatus } from "../table/responses.js";
import { describe } from "../util/values.js";
import { type Exchange, failure, type Outcome, type Plan, type Step } from "./exchange.js";
import { warnOnce } from "./faults.js";
import { addToContext, noteCaller, refusal, withInput } from "./guard.js";
import type { Input } from "./input.js";
import { resultOf, runSteps } from "./run.js";

type Answered = Extract<Outcome, { kind: "answer" }>;

/** The provider's own declaration for a success. Without a status, only a reply that is not JSON finds an unusual one. */
function ownTerms(provider: AnyGuard, { reply = { kind: "json" }, data }: Replied): Terms | undefined {
  const kind = reply.kind === "json" && data === undefined ? "none" : reply.kind;
  const ofKind = declaredResponses(provider).filter((one) => one.kind === kind);
  const exact = ofKind.filter((one) => one.status === (reply.status ?? usualStatus(kind)));
  const isImplied = reply.status === undefined && reply.kind !== "json" && ofKind.length === 1;
  const declared = bestFit(isImplied ? ofKind : exact, reply, data);
  return declared && { declared };
}

/** Checks what a provider gives to `next.answer`, as a handler's success is checked. */
async function prepareAnswer(given: unknown, provider: AnyGuard, plan: Plan, exchange: Exchange): Promise<Answered> {
  const name = `"${guardName(provider)}"`;
  if (!isResult(given) && !isStored(given)) {
    throw new TypeError(
      `${name} gave ${describe(given)} to next.answer(), which takes ok(), a reply or a stored answer`,
    );
  }
  // A copy, so that only what `next.answer` gave is ever taken for the answer.
  const [success, terms] = isResult(given)
    ? [{ ...given } as Replied, ownTerms(provider, given as Replied)]
    : await fromStored(given, plan.row);
  try {
    const answer = await preparer(plan.row, plan.reporting.format)(terms?.sealed ?? success, exchange.res, terms);
    exchange.hold(answer);
    return { kind: "answer", answer, success };
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    throw new TypeError(`The answer of ${name} fits neither its "responses" nor the route's. ${cause.message}`, {
      cause,
    });
  }
}

/** A cache in front of the guard that authenticates would give one user's answer to anyone. */
function warnIfUnguarded(provider: AnyGuard, plan: Plan, { answer }: Answered): void {
  const { row } = plan;
  const later = row.guards.slice(row.guards.indexOf(provider) + 1).flatMap(withAlternatives);
  const skipped = later.find(({ security, scopes }) => security ?? scopes);
  if (!skipped || Object.hasOwn(provider.responses ?? {}, answer.status)) return;
  const code = "answer_before_guard";
  const found = `"${guardName(provider)}" answered for the route before "${guardName(skipped)}" had run.`;
  warnOnce(plan, `${labelOf(row)} ${code}`, { code }, `${found} Fix: Put the provider after that guard.`);
}

/**
 * `rest` are the steps that the provider wraps. It can turn their outcome into a failure, but not into a success. It is
 * never raced: when the request stops, it unwinds because what it waits for has ended.
 */
export function providerStep(provider: AnyGuard, plan: Plan, rest: readonly Step[]): Step {
  const run = provider.run as (input: Input, next: Next) => unknown;
  const misuse = (what: string): TypeError => new TypeError(`"${guardName(provider)}" ${what}`);

  return withInput(provider, plan, async (input, exchange) => {
    let inner: Promise<Outcome> | undefined;
    /** How the rest ended, and what the provider was told of that. */
    let ended: { readonly outcome: Outcome; readonly result: AnyResult } | undefined;
    let hasReturned = false;
    let mistake: TypeError | undefined;
    const made: Answered[] = [];

    const next = async (additions?: unknown): Promise<AnyResult> => {
      if (inner || hasReturned) {
        mistake ??= misuse("called next() twice, or after it had returned");
        return fail(mistake);
      }
      const start: Step = () => {
        addToContext(exchange, plan, additions, provider);
        if (provider.security) noteCaller(exchange, plan, provider, { data: additions });
        return undefined;
      };
      inner = Promise.resolve(runSteps([start, ...rest], exchange));
      const outcome = await inner;
      ended = { outcome, result: resultOf(outcome, exchange) };
      return ended.result;
    };
    const orThrow = async (additions?: unknown): Promise<AnyResult> => {
      const result = await next(additions);
      unwrap(result);
      return result;
    };
    const answer = async (given: unknown): Promise<AnyResult> => {
      if (isResult(given) && !given.success) return given;
      if (exchange.cause?.failure) {
        discardSource(isResult(given) && given.data);
        return fail(exchange.cause.failure.error);
      }
      const outcome = await prepareAnswer(given, provider, plan, exchange).catch(failure);
      if (outcome.kind === "answer") made.push(outcome);
      return resultOf(outcome, exchange);
    };
    const stored = (): StoredAnswer | undefined =>
      ended?.outcome.kind === "answer" && !exchange.cause?.failure
        ? toStored(ended.outcome.success, ended.outcome.answer)
        : undefined;

    let returned: unknown;
    try {
      returned = await run(input, Object.assign(next, { orThrow, answer, stored }) as Next);
    } catch (error) {
      returned = fail(error);
    }
    hasReturned = true;
    const outcome = await inner;
    const own = made.find(({ success }) => success === returned);
    if (own && !mistake && (!outcome || outcome.kind === "answer")) {
      if (!outcome) warnIfUnguarded(provider, plan, own);
      return own;
    }
    if (isResult(returned) && !returned.success) {
      if (!outcome) return refusal(returned.error, provider, plan);
      // A failure that was only thrown to roll back must not hide the outcome that it stood for.
      const isRepeated = ended?.result.success === false && fromError(returned.error) === fromError(ended.result.error);
      return isRepeated ? outcome : failure(returned.error);
    }
    if (mistake) return failure(mistake);
    return outcome ?? failure(misuse("returned without calling next() or failing. To answer, return next.answer(…)"));
  });
}
