import type { Source } from "../schema/convert.js";
import type { SchemaIssue } from "../schema/issues.js";

/** One part of a request, read but not yet checked. */
export interface Raw {
  readonly value: unknown;
  readonly source: Source;
  /** What could not be read into `value`. */
  readonly problems?: readonly SchemaIssue[] | undefined;
}
