// Tells the log, tracers and `onError` of what has gone wrong in a request.
import { isApiError } from "../errors/kind.js";
import { LimitExceeded, MalformedBody, Timeout, ValidationFailed } from "../errors/refusals.js";
import { InternalServerError, NotAcceptable, PayloadTooLarge, UnsupportedMediaType } from "../errors/standard.js";
import { NO_SUCH_FILE } from "../output/file.js";
import { pathOf, plainRouteOf } from "../report/access.js";
import { write } from "../report/logger.js";
import { describeError, secretsOf } from "../report/redact.js";
import { asFault } from "../report/tracers.js";
import { labelOf } from "../table/resolved-route.js";
import { andThen, fireAndForget } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import type { Exchange, Plan } from "./exchange.js";
import { asExpressError, type ResolvedFailure, resolveFailure } from "./failure.js";

/** Node says only that a blob could not be read. Small uploads stay in memory, so the mistake shows only with large ones. */
const UNREADABLE = "If this File is an upload, it was removed when its request ended. Copy its bytes in that handler.";

function secretsIn({ req, plan, responder, match, body, input }: Exchange): string[] {
  if (responder.reporting.exposeErrors) return [];
  return secretsOf(req, {
    credentialHeaders: plan?.credentialHeaders ?? [],
    values: [plan ? match.params : req.params, body?.value ?? req.body, input?.params, input?.body],
    redact: plan?.row.redact ?? [...(responder.reporting.logBody ?? [])],
  });
}

export function log(
  exchange: Exchange,
  level: "info" | "warn" | "error",
  error: unknown,
  status: number,
  message: string,
): void {
  const { req, id, template, responder } = exchange;
  fireAndForget(() => {
    const err = describeError(error, secretsIn(exchange));
    const route = template ?? plainRouteOf(req);
    const place = route === undefined ? { path: pathOf(req) } : { route };
    const hint = isError(error) && error.name === "NotReadableError" && { hint: UNREADABLE };
    const fields = { err, ...hint, method: req.method, ...place, status, requestId: id || undefined };
    write(responder.reporting.logger, level, fields, message);
  });
}

export function callOnError(exchange: Exchange, error: unknown, status: number): void {
  const { req, id: requestId, template: route, responder } = exchange;
  fireAndForget(
    () =>
      responder.reporting.onError?.(error, { method: req.method, path: pathOf(req), route, requestId, status, req }),
    (thrown) => log(exchange, "error", thrown, status, "The onError hook failed"),
  );
}

/** Tracers take a request's first fault from its layer's `next`. One that reaches the fallback has passed through a layer. */
export function tellTracers(exchange: Exchange, fault: () => Error, status: number): void {
  if (exchange.traced || exchange.responder !== exchange.plan) return;
  fireAndForget(() => {
    exchange.traced = asFault(fault(), status);
    exchange.layerNext(exchange.traced);
  });
}

/** Logs a fault and hands it to tracers and `onError`. Of the client's own mistakes, only a `cause` is logged. */
export function report(exchange: Exchange, resolved: ResolvedFailure): void {
  const { error, origin } = resolved;
  const { status } = error;
  if (status < 500)
    return error.cause === undefined ? undefined : log(exchange, "info", error, status, "request refused");
  if (exchange.reported?.includes(origin)) return;
  const isFirst = !exchange.reported;
  exchange.reported = [...(exchange.reported ?? []), origin];
  log(exchange, "error", origin, status, "request failed");
  tellTracers(exchange, () => (isError(origin) ? origin : asExpressError(exchange, resolved)), status);
  // A route that forwards a fault has called its own `onError`, and error middleware may have wrapped the fault since.
  const isTold = isFirst && exchange.forwarded?.isTold && exchange.responder !== exchange.plan;
  if (!isTold) callOnError(exchange, origin, status);
}

/** Reports a failure that comes too late to be the answer. */
export function reportLate(exchange: Exchange, failure: unknown): void {
  andThen(resolveFailure(exchange, failure), (resolved) => report(exchange, resolved));
}

/** Reports a task of `after` that failed. Any failure there is a fault, since no client is left to be told. */
export function reportTask(exchange: Exchange, error: unknown): void {
  log(exchange, "error", error, exchange.res.statusCode, "A task given to after() failed");
  callOnError(exchange, error, exchange.res.statusCode);
}

/** Warns of a mistake that shows only when a request meets it, the first time that one does. */
export function warnOnce({ row, reporting, compilation }: Plan, subject: unknown, fields: object, text: string): void {
  if (compilation.warnedOf.has(subject)) return;
  compilation.warnedOf.add(subject);
  const route = labelOf(row);
  write(reporting.logger, "warn", { ...fields, route }, `${route}: ${text}`);
}

const OF_ANY_ROUTE = [ValidationFailed, MalformedBody, LimitExceeded, Timeout, InternalServerError];
const OF_A_BODY = [PayloadTooLarge, UnsupportedMediaType];

/** `unwrap` and `throw` hide a kind from the compiler, so that the document and the client's types would not list it. */
export function warnIfUndeclared({ plan, reader }: Exchange, error: unknown): void {
  if (!plan || !isApiError(error) || error === NO_SUCH_FILE) return;
  const { row } = plan;
  const same = ({ code }: { readonly code: string }): boolean => code === error.code;
  if (row.errors.some(same) || OF_ANY_ROUTE.some(same) || (reader && OF_A_BODY.some(same))) return;
  if (same(NotAcceptable) && [...row.responses, ...row.answers].some(({ as }) => as)) return;
  warnOnce(
    plan,
    `${labelOf(row)} ${error.code}`,
    { code: "undeclared_error", kind: error.code },
    `It answered with "${error.code}", which it does not declare, so OpenAPI and the client's types leave it out. Fix: Add that kind to the route's "errors".`,
  );
}
