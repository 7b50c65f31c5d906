/** A value, or a promise of it. */
export type Awaitable<T> = T | Promise<T>;

/** Whether `await` would wait for this value. Query builders and promise libraries are thenables too. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

/** Continues with a value, and stays synchronous unless the value is a promise. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isThenable(value) ? Promise.resolve(value as Promise<T>).then(next) : next(value as T);
}

/** Runs user code whose outcome nothing waits for. A throw or a rejection goes to `onError`. */
export function fireAndForget(run: () => unknown, onError: (error: unknown) => void = ignore): void {
  try {
    const value = run();
    if (isThenable(value)) value.then(undefined, onError);
  } catch (error) {
    onError(error);
  }
}

export function ignore(): void {}

/** The result of a user's function that has to be synchronous. A promise would be sent as `{}`, or taken for true. */
export function notAsync<T>(value: T, what: string): T {
  if (!isThenable(value)) return value;
  value.then(undefined, ignore);
  throw new TypeError(`${what} returned a promise, but has to be synchronous`);
}

/** `Awaited` for an `Awaitable`, at a small part of its cost to the compiler. */
export type Settled<T> = T extends Promise<infer Value> ? Value : T;
