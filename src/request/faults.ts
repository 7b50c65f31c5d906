// Tells the log and `onError` of a failure.
import { pathOf } from "../report/access.js";
import { write } from "../report/logger.js";
import { describeError, secretsOf } from "../report/redact.js";
import { detach } from "../util/awaitable.js";
import type { Failed, ResolvedFailure } from "./resolve.js";
import { stateOf } from "./state.js";

function log(failed: Failed, level: "info" | "error", error: unknown, status: number, message: string): void {
  const { req, requestId, template, reporting } = failed;
  detach(() => {
    const err = describeError(error, reporting.exposeErrors ? [] : secretsOf(req, failed.credentialHeaders));
    const place = template === undefined ? { path: pathOf(req) } : { route: template };
    write(
      reporting.logger,
      level,
      { err, method: req.method, ...place, status, requestId: requestId || undefined },
      message,
    );
  });
}

export function track(failed: Failed, error: unknown, status: number): void {
  const { req, requestId, template: route, reporting } = failed;
  const state = stateOf(req);
  if (!reporting.onError || state.tracked) return;
  state.tracked = true;
  detach(
    () => reporting.onError?.(error, { method: req.method, path: pathOf(req), route, requestId, status, req }),
    (thrown) => log(failed, "error", thrown, status, "The onError hook failed"),
  );
}

/** Logs a fault and hands it to `onError`. Of the client's own mistakes, only a `cause` is logged. */
export function report(failed: Failed, { answer, origin }: ResolvedFailure): void {
  if (answer.status >= 500) {
    log(failed, "error", origin, answer.status, "request failed");
    track(failed, origin, answer.status);
  } else if (answer.cause !== undefined) log(failed, "info", answer, answer.status, "request refused");
}
