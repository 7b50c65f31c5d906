// Settles what a failure is answered with.

import type { NextFunction, Request, Response } from "express";
import { fromMiddleware } from "../errors/http-error.js";
import { type ApiError, type HeaderValues, isErrorStatus } from "../errors/kind.js";
import { answerFor, type ErrorMapper } from "../errors/mapping.js";
import type { Issue } from "../errors/refusals.js";
import { InternalServerError } from "../errors/standard.js";
import { checkedHeaders } from "../output/headers.js";
import { checked } from "../output/json.js";
import { fromError, toError } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import type { Reporting } from "./reporting.js";
import { stateOf } from "./state.js";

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
  /** Absent where the failure has come through Express's layers, so that tracers have seen it. */
  tellTracers?(fault: Error): void;
}

/** A failure with its answer settled. */
export interface ResolvedFailure {
  readonly answer: ApiError & { readonly issues?: readonly Issue[] };
  /** What went wrong underneath. */
  readonly origin: unknown;
  /** Whether nobody gave the failure a meaning. */
  readonly unexpected: boolean;
}

export function unexpected(origin: unknown, { exposeErrors }: Reporting): ResolvedFailure {
  const answer = InternalServerError();
  if (!exposeErrors) return { answer, origin, unexpected: true };
  const { message, stack } = toError(origin);
  return { answer: { ...answer, message, details: { stack } }, origin, unexpected: true };
}

/** The answer to an error that middleware raised with a status. */
export function refusalIn(error: unknown, req: Request): ApiError | undefined {
  return error === stateOf(req).middlewareError ? fromMiddleware(error) : undefined;
}

/** Never throws: a mapper or a details schema that does makes the failure an unexpected one. */
export function resolveFailure(
  failure: unknown,
  { req, mappers, reporting }: Pick<Failed, "req" | "mappers" | "reporting">,
): Awaitable<ResolvedFailure> {
  const origin = fromError(failure);
  const broken = (error: unknown): ResolvedFailure => unexpected(error, reporting);
  try {
    const answer = answerFor(failure, mappers) ?? refusalIn(origin, req);
    if (!answer) return unexpected(origin, reporting);
    if (!isErrorStatus(answer.status))
      throw new TypeError(`The error "${answer.code}" has the status ${answer.status}`);
    const { details: schema, headers } = answer["~kind"];
    const details = schema && checked(schema, answer.details, `The "details" of "${answer.code}"`);
    const resolved = andThen(details, (valid): Awaitable<ResolvedFailure> => {
      const stripped = valid === answer.details ? answer : { ...answer, details: valid };
      if (!headers) return { answer: stripped, origin, unexpected: false };
      return andThen(
        checkedHeaders(headers, answer.headers ?? {}, `The set of headers of "${answer.code}"`),
        (all) => ({
          answer: { ...stripped, headers: all as HeaderValues },
          origin,
          unexpected: false,
        }),
      );
    });
    return resolved instanceof Promise ? resolved.catch(broken) : resolved;
  } catch (error) {
    return broken(error);
  }
}
