import { andThen } from "../util/awaitable.js";
import { describe } from "../util/values.js";
import { type Failure, fail, ok, type Result, type Success } from "./result.js";

/** The shape of neverthrow's `Ok` and `Err`. */
type Foreign = { isOk(): boolean } & ({ readonly value: unknown } | { readonly error: unknown });

/** Not `PromiseLike`, which `ResultAsync` does not fit: its `then` takes no `null`. */
interface Eventual {
  then(onSettled: (result: Foreign) => unknown): unknown;
}

type Converted<R> = R extends { readonly value: infer Data }
  ? [Data] extends [never]
    ? never
    : Success<Data>
  : R extends { readonly error: infer E }
    ? [E] extends [never]
      ? never
      : Failure<E>
    : never;

/**
 * Turns neverthrow's `Result` into ours, and its `ResultAsync`, or a promise of either, into a promise of ours.
 * @example handler: ({ params, ctx }) => fromResult(ctx.billing.invoice(params.id))
 */
export function fromResult<R extends Foreign>(result: R): Converted<R>;
export function fromResult<R extends Eventual>(result: R): Promise<Converted<Awaited<R>>>;
export function fromResult(result: Foreign | Eventual): unknown {
  return andThen(result as Foreign | Promise<Foreign>, convert);
}

function convert(result: { isOk(): boolean; value?: unknown; error?: unknown }): Result<unknown, unknown> {
  if (typeof result?.isOk !== "function") {
    throw new TypeError(`fromResult() takes neverthrow's Result or ResultAsync, not ${describe(result)}`);
  }
  return result.isOk() ? ok(result.value) : fail(result.error);
}
