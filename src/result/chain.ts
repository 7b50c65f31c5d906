import { ignore, isThenable } from "../util/awaitable.js";
import { describe } from "../util/values.js";
import { type AnyResult, type Failure, isResult } from "./result.js";

export type DataIn<R> = R extends { readonly success: true; readonly data: infer Data } ? Data : never;
export type FailureIn<R> = R extends { readonly success: false; readonly error: infer E } ? Failure<E> : never;

/** Makes a step of a `chain`. `yield* take(result)` gives the data, or ends the chain with the failure. */
export interface Take {
  <R extends AnyResult>(result: R): Generator<FailureIn<R>, DataIn<R>, unknown>;
  <R extends AnyResult | PromiseLike<AnyResult>>(
    result: R,
  ): AsyncGenerator<FailureIn<Awaited<R>>, DataIn<Awaited<R>>, unknown>;
}

function* step(result: unknown): Generator<unknown, unknown> {
  if (!isResult(result))
    throw new TypeError(`take() was given ${describe(result)}. It takes a Result, or a promise of one.`);
  return result.success ? result.data : yield result;
}

/** A `take` that counts the steps which were made and never begun, since their failures would be lost. */
function taker(isAsync: () => boolean): { take: (result: unknown) => unknown; unbegun: () => number } {
  let unbegun = 0;
  function* now(result: unknown): Generator<unknown, unknown> {
    unbegun--;
    return yield* step(result);
  }
  async function* later(result: Promise<unknown>): AsyncGenerator<unknown, unknown> {
    return yield* now(await result);
  }
  const take = (result: unknown): unknown => {
    unbegun++;
    if (!isThenable(result)) return now(result);
    const promise = Promise.resolve(result);
    // An earlier step may end the chain before this one is waited for.
    promise.catch(ignore);
    if (isAsync()) return later(promise);
    throw new TypeError("take() was given a promise, so the chain has to be an async function*");
  };
  return { take, unbegun: () => unbegun };
}

function outcomeOf({ done, value }: IteratorResult<unknown, unknown>, unbegun: number): AnyResult {
  if (done && !isResult(value)) {
    throw new TypeError(`The chain returned ${describe(value)}. It has to return ok(), fail() or a reply.`);
  }
  if (isResult(value) && (!value.success || (done && unbegun === 0))) return value;
  throw new TypeError("A step of the chain was not run. Write each as yield* take(result).");
}

// A `finally` block may take steps too. One that fails ends that block, and the first failure stands.
function run(steps: Generator, unbegun: () => number): AnyResult {
  const first = steps.next();
  for (let last = first; !last.done; ) last = steps.return(undefined);
  return outcomeOf(first, unbegun());
}

async function runAsync(steps: AsyncGenerator, unbegun: () => number): Promise<AnyResult> {
  const first = await steps.next();
  for (let last = first; !last.done; ) last = await steps.return(undefined);
  return outcomeOf(first, unbegun());
}

/**
 * Runs steps that may fail, and gives the first failure or what the function returns. `finally` blocks run either way.
 * If a step in such a block fails too, the first failure stands.
 * @example
 * chain(async function* (take) {
 *   const task = yield* take(tasks.find(id));
 *   return tasks.close(task);
 * });
 */
export function chain<Returned extends AnyResult, Failed extends Failure<unknown> = never>(
  steps: (take: Take) => AsyncGenerator<Failed, Returned, unknown>,
): Promise<Returned | Failed>;
export function chain<Returned extends AnyResult, Failed extends Failure<unknown> = never>(
  steps: (take: Take) => Generator<Failed, Returned, unknown>,
): Returned | Failed;
export function chain(steps: (take: Take) => Generator | AsyncGenerator): AnyResult | Promise<AnyResult> {
  let isAsync = false;
  const { take, unbegun } = taker(() => isAsync);
  const generator = steps(take as Take);
  if (typeof generator?.next !== "function") throw new TypeError("chain() takes a function* or an async function*");
  isAsync = Symbol.asyncIterator in generator;
  return isAsync ? runAsync(generator as AsyncGenerator, unbegun) : run(generator as Generator, unbegun);
}
