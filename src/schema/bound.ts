import type * as core from "zod/v4/core";
import { andThen } from "../util/awaitable.js";
import { defOf, mapChildren, type Node, type Slot, withRun } from "./nodes.js";

/** How many issues one answer lists. */
export const MAX_ISSUES = 100;

/** The children that run once for each item of the input. */
const REPEATED: readonly Slot[] = ["element", "rest", "keyType", "valueType", "catchall"];

/** Counts the issues that a union holds for its alternatives too, since they cost as much to make. */
function weigh(issues: readonly { code?: string; errors?: unknown }[]): number {
  let weight = 0;
  for (const issue of issues) {
    weight += issue.code === "invalid_union" ? 1 + weigh((issue.errors as [][]).flat()) / 4 : 1;
  }
  return weight;
}

/**
 * Copies a schema around rewritten children. If it is a collection, it stops checking its items once it has more issues than an answer lists.
 * Otherwise a megabyte of wrong items makes half a million issues. A collection counts only its own issues,
 * so it skips items only when it has already failed, whatever a union around it goes on to try.
 */
export function bound(node: Node, rewriteChild: (child: Node) => Node): Node {
  // The collection's innermost parse in progress. Its loop over the items is synchronous, even in an async parse.
  let running: { readonly issues: core.$ZodRawIssue[]; counted: number; weight: number } | undefined;
  let repeats = false;

  const isFull = (): boolean => {
    if (!running) return false;
    if (running.counted < running.issues.length) {
      running.weight += weigh(running.issues.slice(running.counted));
      running.counted = running.issues.length;
    }
    return running.weight > MAX_ISSUES;
  };

  const copy = mapChildren(node, (child, slot) => {
    const inner = rewriteChild(child);
    if (!REPEATED.includes(slot) || defOf(child).type === "never") return inner;
    repeats = true;
    return withRun(inner, (payload, context) => (isFull() ? payload : inner._zod.run(payload, context)));
  });
  if (!repeats) return copy;

  const parse = copy._zod.parse;
  const parseBounded: typeof parse = (payload, context) => {
    const outer = running;
    running = { issues: payload.issues, counted: payload.issues.length, weight: 0 };
    try {
      const result = parse(payload, context);
      const skipped = running.weight > MAX_ISSUES;
      return andThen(result, (done) => (skipped || done.issues.length > MAX_ISSUES ? cutShort(done) : done));
    } finally {
      running = outer;
    }
  };
  // `run` is `parse` itself on a schema without checks, and calls `parse` by name on one with them.
  // zod's own wrapper puts the plain `parse` back on first use, which a setter that ignores it prevents.
  if (copy._zod.run === parse) copy._zod.run = parseBounded;
  Object.defineProperty(copy._zod, "parse", { get: () => parseBounded, set: () => {} });
  return copy;
}

/** The last issue is final, which keeps the collection's refinements away from items that were never checked. */
function cutShort(payload: core.ParsePayload): core.ParsePayload {
  payload.issues.length = Math.min(payload.issues.length, MAX_ISSUES);
  payload.issues.push({ code: "custom", message: "More items may be invalid", input: undefined, continue: false });
  return payload;
}
