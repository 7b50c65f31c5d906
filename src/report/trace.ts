// What is known about one request across the routers and the fallback that it passes through.

import { randomUUID } from "node:crypto";
import type { Request, Response } from "express";
import type { ReportOptions } from "../define/options.js";
import { type Format, problemDetails } from "../errors/format.js";
import { notAsync } from "../util/awaitable.js";
import { createLogger } from "./console.js";
import { type Logger, silent, write } from "./logger.js";
import { describeError, redactBody } from "./redact.js";

/** Report options with their defaults in place. */
export interface Reporting {
  readonly format: Format;
  readonly logger: Logger;
  readonly exposeErrors: boolean;
  readonly forwardErrors: boolean;
  readonly onError: ReportOptions["onError"];
  readonly accessLog: boolean;
  /** The names to redact, in lower case, if bodies are logged. */
  readonly logBody: ReadonlySet<string> | undefined;
  readonly requestId: NonNullable<ReportOptions["requestId"]>;
}

export function resolveReporting(options: ReportOptions & { readonly forwardErrors?: boolean }): Reporting {
  const { logger = createLogger(), logBody } = options;
  const redact = typeof logBody === "object" ? logBody.redact : [];
  return {
    format: options.format ?? problemDetails,
    logger: logger || silent,
    exposeErrors: options.exposeErrors ?? false,
    forwardErrors: options.forwardErrors ?? false,
    onError: options.onError,
    accessLog: logger !== false && (options.accessLog ?? Boolean(logBody)),
    logBody: logBody ? new Set(redact.map((name) => name.toLowerCase())) : undefined,
    requestId: options.requestId ?? true,
  };
}

export interface Trace {
  id: string;
  /** The template of the route that matched. */
  route: string | undefined;
  /** The methods that other routes have for this path. */
  allowed: readonly string[] | undefined;
  /** The code of the error that it was answered with. */
  code?: string;
  /** Redacted, for the access line. */
  body: unknown;
  logged: boolean;
  /** Whether `onError` has heard of this request's fault. */
  tracked: boolean;
}

const TRACE = Symbol.for("routeform.trace");

export function traceOf(req: Request & { [TRACE]?: Trace }): Trace {
  req[TRACE] ??= { id: "", route: undefined, allowed: undefined, body: undefined, logged: false, tracked: false };
  return req[TRACE];
}

/** The path as the client sent it, without the query. */
export function pathOf(req: Request): string {
  const url = req.originalUrl ?? req.url;
  // A request meant for a proxy has a whole URL, which may hold a password.
  return url.replace(/[?#].*/s, "").replace(/^\w+:\/\/[^/]*/, "") || "/";
}

const SANE_ID = /^[\w.:@+=/-]{1,128}$/;

const SENDABLE_ID = /^[ -~]{1,256}$/;

function makeId(req: Request, { requestId, logger }: Reporting): string {
  try {
    const offered =
      typeof requestId === "function" ? notAsync(requestId(req), "requestId") : req.headers["x-request-id"];
    if (typeof offered === "string" && (requestId === true ? SANE_ID : SENDABLE_ID).test(offered)) return offered;
  } catch (error) {
    write(logger, "error", { err: describeError(error) }, "The requestId function threw");
  }
  return randomUUID();
}

/** Gives a request its id and its access line, unless an earlier router has. Returns the id. */
export function beginTrace(req: Request, res: Response, reporting: Reporting): string {
  if (!reporting.requestId && !reporting.accessLog) return "";
  const trace = traceOf(req);
  if (reporting.requestId && !trace.id) {
    trace.id = makeId(req, reporting);
    if (!res.headersSent) res.setHeader("X-Request-Id", trace.id);
  }
  if (reporting.accessLog && !trace.logged) {
    trace.logged = true;
    const started = performance.now();
    res.on("close", () => logAccess(req, res, trace, performance.now() - started, reporting.logger));
  }
  return trace.id;
}

function logAccess(req: Request, res: Response, trace: Trace, elapsed: number, logger: Logger): void {
  const plainRoute = typeof req.route?.path === "string" ? req.baseUrl + req.route.path : undefined;
  const route = trace.route ?? plainRoute;
  const fields = {
    method: req.method,
    route,
    path: route === undefined ? pathOf(req) : undefined,
    // 499 is the usual stand-in for a client that left before any answer.
    status: res.headersSent ? res.statusCode : 499,
    code: trace.code,
    durationMs: Math.round(elapsed * 100) / 100,
    requestId: trace.id || undefined,
    aborted: res.writableFinished ? undefined : true,
    body: trace.body,
  };
  write(logger, "info", fields, "request");
}

export function traceBody(req: Request, body: unknown, names: ReadonlySet<string>): void {
  traceOf(req).body = redactBody(body, names);
}
