// React Native's signals have no `reason`, no `throwIfAborted` and no `AbortSignal.any`.
import type { ClientResult } from "./call.js";
import { isStream } from "./streams.js";

export function reasonOf(signal: AbortSignal | null | undefined): unknown {
  return signal?.reason ?? new Error("The call was aborted");
}

/** Calls `listener` once the signal has aborted, which may be at once. It gives the function that stops listening. */
export function onAbort(signal: AbortSignal | null | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  else signal?.addEventListener("abort", listener);
  return () => signal?.removeEventListener("abort", listener);
}

/** Waits, unless the signal aborts. */
export async function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let release: (() => void) | undefined;
  await new Promise<void>((resolve) => {
    // A longer timer would fire at once.
    timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1));
    release = onAbort(signal, resolve);
  });
  clearTimeout(timer);
  release?.();
}

/** Sends with a controller that `signal` aborts too, for as long as the call or its stream lasts. */
export async function following(
  signal: AbortSignal | undefined,
  send: (own: AbortController) => Promise<ClientResult>,
): Promise<ClientResult> {
  const own = new AbortController();
  const release = onAbort(signal, () => own.abort(signal?.reason));
  const result = await send(own);
  async function* released(items: AsyncIterable<unknown>): AsyncGenerator<unknown> {
    try {
      yield* items;
    } finally {
      release();
    }
  }
  if (result.success && isStream(result.data)) return { ...result, data: released(result.data) };
  release();
  return result;
}
