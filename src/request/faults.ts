// Tells the log, tracers and `onError` of a failure.

import { fromConvention, toHttpError } from "../errors/http-error.js";
import { isApiError } from "../errors/kind.js";
import { pathOf } from "../report/access.js";
import { write } from "../report/logger.js";
import { describeError, secretsOf } from "../report/redact.js";
import { asFault } from "../report/tracers.js";
import { toError } from "../result/result.js";
import { fireAndForget } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { type Failed, type ResolvedFailure, refusalIn } from "./resolve.js";
import { stateOf } from "./state.js";

/** Node says only that a blob could not be read. Small uploads stay in memory, so the mistake shows only with large ones. */
const UNREADABLE = "If this File is an upload, it was removed when its request ended. Copy its bytes in that handler.";

export function log(
  failed: Failed,
  level: "info" | "warn" | "error",
  error: unknown,
  status: number,
  message: string,
): void {
  const { req, requestId, template, reporting } = failed;
  fireAndForget(() => {
    const { exchange } = stateOf(req);
    const values = [exchange?.match.params ?? req.params, exchange?.body?.value ?? req.body];
    const exposed = {
      credentialHeaders: failed.credentialHeaders,
      values,
      redact: exchange?.plan.row.redact ?? [...(reporting.logBody ?? [])],
    };
    const err = describeError(error, reporting.exposeErrors ? [] : secretsOf(req, exposed));
    const place = template === undefined ? { path: pathOf(req) } : { route: template };
    const hint = isError(error) && error.name === "NotReadableError" && { hint: UNREADABLE };
    write(
      reporting.logger,
      level,
      { err, ...hint, method: req.method, ...place, status, requestId: requestId || undefined },
      message,
    );
  });
}

export function track(failed: Failed, error: unknown, status: number): void {
  const { req, requestId, template: route, reporting } = failed;
  const state = stateOf(req);
  if (!reporting.onError || state.tracked) return;
  state.tracked = true;
  fireAndForget(
    () => reporting.onError?.(error, { method: req.method, path: pathOf(req), route, requestId, status, req }),
    (thrown) => log(failed, "error", thrown, status, "The onError hook failed"),
  );
}

/** A failure as the `Error` that Express would have been given by a plain route. */
export function asExpressError({ req }: Failed, { answer, origin, unexpected }: ResolvedFailure): Error {
  const unchanged = unexpected || (fromConvention(origin) ?? refusalIn(origin, req))?.code === answer.code;
  if (unchanged && (unexpected || isError(origin))) return toError(origin);
  return toHttpError(answer, isApiError(origin) ? origin.cause : origin);
}

/** Logs a fault and hands it to tracers and `onError`. Of the client's own mistakes, only a `cause` is logged. */
export function report(failed: Failed, resolved: ResolvedFailure): void {
  const { answer, origin } = resolved;
  if (answer.status >= 500) {
    const state = stateOf(failed.req);
    if (isError(origin) && origin === state.reported) return;
    state.reported = origin;
    log(failed, "error", origin, answer.status, "request failed");
    fireAndForget(() =>
      failed.tellTracers?.(asFault(isError(origin) ? origin : asExpressError(failed, resolved), answer.status)),
    );
    track(failed, origin, answer.status);
  } else if (answer.cause !== undefined) log(failed, "info", answer, answer.status, "request refused");
}

/** Reports a task of `after` that failed. Any failure there is a fault, since no client is left to be told. */
export function reportAfter(failed: Failed, error: unknown): void {
  log(failed, "error", error, failed.res.statusCode, "A task given to after() failed");
  stateOf(failed.req).tracked = false;
  track(failed, error, failed.res.statusCode);
}
