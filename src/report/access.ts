import type { Request, Response } from "express";
import { type Logger, write } from "./logger.js";

/** What the access line says beyond what the request and the response show. */
interface AccessFacts {
  /** Empty if request ids are off. */
  readonly id: string;
  /** The template of the route that matched. */
  readonly template: string | undefined;
  /** The code of the error that it was answered with. */
  readonly code: string | undefined;
  /** Redacted. */
  readonly loggedBody: unknown;
}

/** The path as the client sent it, without the query. */
export function pathOf(req: Request): string {
  const url = req.originalUrl ?? req.url;
  // A request meant for a proxy has a whole URL, which may hold a password.
  return url.replace(/[?#].*/s, "").replace(/^\w+:\/\/[^/]*/, "") || "/";
}

/** The template of a plain Express route. It is logged in place of the path, whose parameters may be secret. */
export function plainRouteOf(req: Request): string | undefined {
  return typeof req.route?.path === "string" ? req.baseUrl + req.route.path : undefined;
}

/** `res` is left out if nothing of it was sent. */
export function logAccess(
  req: Request,
  res: Response | undefined,
  facts: AccessFacts,
  finished: boolean,
  started: number,
  logger: Logger,
): void {
  const route = facts.template ?? plainRouteOf(req);
  const fields = {
    method: req.method,
    route,
    path: route === undefined ? pathOf(req) : undefined,
    // 499 is the usual stand-in for a client that left before any answer.
    status: res?.statusCode ?? 499,
    code: facts.code,
    durationMs: Math.round((performance.now() - started) * 100) / 100,
    requestId: facts.id || undefined,
    aborted: finished ? undefined : true,
    body: facts.loggedBody,
  };
  write(logger, "info", fields, "request");
}
