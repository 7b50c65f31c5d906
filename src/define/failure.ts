// Which failures a handler, a guard or a provider may return.

import type { ApiError } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { Settled } from "../util/awaitable.js";
import type { Resolved } from "../util/types.js";

export type MappedBy<Mapper> = Resolved<Mapper extends ErrorMapper<unknown, infer Made> ? Made : never>;

/** What a mapper's class or type predicate names. A plain predicate names nothing. */
export type CaughtBy<Mapper> =
  Mapper extends ErrorMapper<infer Caught> ? (unknown extends Caught ? never : Caught) : never;

export type FailuresOf<Returned> = Returned extends { readonly success: false; readonly error: infer E } ? E : never;

/**
 * An `Error` or another object passes, since a router's `catch` may be waiting for it. So does `undefined`, which is
 * what the compiler infers for the `E` of a wrapper's `Result<T, E>` around a handler that never fails.
 */
export type FailureMistake<E, Allowed> = 0 extends 1 & E
  ? never
  : E extends Allowed | undefined
    ? never
    : E extends ApiError<infer Code>
      ? [Extract<Allowed, ApiError<Code>>] extends [never]
        ? `The error '${Code}' is not declared: add its kind to 'errors'`
        : `The error '${Code}' has other details than its declared kind: type it as ErrorOf<typeof Kind>`
      : E extends (...args: never) => unknown
        ? "Call the kind to make an error: fail(Kind())"
        : E extends object
          ? never
          : unknown extends E
            ? never
            : "Fail with a kind, an Error, or a value that 'catch' maps";

export type MistakeIn<Returned, Allowed> = FailureMistake<FailuresOf<Settled<Returned>>, Allowed>;

/** `Returned` itself or, if it holds a failure that is not allowed, a sentence that the compiler's error will show. */
export type Declaring<Returned, Allowed> = [MistakeIn<Returned, Allowed>] extends [never]
  ? Returned
  : MistakeIn<Returned, Allowed>;

/** The function `Run`, or only the sentence if there is a `Mistake`. In a branch, `Run` would infer less exactly. */
export type IfDeclared<Run, Mistake> = (Run & ([Mistake] extends [never] ? unknown : never)) | Mistake;
