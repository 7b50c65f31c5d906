import type { ClientResult, Interceptor } from "./call.js";
import { toResult } from "./response.js";
import { following } from "./signals.js";

/**
 * Ends an attempt that takes more than `ms`, with the code `timeout` and status 0. For a stream it covers only the head.
 * After `retry`, it limits each attempt. Before it, it limits them all together.
 * @example createClient<typeof api>({ baseUrl, use: [retry(), timeout(2000)] })
 */
export function timeout(ms: number): Interceptor {
  if (!(ms > 0)) throw new TypeError(`timeout() takes a number of milliseconds above 0, not ${ms}`);
  return (call, next) =>
    following(
      call.signal,
      (own) =>
        new Promise<ClientResult>((resolve) => {
          // It does not wait for the abort, which a `headers` function or a custom `fetch` may ignore.
          const expire = (): void => {
            resolve(toResult({ error: { code: "timeout", message: `No answer within ${ms} ms` } }));
            own.abort();
          };
          const timer = setTimeout(expire, Math.min(ms, 2 ** 31 - 1));
          void next({ ...call, signal: own.signal }).then((result) => {
            clearTimeout(timer);
            resolve(result);
          });
        }),
    );
}
