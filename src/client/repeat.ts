// What `retry` and `reconnect` share: which calls may be sent again, after which failures, and when.
import type { ClientCall, ClientError } from "./call.js";

/**
 * Only the call's own key counts. One from the client's `headers` function could differ at each attempt, and the
 * server would then take every attempt for a new request.
 */
export function isRepeatable({ method, headers }: ClientCall): boolean {
  if (/^(?:GET|HEAD|PUT|DELETE|OPTIONS|TRACE|QUERY)$/i.test(method)) return true;
  const keys = Object.entries(headers).filter(([name, key]) => /^idempotency-key$/i.test(name) && key !== undefined);
  return (keys.pop()?.[1] ?? "") !== "";
}

export function isTemporary({ code, status }: Pick<ClientError, "code" | "status">): boolean {
  if (code === "network_error" || (code === "timeout" && status === 0)) return true;
  return code !== "aborted" && [408, 429, 502, 503, 504].includes(status);
}

/** HTTP's two old forms of date are rewritten first: `Date.parse` takes one for local time, and guesses the other's century. */
function readDate(text: string | null): number {
  const latest = new Date().getUTCFullYear() + 50;
  const usual = (text ?? "")
    .replace(/^(\w{3}) (\w{3}) +(\d\d?) (\S+) (\d{4})$/, "$1, $3 $2 $5 $4 GMT")
    .replace(
      /^(\w{3})\w+, (\d\d)-(\w{3})-(\d\d) /,
      (_, weekday, day, month, year) => `${weekday}, ${day} ${month} ${latest - ((latest - year) % 100)} `,
    );
  return Date.parse(usual);
}

/** The milliseconds that `Retry-After` asks for. A date is read by the server's clock, since the user's may be wrong. */
export function askedWait(headers: Headers): number {
  const asked = headers.get("retry-after") ?? "";
  if (/^[\d.]+$/.test(asked)) return Number(asked) * 1000 || 0;
  return Math.max(0, readDate(asked) - (readDate(headers.get("date")) || Date.now())) || 0;
}

/** Doubles with each failure. Up to half is left to chance, so that clients that failed together do not return together. */
export function backOff(failures: number, delay: number, maxDelay: number): number {
  return Math.min(maxDelay, delay * 2 ** Math.min(failures, 30)) * (1 - Math.random() / 2);
}
