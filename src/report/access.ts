import type { Request, Response } from "express";
import { type Logger, write } from "./logger.js";

/** What the access line says beyond what the request and the response show. */
export interface AccessFacts {
  /** Empty if request ids are off. */
  id: string;
  /** The template of the route that matched. */
  route: string | undefined;
  /** The code of the error that it was answered with. */
  code: string | undefined;
  /** Redacted. */
  loggedBody: unknown;
}

/** The path as the client sent it, without the query. */
export function pathOf(req: Request): string {
  const url = req.originalUrl ?? req.url;
  // A request meant for a proxy has a whole URL, which may hold a password.
  return url.replace(/[?#].*/s, "").replace(/^\w+:\/\/[^/]*/, "") || "/";
}

export function logAccess(
  req: Request,
  res: Response,
  facts: AccessFacts,
  finished: boolean,
  elapsed: number,
  logger: Logger,
): void {
  const plainRoute = typeof req.route?.path === "string" ? req.baseUrl + req.route.path : undefined;
  const route = facts.route ?? plainRoute;
  const fields = {
    method: req.method,
    route,
    path: route === undefined ? pathOf(req) : undefined,
    // 499 is the usual stand-in for a client that left before any answer.
    status: res.headersSent ? res.statusCode : 499,
    code: facts.code,
    durationMs: Math.round(elapsed * 100) / 100,
    requestId: facts.id || undefined,
    aborted: finished ? undefined : true,
    body: facts.loggedBody,
  };
  write(logger, "info", fields, "request");
}
