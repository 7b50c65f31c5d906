// `unwrap` and `throw` hide a kind from the compiler, so that the document and the client's types would not list it.
import { type ApiError, isApiError } from "../errors/kind.js";
import { LimitExceeded, MalformedBody, Timeout, ValidationFailed } from "../errors/refusals.js";
import { InternalServerError, NotAcceptable, PayloadTooLarge, UnsupportedMediaType } from "../errors/standard.js";
import { NO_SUCH_FILE } from "../output/locate.js";
import { write } from "../report/logger.js";
import { labelOf } from "../table/resolved-route.js";
import type { Exchange } from "./exchange.js";

const OF_ANY_ROUTE = [ValidationFailed, MalformedBody, LimitExceeded, Timeout, InternalServerError];
const OF_A_BODY = [PayloadTooLarge, UnsupportedMediaType];

function isDeclared({ plan, reader }: Exchange, error: ApiError): boolean {
  const same = ({ code }: { readonly code: string }): boolean => code === error.code;
  if (plan.row.errors.some(same) || OF_ANY_ROUTE.some(same) || error === NO_SUCH_FILE) return true;
  if (same(NotAcceptable) && [...plan.row.responses, ...plan.row.answers].some(({ as }) => as)) return true;
  return reader !== undefined && OF_A_BODY.some(same);
}

/** Warns of a kind that a route answers with and does not declare, the first time that it does. */
export function warnIfUndeclared(exchange: Exchange, error: unknown): void {
  const { row, warnedOf, reporting } = exchange.plan;
  if (!isApiError(error) || warnedOf.has(error.code) || isDeclared(exchange, error)) return;
  warnedOf.add(error.code);
  const route = labelOf(row);
  write(
    reporting.logger,
    "warn",
    { code: "undeclared_error", route, kind: error.code },
    `${route}: It answered with "${error.code}", which it does not declare, so OpenAPI and the client's types leave it out. Fix: Add that kind to the route's "errors".`,
  );
}
