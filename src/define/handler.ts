// What a route takes as its handler: a function, or a sentence that says what is wrong with the one it was given.
// A sentence replaces the whole function, because the compiler would print both functions' types before the cause.
import type { ApiError, ErrorOf } from "../errors/kind.js";
import type { Failure, Result } from "../result/result.js";
import type { Settled } from "../util/awaitable.js";
import type { Takes } from "../util/types.js";
import type { FailureMistake, FailuresOf } from "./failure.js";
import type { Unmet } from "./guard-order.js";
import type { OneOf, SuccessMistake } from "./mismatch.js";
import type { AnySuccess, NoSuccess } from "./response.js";

/** The shape from which a handler's `Needs` in `ctx`, and what it has `Returned`, are inferred. */
export interface GivenHandler<Needs, Returned> {
  // biome-ignore lint/style/useShorthandFunctionType: an interface costs the compiler less
  (input: { readonly ctx: Needs }): Returned;
}

/** Failures that are no kinds. A router's `catch` may be waiting for them. */
type Unmapped<E> = E extends ApiError ? never : E;

/** The type of an async wrapper may be a promise of a promise. */
type Eventually<T> = T | Promise<Eventually<T>>;

type TakesHandler<Input, Outcome> = Takes<(input: Input) => Outcome | Promise<Outcome>>;

/** A mistake that has no sentence, such as a wrong event, is left for the compiler to find in the function's type. */
type Explain<Input, Returned, Success, Allowed> = 0 extends 1 & Returned
  ? TakesHandler<Input, unknown>
  : [Returned] extends [{ readonly success: boolean }]
    ? [FailureMistake<FailuresOf<Returned>, Allowed>] extends [never]
      ? [SuccessMistake<Exclude<Returned, NoSuccess>, Success>] extends [never]
        ? Takes<(input: Input) => Eventually<Success | NoSuccess | Failure<Allowed | Unmapped<FailuresOf<Returned>>>>>
        : Takes<OneOf<SuccessMistake<Exclude<Returned, NoSuccess>, Success>> & string>
      : Takes<FailureMistake<FailuresOf<Returned>, Allowed>>
    : Takes<"A handler returns ok(data), fail(error) or a reply">;

/** What a handler gets, and what it may return. */
export interface HandlerTerms {
  readonly input: { readonly ctx: unknown };
  /** The Results that most handlers keep to. Those that do pay for no other check. */
  readonly usual: unknown;
  /** Every success that is allowed. */
  readonly success: unknown;
  /** Every error that is allowed. */
  readonly errors: unknown;
}

/** The branch is there so that routes with the same arguments share the work. */
export type UsualFailure<Declared, Kind> = [Kind] extends [unknown] ? Failure<Declared | ErrorOf<Kind> | Error> : never;

/**
 * What a handler is expected to return while its type is inferred. A call such as `.then(…)` adds this to its own type,
 * so where the response is inferred from the handler, it must add no data.
 */
type Hint<Usual> = AnySuccess extends Usual ? Result<never, never> : Usual;

/** Until the compiler has seen the handler, `Returned` is `never`, and this gives the type of its input. */
export type CheckHandler<Terms extends HandlerTerms, Needs, Returned> = [Returned] extends [never]
  ? TakesHandler<Terms["input"], Hint<Terms["usual"]>>
  : Terms["input"]["ctx"] extends Needs
    ? Settled<Returned> extends Terms["usual"]
      ? TakesHandler<Terms["input"], Terms["usual"]>
      : Explain<Terms["input"], Awaited<Returned>, Terms["success"], Terms["errors"]>
    : Takes<`This handler needs '${Unmet<Terms["input"]["ctx"], Needs> & string}' in ctx: use a scope with the guard that adds it`>;
