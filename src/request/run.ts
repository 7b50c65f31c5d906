// Takes a request through its steps, and gives it its one answer: by `settle` when they end, or by `cancel` before that.
import { type Format, problemDetails } from "../errors/format.js";
import { HttpError } from "../errors/http-error.js";
import { Timeout } from "../errors/refusals.js";
import type { Body, ReadyAnswer } from "../output/answer.js";
import { errorAnswer, noticeOf } from "../output/error.js";
import { clearForError, cutShort, send } from "../output/send.js";
import { fail, fromError, ok, operation, type Result } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { pendingWorkOf } from "../util/pending-work.js";
import { removeUploads } from "./after.js";
import { type Exchange, failure, type Outcome, type Plan, type Step } from "./exchange.js";
import { asExpressError, type ResolvedFailure, resolveFailure, unexpected } from "./failure.js";
import { callOnError, log, report, reportLate, tellTracers, warnIfUndeclared } from "./faults.js";

/**
 * Runs steps until one gives an outcome, which the last always does. It stays synchronous as long as they do, and
 * never throws or rejects.
 */
export function runSteps(steps: readonly Step[], exchange: Exchange, from = 0): Awaitable<Outcome> {
  try {
    for (let index = from; ; index++) {
      const outcome = exchange.interruption ?? (steps[index] as Step)(exchange);
      if (outcome === undefined) continue;
      if (!(outcome instanceof Promise)) return outcome;
      return outcome.then((settled) => settled ?? runSteps(steps, exchange, index + 1), failure);
    }
  } catch (error) {
    return failure(error);
  }
}

/** An outcome as providers see it. They roll back on all but an answer, or a success that middleware has sent. */
export function resultOf(outcome: Outcome, { res, cause }: Exchange): Result<unknown, unknown> {
  // A client that was told of a timeout must not find the work committed.
  if (cause?.failure) return fail(cause.failure.error);
  if (outcome.kind === "answer") return outcome.success;
  if (outcome.kind === "failure") return fail(outcome.error);
  if (outcome.kind === "pass on") return fail(new Error("The request was passed on to the next Express handler"));
  const status = res.headersSent && !cause ? res.statusCode : 499;
  return status < 400 ? ok() : fail(new HttpError(Math.min(status, 599)));
}

export async function beforeAnswer(exchange: Exchange, given: Outcome): Promise<Outcome> {
  let outcome = given;
  for (const task of exchange.beforeAnswer ?? []) {
    try {
      await task(resultOf(outcome, exchange));
    } catch (error) {
      if (outcome.kind === "failure" && !isEcho(exchange, outcome.error)) reportLate(exchange, outcome.error);
      outcome = failure(error);
    }
  }
  return outcome;
}

/** Gives a promise, which never rejects, if the work is not done at once. */
export function run(exchange: Exchange, { row }: Plan, steps: readonly Step[]): Promise<void> | undefined {
  const timer = row.timeout ? setTimeout(timeOut, row.timeout, exchange, row.timeout) : undefined;
  const conclude = (outcome: Outcome): Awaitable<void> => {
    // Only a body that may keep its head waiting is still timed.
    const kind = outcome.kind === "answer" ? outcome.answer.body?.kind : undefined;
    if (kind !== "stream" && kind !== "file") clearTimeout(timer);
    return settle(exchange, outcome, row.etag);
  };
  const work = andThen(runSteps(steps, exchange), (outcome) =>
    exchange.beforeAnswer ? beforeAnswer(exchange, outcome).then(conclude) : conclude(outcome),
  );
  if (!work) return void clearTimeout(timer);
  const pending = pendingWorkOf(exchange.req);
  pending?.begin();
  const end = (): void => {
    clearTimeout(timer);
    pending?.end();
  };
  exchange.work = work.then(end, (error: unknown) => {
    end();
    reportLate(exchange, error);
    exchange.res.destroy();
  });
  return exchange.work;
}

/** Whether a failure only repeats why the request was stopped. */
function isEcho(exchange: Exchange, thrown: unknown): boolean {
  const error = fromError(thrown);
  const stopped = exchange.cause?.failure;
  return (stopped !== undefined && error === fromError(stopped.error)) || (isError(error) && exchange.isAbort(error));
}

/** Acts on how the steps ended. If the request was cancelled, it has had its answer, and only a fault is left to report. */
export function settle(exchange: Exchange, outcome: Outcome, etag = false): Awaitable<void> {
  if (outcome.kind === "failure") return failWith(exchange, outcome.error);
  if (exchange.cause?.failure) return undefined;
  exchange.stage = "answering";
  exchange.outcome = outcome;
  if (outcome.kind === "answered elsewhere") return undefined;
  if (outcome.kind === "pass on") {
    exchange.stage = "routing";
    return exchange.layerNext();
  }
  const { answer } = outcome;
  const failed = (error: unknown): Awaitable<void> => failWith(exchange, error, answer.body);
  try {
    return send(exchange.res, answer, etag, exchange, failed)?.catch(failed);
  } catch (error) {
    return failed(error);
  }
}

