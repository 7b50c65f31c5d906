// Which failures a handler, a guard or a provider may return.

import type { ApiError } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { Settled } from "../util/awaitable.js";
import type { Fixed } from "../util/types.js";

export type MappedBy<Mapper> = Fixed<Mapper extends ErrorMapper<unknown, infer Made> ? Made : never>;

/** What a mapper's class or type predicate names. A plain predicate names nothing. */
export type CaughtBy<Mapper> =
  Mapper extends ErrorMapper<infer Caught> ? (unknown extends Caught ? never : Caught) : never;

export type FailuresOf<Returned> = Returned extends { readonly success: false; readonly error: infer E } ? E : never;

/** An `Error` or another object passes, since a router's `catch` may be waiting for it. */
type Complaint<E, Allowed> = 0 extends 1 & E
  ? never
  : E extends Allowed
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

/** `Returned` itself or, if it holds a failure that is not allowed, a sentence that the compiler's error will show. */
export type Declaring<Returned, Allowed> = [Complaint<FailuresOf<Settled<Returned>>, Allowed>] extends [never]
  ? Returned
  : Complaint<FailuresOf<Settled<Returned>>, Allowed>;

/** What a handler gives when `ok()` or `fail()` was forgotten. It is let through to be met with a sentence. */
export type Unwrapped =
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that returns nothing
  (object & { readonly success?: never; readonly then?: never }) | string | number | boolean | null | void;

/** As `Declaring`, for a handler. */
export type Answering<Returned, Allowed> = Unwrapped extends Returned
  ? Returned
  : [Settled<Returned>] extends [{ readonly success: boolean }]
    ? Declaring<Returned, Allowed>
    : "A handler returns ok(data), fail(error) or a reply";
