import type { Interceptor } from "./call.js";
import { askedWait, backOff, isRepeatable, isTemporary } from "./repeat.js";
import { pause, reasonOf } from "./signals.js";

/** The options of `retry`. */
export interface RetryOptions {
  /** How often a call is repeated. Default 2. */
  readonly retries?: number;
  /** The most milliseconds before the first repeat. It doubles for each one after. Default 300. */
  readonly delay?: number;
  /** The longest wait. A failure whose `Retry-After` asks for more is given to the caller. Default 30,000. */
  readonly maxDelay?: number;
}

/**
 * Repeats a call after a network error, a `timeout`, 408, 429, 502, 503 or 504, if its method is idempotent or it has an
 * `Idempotency-Key`. It backs off with jitter, and honours `Retry-After` and the signal.
 * The key has to be in the call's `headers` or come from an earlier interceptor. One in the client's `headers` does not count.
 * @example createClient<typeof api>({ baseUrl, use: [retry()] })
 */
export function retry({ retries = 2, delay = 300, maxDelay = 30_000 }: RetryOptions = {}): Interceptor {
  return async (call, next) => {
    let result = await next(call);
    for (let repeats = 0; repeats < retries && result.error && isRepeatable(call); repeats++) {
      const asked = askedWait(result.headers);
      if (!isTemporary({ ...result.error, status: result.status }) || asked > maxDelay) break;
      await pause(Math.min(maxDelay, asked + backOff(repeats, delay, maxDelay)), call.signal);
      if (call.signal?.aborted) throw reasonOf(call.signal);
      result = await next(call);
    }
    return result;
  };
}
