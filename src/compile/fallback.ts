import type { ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from "express";
import type { ReportOptions } from "../define/options.js";
import { MethodNotAllowed, NotFound } from "../errors/standard.js";
import { pathOf } from "../report/access.js";
import { answerFailure } from "../request/failure.js";
import { type Reporting, resolveReporting } from "../request/reporting.js";
import { beginRequest, stateOf } from "../request/state.js";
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

  const failed = (error: unknown, req: Request, res: Response, next: NextFunction): void => {
    const requestId = beginRequest(req, res, reporting);
    const state = stateOf(req);
    const template = state.route;
    if (error !== state.forwarded) state.middlewareError = error;
    answerFailure({ req, res, next, requestId, reporting, mappers, template, credentialHeaders: [] }, error);
  };

  const unmatched: RequestHandler = (req, res, next) => {
    // Middleware that answers and still calls `next` is left to finish.
    if (res.headersSent) return;
    beginRequest(req, res, reporting);
    const { method } = req;
    const { allowed } = stateOf(req);
    const path = clip(pathOf(req), 200);
    if (allowed) {
      const Allow = allowHeader(allowed);
      if (method === "OPTIONS") return void res.writeHead(204, { Allow }).end();
      return failed(
        MethodNotAllowed({ message: `${path} does not take ${method}`, headers: { Allow } }),
        req,
        res,
        next,
      );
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

  return [unmatched, failed];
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
