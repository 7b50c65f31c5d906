import { STATUS_CODES } from "node:http";
import { isError, shareAcrossCopies } from "../util/copies.js";
import { isObject, isPlainObject } from "../util/values.js";
import { type ApiError, defineError, type ErrorOptions, type HeaderValues, isErrorStatus } from "./kind.js";
import { MalformedBody } from "./refusals.js";
import * as standard from "./standard.js";

const STANDARD = new Map(Object.values(standard).map((kind) => [kind.status, kind]));

export function titleOf(status: number): string {
  return STATUS_CODES[status] ?? "Error";
}

/** The standard kinds come first because Node renames statuses between versions, and codes must not follow. */
function codeOf(status: number): string {
  return STANDARD.get(status)?.code ?? titleOf(status).toLowerCase().replace("'", "").replaceAll(" ", "_");
}

/**
 * An error with a status, to throw from anywhere or to subclass. Its message is sent to the client.
 * Unlike a kind, it appears neither in OpenAPI nor in the client's types.
 * @example throw new HttpError(409, "That name is taken");
 */
export class HttpError extends Error {
  static {
    // biome-ignore lint/complexity/noThisInStatic: a bundler renames a class that names itself, and Node prints that name.
    shareAcrossCopies(this, "routeform.HttpError");
  }

  readonly status: number;
  /** The same as `status`, for middleware that follows the `http-errors` convention. */
  readonly statusCode: number;
  readonly expose: boolean = true;
  /** Defaults to the status in snake case: `not_found`. */
  readonly code: string;
  readonly headers: HeaderValues | undefined;
  declare readonly meta?: unknown;

  constructor(status: number, message?: string, options: Omit<ErrorOptions, "message"> & { code?: string } = {}) {
    if (!isErrorStatus(status)) throw new RangeError(`An HttpError's status is from 400 to 599, not ${status}`);
    super(message ?? titleOf(status), "cause" in options ? { cause: options.cause } : undefined);
    this.name = new.target.name;
    this.status = this.statusCode = status;
    this.code = options.code ?? codeOf(status);
    this.headers = options.headers;
    if (options.meta !== undefined) this.meta = options.meta;
  }
}

/** So that `fallback` answers a forwarded error exactly as its router would have. */
const FORWARDED = Symbol.for("routeform.forwarded");

interface Conventional {
  readonly [FORWARDED]?: ApiError;
  readonly status?: unknown;
  readonly statusCode?: unknown;
  readonly expose?: unknown;
  readonly headers?: HeaderValues | undefined;
  readonly type?: unknown;
}

/**
 * Reads an error that follows the `http-errors` convention. `expose` is what sets it apart from
 * an HTTP client's error, whose `status` is another server's answer and must not become ours.
 */
export function fromConvention(error: unknown): ApiError | undefined {
  if (!isError(error)) return undefined;
  const original = (error as Conventional)[FORWARDED];
  if (original) return original;
  const { statusCode, status = statusCode, expose, headers, type } = error as Conventional;
  // Express's router marks a path that it cannot decode with a status alone.
  const exposed = error.name === "URIError" && status === 400 ? true : expose;
  if (!isErrorStatus(status) || typeof exposed !== "boolean") return undefined;
  const unreadable = type === "entity.parse.failed" && status === 400;
  const code = error instanceof HttpError ? error.code : unreadable ? MalformedBody.code : codeOf(status);
  const meta = error instanceof HttpError ? error.meta : undefined;
  return defineError({ code, status, message: exposed ? error.message : titleOf(status) })({ headers, meta });
}

/** They would describe another body than ours, if the error is an HTTP client's. */
const FRAMING = /^(content-(type|length|encoding)|transfer-encoding|connection)$/i;

/**
 * Reads what middleware gave to `next`. There a 4xx `status` alone is a refusal, as it is to Express: many
 * packages, express-jwt among them, set nothing else. The message is sent only if `expose` says so.
 */
export function fromMiddleware(error: unknown): ApiError | undefined {
  if (!isObject(error)) return undefined;
  const status = [error.status, error.statusCode].find(isErrorStatus);
  if (status === undefined || status >= 500) return undefined;
  const message = error.expose === true && typeof error.message === "string" ? error.message : titleOf(status);
  const given = isPlainObject(error.headers) ? Object.entries(error.headers as HeaderValues) : [];
  const headers = Object.fromEntries(given.filter(([name]) => !FRAMING.test(name)));
  return defineError({ code: codeOf(status), status, message })({ headers });
}

/** An answer as the `Error` that Express's error middleware expects, with `details` and `issues` beside its status. */
export function toHttpError(error: ApiError, cause: unknown): HttpError {
  const { status, message, code, headers, details } = error;
  const forwarded = new HttpError(status, message, { code, headers, ...(cause === undefined ? {} : { cause }) });
  Object.defineProperty(forwarded, FORWARDED, { value: error });
  return Object.assign(forwarded, { details }, "issues" in error ? { issues: error.issues } : {});
}
