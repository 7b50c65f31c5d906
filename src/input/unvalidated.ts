import type { SchemaIssue } from "../schema/issues.js";
import type { Source } from "../schema/wording.js";

/** One part of a request, read but not yet checked. */
export interface UnvalidatedInput {
  readonly value: unknown;
  readonly source: Source;
  /** What could not be read into `value`. */
  readonly problems?: readonly SchemaIssue[] | undefined;
}
