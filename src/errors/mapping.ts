import { fromError } from "../result/result.js";
import { notAsync } from "../util/awaitable.js";
import { describe } from "../util/values.js";
import { fromConvention } from "./http-error.js";
import {
  type AnyErrorKind,
  type ApiError,
  type ErrorArguments,
  type ErrorKind,
  type ErrorWith,
  isApiError,
} from "./kind.js";

/** Turns failures that `Caught` describes into the error `Made`. It goes in a `catch` list. */
export interface ErrorMapper<Caught = unknown, Made = ApiError> {
  readonly kind: AnyErrorKind;
  /** The error for a failure, or `undefined` if this mapper is not for it. */
  readonly map: (failure: unknown) => Made | undefined;
  readonly "~caught"?: Caught;
}

type Matcher<Caught> =
  | (abstract new (
      ...args: never
    ) => Caught)
  | ((failure: unknown) => failure is Caught)
  | ((failure: unknown) => boolean);

type ToOptions<Caught, Details, Headers> = [undefined, object] extends [Details, Headers]
  ? [toOptions?: (failure: Caught) => ErrorArguments<Details, Headers>[0]]
  : [toOptions: (failure: Caught) => ErrorArguments<Details, Headers>[0]];

function isClass(match: object): boolean {
  const { prototype } = match as { prototype?: unknown };
  return match === Error || prototype instanceof Error || /^class\b/.test(Function.prototype.toString.call(match));
}

/**
 * Answers failures of a class, or those that a predicate accepts, with a kind.
 * The failure's own message is not sent unless `toOptions` passes it on.
 * @example catch: [mapError(UniqueViolation, Conflict, (error) => ({ message: `${error.column} is taken` }))]
 */
export function mapError<Caught, Code extends string, Details, Headers = unknown>(
  match: Matcher<Caught>,
  kind: ErrorKind<Code, Details, Headers>,
  ...[toOptions]: ToOptions<NoInfer<Caught>, NoInfer<Details>, NoInfer<Headers>>
): ErrorMapper<Caught, ErrorWith<Code, Details, Headers>> {
  if (typeof match !== "function") throw new TypeError(`mapError takes a class or a predicate, not ${describe(match)}`);
  const matches = isClass(match) ? (failure: unknown) => failure instanceof match : (match as (f: unknown) => boolean);
  const map = (failure: unknown): ErrorWith<Code, Details, Headers> | undefined => {
    if (!notAsync(matches(failure), "A mapError predicate")) return undefined;
    return kind(
      ...([notAsync(toOptions?.(failure as Caught), "A mapError's toOptions")] as ErrorArguments<Details, Headers>),
    );
  };
  return { kind, map };
}

/** The answer that a failure has been given, or `undefined` if it is a fault. Mappers come innermost first. */
export function answerFor(failure: unknown, mappers: readonly ErrorMapper[]): ApiError | undefined {
  const value = fromError(failure);
  if (isApiError(value)) return value;
  for (const mapper of mappers) {
    // `operation` wraps thrown values, so a mapper may be written for the wrapper or for the value.
    const mapped = mapper.map(value) ?? (value === failure ? undefined : mapper.map(failure));
    if (mapped) return mapped;
  }
  return fromConvention(value);
}
