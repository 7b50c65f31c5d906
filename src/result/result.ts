import { isThenable } from "../util/awaitable.js";
import { isError, shareAcrossCopies } from "../util/copies.js";
import { describe, isObject } from "../util/values.js";

/** The outcome of work that went well. */
export interface Success<T> {
  readonly success: true;
  readonly data: T;
  readonly error?: never;
}

/** The outcome of work that failed. */
export interface Failure<E> {
  readonly success: false;
  readonly error: E;
  readonly data?: never;
}

/** Plain data in the shape of zod's `safeParse`. `if (r.success)` narrows it, and so does `if (r.error)` for errors that are objects. */
export type Result<T, E> = Success<T> | Failure<E>;

export type AnyResult = Result<unknown, unknown>;

/** What a function wrapped by {@link operation} gives. */
export type OperationResult<T> = Result<T, Error>;

/** A success. From a handler, `ok(data)` answers with JSON and `ok()` with 204. */
export function ok(): Success<undefined>;
export function ok<const T>(data: T): Success<T>;
export function ok(data?: unknown): Success<unknown> {
  return { success: true, data };
}

/**
 * A failure.
 * @example return fail(NotFound({ message: "No such user" }));
 */
export function fail<const E>(error: E): Failure<E> {
  return { success: false, error };
}

export function isResult(value: unknown): value is Result<unknown, unknown> {
  if (!isObject(value)) return false;
  return value.success === true ? "data" in value : value.success === false && "error" in value;
}

/** Carries a failure that is not an `Error` through a `throw`. */
class ThrownFailure extends Error {
  static {
    shareAcrossCopies(ThrownFailure, "routeform.ThrownFailure");
  }

  override readonly name = "ThrownFailure";

  constructor(failure: unknown) {
    const message = isObject(failure) && typeof failure.message === "string" ? failure.message : undefined;
    super(message ?? (typeof failure === "string" ? failure : `Failed with ${describe(failure)}`), { cause: failure });
  }
}

/** The value itself if it is an `Error`, else an `Error` that has it as `cause`. */
export function toError(thrown: unknown): Error {
  return isError(thrown) ? thrown : new ThrownFailure(thrown);
}

/** Undoes {@link toError}. */
export function fromError(error: unknown): unknown {
  return error instanceof ThrownFailure ? error.cause : error;
}

/**
 * Gives a Result's data, or throws its failure. A failure that is not an `Error` is thrown as the `cause` of one.
 * Inside a handler, guard or provider, the throw is answered as the failure would have been.
 */
export function unwrap<T>(result: Result<T, unknown>): T {
  if (result.success) return result.data;
  throw toError(result.error);
}

type AsResult<T> = 0 extends 1 & T
  ? OperationResult<T>
  : Result<
      T extends Success<infer Data> ? Data : T extends Failure<unknown> ? never : T,
      (T extends Failure<infer E> ? E : never) | Error
    >;

type Wrapped<R> = [R] extends [never]
  ? OperationResult<never>
  : 0 extends 1 & R
    ? OperationResult<unknown>
    : [R] extends [PromiseLike<unknown>]
      ? Promise<AsResult<Awaited<R>>>
      : [Extract<R, PromiseLike<unknown>>] extends [never]
        ? AsResult<R>
        : AsResult<Awaited<R>> | Promise<AsResult<Awaited<R>>>;

/**
 * Wraps a function so that it gives a Result and never throws. Sync stays sync and async stays async.
 * A Result that `fn` returns is passed on as it is. A thrown value that is no `Error` becomes the `cause` of one.
 * @example const parse = operation((text: string) => new URL(text));
 */
export function operation<Args extends unknown[], R>(fn: (...args: Args) => R): (...args: Args) => Wrapped<R> {
  const succeeded = (value: unknown): unknown => (isResult(value) ? value : ok(value));
  const failed = (thrown: unknown): unknown => fail(toError(thrown));
  // The casts stand for the conditional type, which the compiler cannot follow into a body.
  return function (this: unknown, ...args: Args): Wrapped<R> {
    try {
      const value = fn.apply(this, args);
      return (isThenable(value) ? Promise.resolve(value).then(succeeded, failed) : succeeded(value)) as Wrapped<R>;
    } catch (thrown) {
      return failed(thrown) as Wrapped<R>;
    }
  };
}
