import * as core from "zod/v4/core";
import { clip, isPlainObject } from "../util/values.js";
import { MAX_ISSUES } from "./bound.js";
import type { Source } from "./convert.js";
import { SCALARS } from "./scalars.js";

/** One thing that is wrong with a value. */
export interface SchemaIssue {
  readonly path: readonly (string | number)[];
  readonly code: string;
  readonly message: string;
}

function explainText(expected: string, input: unknown): string | undefined {
  if (expected === "array" || expected === "tuple") {
    return isPlainObject(input) ? "Expected a list, with indexes that count up from 0 without gaps" : undefined;
  }
  if (expected === "object" || expected === "record") return "Expected an object, written as name[key]=value";
  if (Array.isArray(input)) return "Expected a single value, but the key is repeated or written as a list";
  if (expected === "file") return "Expected a file";
  if (expected === "date" && typeof input === "string" && /T.* \d\d/.test(input)) {
    return `Expected ${SCALARS.date?.form}. In a URL or a form, "+" stands for a space: write %2B`;
  }
  return undefined;
}

/** Messages for values that could not be converted. A message set on the schema comes before these. */
export function explainer(source: Source | undefined): core.$ZodErrorMap {
  return (issue) => {
    if (issue.code === "invalid_union" && issue.errors.length > 0) {
      const reasons = issue.errors.flatMap(([first]) =>
        first ? [first.path.length > 0 ? `${first.path.join(".")}: ${first.message}` : first.message] : [],
      );
      return clip(`Fits none of the alternatives (${[...new Set(reasons)].join("; ")})`, 500);
    }
    if (issue.code !== "invalid_type" || issue.input === undefined || !source) return undefined;
    const { expected, input } = issue;
    const special = source === "text" ? explainText(expected, input) : undefined;
    const converts = expected === "date" || expected === "bigint" || (source === "text" && typeof input === "string");
    const form = converts ? SCALARS[expected]?.form : undefined;
    return special ?? (form && `Expected ${form}`);
  };
}

/** Puts zod's raw issues into words. Only the listed ones are worded, since that is most of a refusal's cost. */
export function wordIssues(raw: readonly core.$ZodRawIssue[], context: core.ParseContextInternal): SchemaIssue[] {
  return raw
    .slice(0, MAX_ISSUES)
    .flatMap(oneIssuePerKey)
    .slice(0, MAX_ISSUES)
    .map((issue) => {
      const { path, code, message } = core.util.finalizeIssue(issue, context, core.config());
      const keys = path.map((key) => (typeof key === "number" ? key : clip(String(key))));
      return { path: keys, code: code ?? "custom", message: clip(message, 2000) };
    });
}

function oneIssuePerKey(issue: core.$ZodRawIssue): core.$ZodRawIssue[] {
  if (issue.code !== "unrecognized_keys") return [issue];
  return issue.keys
    .slice(0, MAX_ISSUES)
    .map((key) => ({ ...issue, keys: [clip(key)], path: [...(issue.path ?? []), key] }));
}
