// Settles what error anything that was thrown or failed with stands for.
import { fromConvention, fromMiddleware, toHttpError } from "../errors/http-error.js";
import { type ApiError, type HeaderValues, isApiError, isErrorStatus } from "../errors/kind.js";
import { answerFor } from "../errors/mapping.js";
import type { Issue } from "../errors/refusals.js";
import { InternalServerError } from "../errors/standard.js";
import { checkedHeaders } from "../output/headers.js";
import { checked } from "../output/json.js";
import { fromError, toError } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import type { Exchange } from "./exchange.js";

export interface ResolvedFailure {
  /** What the client is told. */
  readonly error: ApiError & { readonly issues?: readonly Issue[] };
  /** What went wrong underneath. */
  readonly origin: unknown;
  /** Whether nobody gave the failure a meaning. */
  readonly unexpected: boolean;
}

export function unexpected({ responder }: Exchange, origin: unknown): ResolvedFailure {
  const error = InternalServerError();
  if (!responder.reporting.exposeErrors) return { error, origin, unexpected: true };
  const { message, stack } = toError(origin);
  return { error: { ...error, message, details: { stack } }, origin, unexpected: true };
}

/** The error that middleware meant by raising one with a status. */
function refusalIn({ middlewareError }: Exchange, origin: unknown): ApiError | undefined {
  return origin === middlewareError ? fromMiddleware(origin) : undefined;
}

/** The error that a failure stands for, if anybody has given it a meaning. */
export function meaningOf(exchange: Exchange, failure: unknown): ApiError | undefined {
  return answerFor(failure, exchange.responder.mappers) ?? refusalIn(exchange, fromError(failure));
}

/** Never throws: a mapper or a details schema that does makes the failure an unexpected one. */
export function resolveFailure(exchange: Exchange, failure: unknown): Awaitable<ResolvedFailure> {
  const origin = fromError(failure);
  const broken = (thrown: unknown): ResolvedFailure => unexpected(exchange, thrown);
  try {
    const error = meaningOf(exchange, failure);
    if (!error) return unexpected(exchange, origin);
    if (!isErrorStatus(error.status)) throw new TypeError(`The error "${error.code}" has the status ${error.status}`);
    const { details: schema, headers } = error["~kind"];
    const details = schema && checked(schema, error.details, `The "details" of "${error.code}"`);
    const resolved = andThen(details, (valid): Awaitable<ResolvedFailure> => {
      const stripped = valid === error.details ? error : { ...error, details: valid };
      if (!headers) return { error: stripped, origin, unexpected: false };
      return andThen(checkedHeaders(headers, error.headers ?? {}, `The set of headers of "${error.code}"`), (all) => ({
        error: { ...stripped, headers: all as HeaderValues },
        origin,
        unexpected: false,
      }));
    });
    return resolved instanceof Promise ? resolved.catch(broken) : resolved;
  } catch (thrown) {
    return broken(thrown);
  }
}

/** A failure as the `Error` that Express would have been given by a plain route. */
export function asExpressError(exchange: Exchange, { error, origin, unexpected }: ResolvedFailure): Error {
  const unchanged = unexpected || (fromConvention(origin) ?? refusalIn(exchange, origin))?.code === error.code;
  if (unchanged && (unexpected || isError(origin))) return toError(origin);
  return toHttpError(error, isApiError(origin) ? origin.cause : origin);
}
