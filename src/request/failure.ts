// Gives a failure its answer, or hands it to the app's error middleware.
import { type Format, problemDetails } from "../errors/format.js";
import { breakOff, discardUnread } from "../output/connection.js";
import { errorOutput } from "../output/error.js";
import { clearBodyHeaders } from "../output/headers.js";
import type { Output } from "../output/output.js";
import { send, sendDirectly } from "../output/send.js";
import { pathOf } from "../report/access.js";
import { asFault } from "../report/tracers.js";
import { type Awaitable, andThen, fireAndForget } from "../util/awaitable.js";
import { asExpressError, report, track } from "./faults.js";
import { type Failed, type ResolvedFailure, resolveFailure, unexpected } from "./resolve.js";
import { stateOf } from "./state.js";

function outputFor({ req, requestId }: Failed, { answer }: ResolvedFailure, format: Format): Output {
  return errorOutput(answer, format, pathOf(req), requestId);
}

function forward(failed: Failed, resolved: ResolvedFailure): void {
  const { status } = resolved.answer;
  const error = asExpressError(failed, resolved);
  if (status >= 500) {
    fireAndForget(() => failed.tellTracers?.(asFault(error, status)));
    track(failed, resolved.origin, status);
  }
  stateOf(failed.req).forwarded = error;
  failed.next(error);
}

function deliver(failed: Failed, resolved: ResolvedFailure): void {
  const { req, res, reporting } = failed;
  if (res.headersSent) {
    report(failed, resolved);
    if (!res.writableEnded) breakOff(res);
    return;
  }
  stateOf(req).code = resolved.answer.code;
  clearBodyHeaders(res, resolved.answer.status);
  discardUnread(req);
  if (reporting.forwardErrors) return forward(failed, resolved);
  report(failed, resolved);
  const giveUp = (error: unknown): void => {
    report(failed, unexpected(error, reporting));
    breakOff(res);
  };
  try {
    send(res, outputFor(failed, resolved, reporting.format), false, giveUp);
  } catch (error) {
    // The format, the error's own headers or a wrapper of `res.json` may be what is broken.
    if (res.headersSent) return giveUp(error);
    const fault = unexpected(error, reporting);
    report(failed, fault);
    fireAndForget(() => sendDirectly(res, lastResort(failed, fault), false, giveUp), giveUp);
  }
}

function lastResort(failed: Failed, fault: ResolvedFailure): Output {
  try {
    return outputFor(failed, fault, failed.reporting.format);
  } catch {
    return outputFor(failed, fault, problemDetails);
  }
}

/** Gives a failure its one answer. It never throws or rejects. */
export function answerFailure(failed: Failed, failure: unknown): Awaitable<void> {
  return andThen(resolveFailure(failure, failed), (resolved) => deliver(failed, resolved));
}
