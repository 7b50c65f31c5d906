import type { DeepReadonly, Encoded, Out, Schema } from "../schema/types.js";
import type { Needed, Resolved } from "../util/types.js";
import { isObject } from "../util/values.js";

/** A header's value. A `Date` is sent as an HTTP date, and a list as repeated lines. */
export type HeaderValue = string | number | boolean | bigint | Date | readonly string[];
export type HeaderValues = Readonly<Record<string, HeaderValue | undefined>>;

/** A failure that a route may answer with. It is plain data with no stack trace, made by calling its kind. */
export interface ApiError<Code extends string = string, Details = unknown> {
  readonly code: Code;
  readonly status: number;
  readonly message: string;
  readonly details: Details;
  readonly headers: HeaderValues | undefined;
  readonly cause: unknown;
  readonly meta?: unknown;
  readonly "~kind": AnyErrorKind;
}

/** What an error of any kind may be given. */
export interface ErrorOptions {
  /** Sent in place of the kind's message. */
  readonly message?: string | undefined;
  /** Sent with the answer: `Retry-After`, say. */
  readonly headers?: HeaderValues | undefined;
  /** Logged, and never sent. */
  readonly cause?: unknown;
  /** For a format that sends it, such as `envelope`. No schema strips it. */
  readonly meta?: unknown;
}

/** The arguments of a kind. They are required only where it declares details or headers. */
export type ErrorArguments<Details, Headers = unknown> = object extends Headers
  ? undefined extends Details
    ? [options?: OptionsWith<Headers> & { readonly details?: DeepReadonly<Details> }]
    : [options: OptionsWith<Headers> & { readonly details: DeepReadonly<Details> }]
  : [options: ErrorOptions & Needed<"details", DeepReadonly<Details>> & { readonly headers: DeepReadonly<Headers> }];

type OptionsWith<Headers> = unknown extends Headers
  ? ErrorOptions
  : ErrorOptions & { readonly headers?: DeepReadonly<Headers> };

/** Marks an error whose kind declares headers, for the client's types. */
export interface SendsHeaders<Headers> {
  readonly "~headers"?: Headers;
}

/** The error that a kind makes. */
export type ErrorWith<Code extends string, Details, Headers> = unknown extends Headers
  ? ApiError<Code, Details>
  : ApiError<Code, Details> & SendsHeaders<Headers>;

/** What every kind has, whatever its code and details. */
export interface AnyErrorKind {
  (...options: never): ApiError;
  readonly code: string;
  readonly status: number;
  readonly defaultMessage: string;
  readonly details: Schema | undefined;
  readonly headers?: Schema | undefined;
}

/** A kind of error. List it in a route's `errors`, and call it to make a failure. */
export interface ErrorKind<Code extends string, Details = undefined, Headers = unknown> {
  (...options: ErrorArguments<Details, Headers>): ErrorWith<Code, Details, Headers>;
  readonly code: Code;
  readonly status: number;
  readonly defaultMessage: string;
  readonly details: Schema | undefined;
  readonly headers?: Schema | undefined;
  /** Whether a value is an error of this kind. */
  readonly is: (value: unknown) => value is ApiError<Code, Details>;
}

/** Marks details that a codec sends in another form, for the client's types. */
export interface SentAs<Sent> {
  readonly "~sent"?: Sent;
}

type DetailsOf<S extends Schema> = [Encoded<S>] extends [Out<S>] ? Out<S> : Out<S> & SentAs<Encoded<S>>;

/**
 * The errors that a kind, or a union of kinds, makes.
 * @example function find(id: number): Result<User, ErrorOf<typeof NotFound>>
 */
export type ErrorOf<Kind> = Resolved<Kind extends (...options: never) => infer Made ? Made : never>;

/**
 * Defines a kind of error.
 * @example
 * const UserNotFound = defineError({ code: "user_not_found", status: 404, details: z.object({ id: z.int() }) });
 * fail(UserNotFound({ details: { id: 7 } }));
 */
export function defineError<
  const Code extends string,
  Details extends Schema = Schema<undefined, undefined>,
  Headers extends Schema = Schema,
>(definition: {
  /** What clients match on. */
  readonly code: Code;
  /** From 400 to 599. */
  readonly status: number;
  /** Defaults to the code, in words. */
  readonly message?: string;
  /** Checks and strips the details on their way out. */
  readonly details?: Details;
  /** An object schema of the headers that each error has to be given. They are checked, and listed in OpenAPI. */
  readonly headers?: Headers;
}): ErrorKind<Code, DetailsOf<Details>, Out<Headers>> {
  const { code, status, details, headers, message = inWords(String(code)) } = definition;
  const make = (options?: ErrorOptions & { details?: unknown }): ApiError & { toJSON: unknown } => ({
    code,
    status,
    // JavaScript callers may give the message alone.
    message: typeof options === "string" ? options : (options?.message ?? message),
    details: options?.details,
    headers: options?.headers,
    cause: options?.cause,
    ...(options?.meta !== undefined && { meta: options.meta }),
    "~kind": kind,
    toJSON,
  });
  const is = (value: unknown): boolean => isApiError(value) && isSameKind(value["~kind"], kind);
  const kind: AnyErrorKind = Object.assign(make, { code, status, defaultMessage: message, details, headers, is });
  Object.defineProperty(kind, MADE_BY, { value: defineError });
  return kind as ErrorKind<Code, DetailsOf<Details>, Out<Headers>>;
}

const MADE_BY = Symbol.for("routeform.defineError");

/** Each copy of the library has a `NotFound` of its own, so across copies kinds without details go by their looks. */
function isSameKind(a: AnyErrorKind, b: AnyErrorKind): boolean {
  if (Reflect.get(a, MADE_BY) === Reflect.get(b, MADE_BY)) return a === b;
  return a.code === b.code && a.status === b.status && !a.details && !b.details;
}

/** Keeps the cause, and details that have not been stripped, out of any data that an error ends up in. */
function toJSON(this: ApiError): object {
  return { code: this.code, status: this.status, message: this.message };
}

function inWords(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");
}

export function isErrorKind(value: unknown): value is AnyErrorKind {
  return typeof value === "function" && "defaultMessage" in value;
}

export function isApiError(value: unknown): value is ApiError {
  return isObject(value) && isErrorKind(value["~kind"]);
}

export function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) <= 599;
}
