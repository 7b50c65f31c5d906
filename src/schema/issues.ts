import * as core from "zod/v4/core";
import { clip } from "../util/values.js";
import { MAX_ISSUES } from "./bound.js";
import { factsOf, type IssueFacts } from "./facts.js";
import type { RawIssue } from "./internals.js";
import { anything } from "./nodes.js";

/** One thing that is wrong with a value. */
export interface SchemaIssue extends IssueFacts {
  readonly path: readonly (string | number)[];
  readonly code: string;
  readonly message: string;
}

function oneIssuePerKey(issue: RawIssue): RawIssue[] {
  if (issue.code !== "unrecognized_keys") return [issue];
  return issue.keys
    .slice(0, MAX_ISSUES)
    .map((key) => ({ ...issue, keys: [clip(key)], path: [...(issue.path ?? []), key] }));
}

/** Raises the issues that it is given, and gives them back in words: zod words them for any `.catch()`. */
function newWorder(): core.$ZodType<core.$ZodIssue[]> {
  const raise = core._check<RawIssue[]>(({ value, issues }) => void issues.push(...value));
  return new core.$ZodCatch({
    type: "catch",
    innerType: anything([raise]),
    catchValue: ({ error }) => error.issues,
  }) as never;
}

let worder: ReturnType<typeof newWorder> | undefined;

/** Puts zod's raw issues into words. Only the listed ones are worded, since that is most of a refusal's cost. */
export function wordIssues(raw: readonly RawIssue[], error: core.$ZodErrorMap): SchemaIssue[] {
  const listed: RawIssue[] = [];
  for (const issue of raw) if (listed.length < MAX_ISSUES) listed.push(...oneIssuePerKey(issue));
  worder ??= newWorder();
  return core.parse(worder, listed.slice(0, MAX_ISSUES), { error }).map((issue) =>
    Object.assign(
      {
        path: issue.path.map((key) => (typeof key === "number" ? key : clip(String(key)))),
        code: issue.code ?? "custom",
        message: clip(issue.message, 2000),
      },
      factsOf(issue),
    ),
  );
}
