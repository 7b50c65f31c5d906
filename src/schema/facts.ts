import type { Bag } from "../util/values.js";
import { bigintAsText } from "./scalars.js";

/** What the failed check asked for, so that a client can word its own message. None of it comes from the input. */
export interface IssueFacts {
  /** With `too_small`. A date is in milliseconds, and a bigint is text. */
  readonly minimum?: number | string;
  /** With `too_big`. */
  readonly maximum?: number | string;
  /** Whether the limit itself is allowed. */
  readonly inclusive?: boolean;
  /** Whether only the limit itself is allowed, as with `.length()`. */
  readonly exact?: boolean;
  /** What the limit is of: `string`, `array`, `number`, `file` and so on. */
  readonly origin?: string;
  /** With `not_multiple_of`. */
  readonly divisor?: number | string;
  /** With `invalid_format`: `email`, `regex`, `starts_with` and so on. */
  readonly format?: string;
  readonly pattern?: string;
  readonly prefix?: string;
  readonly suffix?: string;
  readonly includes?: string;
  /** With `invalid_value`: those that are allowed. */
  readonly values?: readonly (string | number | boolean | null)[];
  /** A refinement's own `params`. */
  readonly params?: Readonly<Record<string, unknown>>;
}

const FACTS: Readonly<Bag<readonly (keyof IssueFacts)[]>> = {
  too_small: ["minimum", "inclusive", "exact", "origin"],
  too_big: ["maximum", "inclusive", "exact", "origin"],
  not_multiple_of: ["divisor"],
  invalid_format: ["format", "pattern", "prefix", "suffix", "includes"],
  invalid_value: ["values"],
};

/** As JSON has it. A refinement may give anything, and what JSON cannot hold must not turn a 400 into a 500. */
function asJson(fact: unknown): unknown {
  if (typeof fact !== "object") return typeof fact === "function" ? undefined : bigintAsText("", fact);
  try {
    return JSON.parse(
      JSON.stringify(Array.isArray(fact) ? fact.filter((one) => one !== undefined) : fact, bigintAsText),
    );
  } catch {
    return undefined;
  }
}

export function factsOf(issue: { readonly code: string }): IssueFacts {
  const facts: Bag = {};
  for (const name of [...(Object.hasOwn(FACTS, issue.code) ? (FACTS[issue.code] ?? []) : []), "params"]) {
    const fact = asJson((issue as Bag)[name]);
    if (fact !== undefined) facts[name] = fact;
  }
  return facts;
}