/** Whether `pipeline` only says that the client has gone. If its source had failed, `res` would have that error. */
function isBrokenPipe({ phase, res }: Exchange, error: unknown): boolean {
  const code = isError(error) && (error as NodeJS.ErrnoException).code;
  return (
    phase === "closed" &&
    !res.errored &&
    (code === "ERR_STREAM_PREMATURE_CLOSE" || code === "ERR_STREAM_UNABLE_TO_PIPE")
  );
}

function failWith(exchange: Exchange, error: unknown, body?: Body): Awaitable<void> {
  if (exchange.cause?.failure) return isEcho(exchange, error) ? undefined : reportLate(exchange, error);
  if (isEcho(exchange, error) || (body?.kind === "manual" && isBrokenPipe(exchange, error))) return undefined;
  if (!body || body.kind === "stream") warnIfUndeclared(exchange, fromError(error));
  return answerFailure(exchange, error, body);
}

function timeOut(exchange: Exchange, ms: number): void {
  const message = `The request took longer than its "timeout" of ${ms} ms`;
  const [error, reason] = [Timeout({ message }), new DOMException(message, "TimeoutError")];
  if (cancel(exchange, error, reason) || exchange.stage !== "working" || exchange.res.headersSent) return;
  // A client that has gone is told nothing, but its work is no more allowed to go on, or to be committed.
  exchange.cause = { reason, failure: { error }, ...exchange.cause };
}

/** Answers with an error from outside the steps, and stops them. Says whether it could: a head that has left stands. */
function cancel(exchange: Exchange, error: unknown, reason: DOMException): boolean {
  const { phase, stage, cause, body, reader } = exchange;
  // The handler may never return. An upload that is still arriving stops, and is cleared up as any other is.
  if (stage === "working" && phase !== "sent" && body && reader?.uploads) void removeUploads(exchange, reader.uploads);
  if (cause || phase === "sent" || phase === "closed") return false;
  exchange.stop({ reason, failure: { error } });
  void answerFailure(exchange, error);
  return true;
}

/** For an error that middleware raises after it has let a route have the request. It is the answer if it can be. */
export function failLate(exchange: Exchange, error: unknown, mayAnswer = true): void {
  const reason = new DOMException("Middleware has failed the request", "AbortError");
  if (isEcho(exchange, error) || (mayAnswer && cancel(exchange, error, reason))) return;
  // Nothing is amiss if nobody is left to refuse, or if another error has overtaken the route's own refusal.
  const isHarmless = (exchange.phase === "closed" && !exchange.res.headersSent) || error === exchange.forwarded?.error;
  andThen(resolveFailure(exchange, error), (resolved) => {
    const { status } = resolved.error;
    if (status >= 500) report(exchange, resolved);
    else if (!isHarmless) log(exchange, "warn", error, status, "Middleware refused a request that had been answered");
  });
}

/** `body` is that of the answer which has failed, if there was one. It never throws or rejects. */
export function answerFailure(exchange: Exchange, thrown: unknown, body?: Body): Awaitable<void> {
  const outcome = failure(thrown);
  exchange.stage = "answering";
  exchange.outcome = outcome;
  return andThen(resolveFailure(exchange, thrown), (resolved) => {
    const { res, id, responder } = exchange;
    const { format, forwardErrors } = responder.reporting;
    // While its details were checked, a cancellation has taken its place.
    if (exchange.outcome !== outcome) return report(exchange, resolved);
    if (body || !res.headersSent) exchange.code = resolved.error.code;
    if (res.headersSent) {
      report(exchange, resolved);
      return cutShort(res, exchange, operation(noticeOf)(resolved.error, body, format, id).data);
    }
    clearForError(res, resolved.error.status);
    if (forwardErrors) return forward(exchange, resolved);
    report(exchange, resolved);
    sendError(exchange, resolved);
  });
}

function forward(exchange: Exchange, resolved: ResolvedFailure): void {
  const { status } = resolved.error;
  const error = asExpressError(exchange, resolved);
  if (status >= 500) {
    tellTracers(exchange, () => error, status);
    callOnError(exchange, resolved.origin, status);
  }
  exchange.forwarded = { error, isTold: status >= 500 && exchange.responder.reporting.onError !== undefined };
  exchange.stage = "routing";
  exchange.leave(error);
}

function sendError(exchange: Exchange, resolved: ResolvedFailure): void {
  const { req, res, id, responder } = exchange;
  const answerIn = (format: Format, { error }: ResolvedFailure) => errorAnswer(error, format, req, id);
  const giveUp = (thrown: unknown): void => {
    report(exchange, unexpected(exchange, thrown));
    void cutShort(res, exchange, undefined);
  };
  const sendAnswer = (answer: ReadyAnswer): void => void send(res, answer, false, exchange, giveUp);
  try {
    sendAnswer(answerIn(responder.reporting.format, resolved));
  } catch (thrown) {
    // The format, the error's own headers or a wrapper of `res.json` may be what is broken. Bytes go past that wrapper.
    if (res.headersSent) return giveUp(thrown);
    const fault = unexpected(exchange, thrown);
    exchange.code = fault.error.code;
    report(exchange, fault);
    try {
      const answer = operation(answerIn)(responder.reporting.format, fault).data ?? answerIn(problemDetails, fault);
      sendAnswer({ ...answer, body: { ...answer.body, content: Buffer.from(answer.body.content) } });
    } catch (again) {
      giveUp(again);
    }
  }
}
