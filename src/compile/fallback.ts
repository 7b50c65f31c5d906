import type { ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from "express";
import type { ReportOptions } from "../define/options.js";
import { MethodNotAllowed, NotFound } from "../errors/standard.js";
import { pathOf } from "../report/access.js";
import { exchangeFor } from "../request/exchange.js";
import { type Reporting, resolveReporting } from "../request/reporting.js";
import { answerFailure, failLate, settle } from "../request/run.js";
import { ok } from "../result/result.js";
import { REPORT_OPTIONS } from "../table/fields.js";
import { type DefinitionProblem, refuse, reporter } from "../table/problems.js";
import { func, shape } from "../table/rules.js";
import { fireAndForget } from "../util/awaitable.js";
import { clip, unique } from "../util/values.js";

/** The options of `fallback`. Give it the same `format` and `logger` as `compile`. */
export interface FallbackOptions extends ReportOptions {
  /** Answers in place of the 404: a redirect, or a single-page app's index. `next()` gives the usual 404. */
  readonly notFound?: RequestHandler;
}

const COMMON_METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

function allowHeader(methods: readonly string[]): string {
  const named = methods.flatMap((method) => (method === "ALL" ? COMMON_METHODS : method));
  return unique([...named, ...(named.includes("GET") ? ["HEAD"] : []), "OPTIONS"])
    .sort()
    .join(", ");
}

export function fallbackFor(options: FallbackOptions, reporting: Reporting): [RequestHandler, ErrorRequestHandler] {
  const { notFound, catch: mappers = [] } = options;

  const responder = { reporting, mappers };

  const failed = (error: unknown, req: Request, res: Response, _next: NextFunction): void => {
    const exchange = exchangeFor(req, res, responder);
    exchange.meet(responder);
    if (error !== exchange.forwarded?.error) exchange.middlewareError = error;
    // Middleware in front of a route may fail the request after it has let it go on.
    if (exchange.stage === "routing") void answerFailure(exchange, error);
    else failLate(exchange, error);
  };

  const unmatched: RequestHandler = (req, res, next) => {
    // Middleware that answers and still calls `next` is left to finish.
    if (res.headersSent) return;
    const exchange = exchangeFor(req, res, responder).claim();
    exchange.meet(responder);
    const { method } = req;
    const path = clip(pathOf(req), 200);
    if (exchange.allowed) {
      const headers = { Allow: allowHeader(exchange.allowed) };
      const answer = { status: 204, headers, body: undefined };
      if (method === "OPTIONS") return void settle(exchange, { kind: "answer", answer, success: ok() });
      return failed(MethodNotAllowed({ message: `${path} does not take ${method}`, headers }), req, res, next);
    }
    // An error goes to `failed` by way of `next`, where tracers see it.
    const missing = (error?: unknown): void => {
      if (error && error !== "route" && error !== "router") next(error);
      else failed(NotFound({ message: `There is no route for ${method} ${path}` }), req, res, next);
    };
    if (notFound)
      fireAndForget(
        () => notFound(req, res, missing),
        (error) => missing(error || new Error("notFound threw without a reason")),
      );
    else missing();
  };

  const layers: [RequestHandler, ErrorRequestHandler] = [unmatched, failed];
  // Express goes on after the last layer that it ran. Without a spare one, a request's second error would reach its
  // own handler, which logs nothing of ours and cuts the first one's answer.
  layers.push(failed);
  return layers;
}

/**
 * Goes last in an app. It answers 404, 405 with `Allow`, OPTIONS, and the errors of plain Express middleware.
 * @example app.use(fallback());
 */
export function fallback(options: FallbackOptions = {}): [RequestHandler, ErrorRequestHandler] {
  const problems: DefinitionProblem[] = [];
  shape({ ...REPORT_OPTIONS, notFound: func })(options, "", reporter(problems, "fallback options"));
  refuse(problems);
  return fallbackFor(options, resolveReporting(options));
}
