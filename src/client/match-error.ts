type CodeOf<E> = E extends { readonly code: infer Code extends string } ? (string extends Code ? never : Code) : never;

type WithCode<E, Code> = E extends { readonly code: infer Own extends string }
  ? string extends Own
    ? never
    : Code extends Own
      ? E
      : never
  : never;

/** The errors that no case in `Codes` is sure to take. */
type Unmatched<E, Codes> = E extends unknown
  ? [CodeOf<E>] extends [never]
    ? E
    : [CodeOf<E>] extends [Codes]
      ? never
      : E
  : never;

type Cases<E, Keys extends string> = {
  readonly [Key in Keys]: Key extends "_"
    ? (error: Unmatched<E, Keys>) => unknown
    : Key extends CodeOf<E>
      ? (error: WithCode<E, Key>) => unknown
      : `This error never has the code '${Key}'`;
};

/** The cases that cannot be left out: one for each code, and `_` for errors that have none. */
type NeededCases<E, Keys> = "_" extends Keys
  ? unknown
  : { readonly [Key in CodeOf<E> | ([Unmatched<E, CodeOf<E>>] extends [never] ? never : "_")]: unknown };

type ReturnOf<Case> = Case extends (error: never) => infer Returned ? Returned : never;

/**
 * Calls the case for an error's `code`, and gives what it returns. Every code needs a case, unless `_` takes the rest.
 * @example matchError(result.error, { not_found: () => "No such task", _: (error) => error.message })
 */
export function matchError<E, Keys extends string, Given>(
  error: E,
  cases: Cases<E, Keys> & Given & NeededCases<E, Keys>,
): ReturnOf<Given[keyof Given]>;
export function matchError(error: unknown, cases: Record<string, ((error: unknown) => unknown) | undefined>): unknown {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  const match = (typeof code === "string" && Object.hasOwn(cases, code) && cases[code]) || cases._;
  if (match) return match(error);
  // A newer server may send a code that this program was not compiled with.
  throw new TypeError(`matchError() has no case for the code ${String(code)}, and no "_"`, { cause: error });
}
