// The errors that routeform itself answers with, beyond the standard ones.
import { MAX_ISSUES } from "../schema/bound.js";
import type { IssueFacts } from "../schema/facts.js";
import { type ApiError, defineError } from "./kind.js";

/** Where in a request a value is. */
export type Location = "params" | "query" | "headers" | "cookies" | "body";
export const LOCATIONS = ["params", "query", "headers", "cookies", "body"] as const;

/** One thing that is wrong with a request. */
export interface Issue extends IssueFacts {
  readonly in: Location;
  /** The keys and indexes that lead to the value. */
  readonly path: readonly (string | number)[];
  /** zod's issue code: `invalid_type`, `too_small` and so on. */
  readonly code: string;
  /** The schema's own message, else that of `z.config({ customError })`, else that of zod's locale or of routeform. */
  readonly message: string;
}

export const ValidationFailed = defineError({
  code: "validation_failed",
  status: 400,
  message: "The request is invalid",
});
export const MalformedBody = defineError({ code: "malformed_body", status: 400 });
export const LimitExceeded = defineError({ code: "limit_exceeded", status: 400 });
export const Timeout = defineError({ code: "timeout", status: 503 });

export function invalid(issues: readonly Issue[]): ApiError & { readonly issues: readonly Issue[] } {
  return { ...ValidationFailed(), issues: issues.slice(0, MAX_ISSUES) };
}
