// What `retry` and `reconnect` share: which calls may be sent again, after which failures, and when.
import type { ClientCall, ClientResult } from "./call.js";

/**
 * Only the call's own key counts. One from the client's `headers` function could differ at each attempt, and the
 * server would then take every attempt for a new request.
 */
export function isRepeatable({ method, headers }: ClientCall): boolean {
  if (/^(?:GET|HEAD|PUT|DELETE|OPTIONS|TRACE|QUERY)$/i.test(method)) return true;
  const keys = Object.entries(headers).filter(([name, key]) => /^idempotency-key$/i.test(name) && key !== undefined);
  return (keys.at(-1)?.[1] ?? "") !== "";
}

export function isTemporary({ error, status }: ClientResult): boolean {
  return error?.code === "network_error" || (error?.code !== "aborted" && [408, 429, 502, 503, 504].includes(status));
}

/** The milliseconds that `Retry-After` asks for. A date is read by the server's clock, since the user's may be wrong. */
export function askedWait({ headers }: ClientResult): number {
  const asked = headers.get("retry-after") ?? "";
  if (/^[\d.]+$/.test(asked)) return Number(asked) * 1000 || 0;
  return Math.max(0, Date.parse(asked) - (Date.parse(headers.get("date") ?? "") || Date.now())) || 0;
}

/** Doubles with each failure. Up to half is left to chance, so that clients that failed together do not return together. */
export function backOff(failures: number, delay: number, maxDelay: number): number {
  return Math.min(maxDelay, delay * 2 ** Math.min(failures, 30)) * (1 - Math.random() / 2);
}

/** Waits, unless the signal aborts. */
export function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    // A longer timer would fire at once.
    const timer = setTimeout(end, Math.min(ms, 2 ** 31 - 1));
    signal?.addEventListener("abort", end);
    if (signal?.aborted) end();
  });
}
