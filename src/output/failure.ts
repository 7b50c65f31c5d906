// Answers a failure, and reports it if it is a fault.
import type { NextFunction, Request, Response } from "express";
import { type Format, type Problem, problemDetails, statusIn } from "../errors/format.js";
import { fromConvention, titleOf, toHttpError } from "../errors/http-error.js";
import { type ApiError, isApiError, isErrorStatus } from "../errors/kind.js";
import { answerFor, type ErrorMapper } from "../errors/mapping.js";
import type { Issue } from "../errors/refusals.js";
import { InternalServerError } from "../errors/standard.js";
import { write } from "../report/logger.js";
import { describeError, secretsOf } from "../report/redact.js";
import { pathOf, type Reporting, traceOf } from "../report/trace.js";
import { fromError, toError } from "../result/result.js";
import { type Awaitable, andThen, detach, notAsync } from "../util/awaitable.js";
import { breakOff, discardUnread } from "./connection.js";
import { clearBodyHeaders, wireHeaders } from "./headers.js";
import { checked, JSON_TYPE, toJson } from "./json.js";
import type { Output } from "./output.js";
import { send } from "./send.js";

/** The request that failed, and what surrounds it. */
export interface Failed {
  readonly req: Request;
  readonly res: Response;
  readonly next: NextFunction;
  readonly requestId: string;
  readonly reporting: Reporting;
  readonly mappers: readonly ErrorMapper[];
  /** The route's template, if one matched. */
  readonly template: string | undefined;
  /** Headers that the route's guards read, in lower case. Their values stay out of the log. */
  readonly credentialHeaders: readonly string[];
}

/** A failure with its answer settled. */
export interface Verdict {
  readonly answer: ApiError & { readonly issues?: readonly Issue[] };
  /** What went wrong underneath. */
  readonly origin: unknown;
  /** Whether nobody gave the failure a meaning. */
  readonly unexpected: boolean;
}

function unexpected(origin: unknown, { exposeErrors }: Reporting): Verdict {
  const answer = InternalServerError();
  if (!exposeErrors) return { answer, origin, unexpected: true };
  const { message, stack } = toError(origin);
  return { answer: { ...answer, message, details: { stack } }, origin, unexpected: true };
}

/** Never throws: a mapper or a details schema that does makes the failure an unexpected one. */
export function judge(
  failure: unknown,
  { mappers, reporting }: Pick<Failed, "mappers" | "reporting">,
): Awaitable<Verdict> {
  const origin = fromError(failure);
  const broken = (error: unknown): Verdict => unexpected(error, reporting);
  try {
    const answer = answerFor(failure, mappers);
    if (!answer) return unexpected(origin, reporting);
    if (!isErrorStatus(answer.status))
      throw new TypeError(`The error "${answer.code}" has the status ${answer.status}`);
    const schema = answer["~kind"].details;
    const details = schema && checked(schema, answer.details, `The "details" of "${answer.code}"`);
    const verdict = andThen(details, (valid): Verdict => {
      return { answer: valid === answer.details ? answer : { ...answer, details: valid }, origin, unexpected: false };
    });
    return verdict instanceof Promise ? verdict.catch(broken) : verdict;
  } catch (error) {
    return broken(error);
  }
}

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

function track(failed: Failed, error: unknown, status: number): void {
  const { req, requestId, template: route, reporting } = failed;
  const trace = traceOf(req);
  if (!reporting.onError || trace.tracked) return;
  trace.tracked = true;
  detach(
    () => reporting.onError?.(error, { method: req.method, path: pathOf(req), route, requestId, status, req }),
    (thrown) => log(failed, "error", thrown, status, "The onError hook failed"),
  );
}

/** Logs a fault and hands it to `onError`. Of the client's own mistakes, only a `cause` is logged. */
export function report(failed: Failed, { answer, origin }: Verdict): void {
  if (answer.status >= 500) {
    log(failed, "error", origin, answer.status, "request failed");
    track(failed, origin, answer.status);
  } else if (answer.cause !== undefined) log(failed, "info", answer, answer.status, "request refused");
}

function errorOutput({ req, requestId }: Failed, { answer }: Verdict, format: Format): Output {
  const status = statusIn(format, answer);
  const { code, message, details, issues } = answer;
  const problem: Problem = {
    status,
    code,
    title: titleOf(status),
    message,
    instance: pathOf(req),
    requestId: requestId || undefined,
    details,
    issues,
  };
  const headers = answer.headers && wireHeaders(answer.headers);
  const body = toJson(notAsync(format.error.body(problem), "The format's error.body"));
  return { status, headers, data: undefined, type: format.error.contentType ?? JSON_TYPE, body };
}

function forward(failed: Failed, { answer, origin, unexpected }: Verdict): void {
  if (answer.status >= 500) track(failed, origin, answer.status);
  const unchanged = unexpected || fromConvention(origin)?.code === answer.code;
  failed.next(unchanged ? toError(origin) : toHttpError(answer, isApiError(origin) ? origin.cause : origin));
}

function deliver(failed: Failed, verdict: Verdict): void {
  const { req, res, reporting } = failed;
  if (res.headersSent) {
    report(failed, verdict);
    if (!res.writableEnded) breakOff(res);
    return;
  }
  traceOf(req).code = verdict.answer.code;
  clearBodyHeaders(res, verdict.answer.status);
  discardUnread(req);
  if (reporting.forwardErrors) return forward(failed, verdict);
  report(failed, verdict);
  const giveUp = (error: unknown): void => {
    report(failed, unexpected(error, reporting));
    breakOff(res);
  };
  try {
    send(res, errorOutput(failed, verdict, reporting.format), false, giveUp);
  } catch (error) {
    // The format, or the error's own headers, may be what is broken.
    if (res.headersSent) return giveUp(error);
    const fault = unexpected(error, reporting);
    report(failed, fault);
    detach(() => send(res, lastResort(failed, fault), false, giveUp), giveUp);
  }
}

function lastResort(failed: Failed, fault: Verdict): Output {
  try {
    return errorOutput(failed, fault, failed.reporting.format);
  } catch {
    return errorOutput(failed, fault, problemDetails);
  }
}

/** Gives a failure its one answer. It never throws or rejects. */
export function answerFailure(failed: Failed, failure: unknown): Awaitable<void> {
  return andThen(judge(failure, failed), (verdict) => deliver(failed, verdict));
}
