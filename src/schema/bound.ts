// Keeps the cost of refusing a value near that of accepting one.
import { andThen } from "../util/awaitable.js";
import { isPlainObject } from "../util/values.js";
import { isLarge } from "./graph.js";
import { type Node, type Payload, type RawIssue, run, standIn } from "./internals.js";
import { defOf, isContainer, mapChildren, type Slot } from "./nodes.js";
import { MEASURES } from "./user-code.js";

/** How many issues one answer lists. */
export const MAX_ISSUES = 100;

/** The children that run once for each item of the input. */
const REPEATED: readonly Slot[] = ["element", "rest", "keyType", "valueType", "catchall"];

/** It is final, which keeps a collection's refinements away from items that were never checked. */
function moreIssues(): RawIssue {
  return { code: "custom", input: undefined, continue: false, explained: "More items may be invalid", last: true };
}

/** Whether an issue refuses a key of the object itself. The other side of an intersection may yet accept that key. */
export function refusesKey(issue: RawIssue): boolean {
  if (issue.code === "unrecognized_keys") return !issue.path?.length;
  return issue.code === "invalid_key" && issue.origin === "record" && issue.path?.length === 1;
}

/** Counts a union's issues for its alternatives too, but no deeper: those of a recursive union are shared, not a tree. */
function weightOf(issue: RawIssue): number {
  return issue.code === "invalid_union" ? 1 + (issue.errors ?? []).reduce((sum, { length }) => sum + length, 0) / 4 : 1;
}

export function cutShort(payload: Payload): Payload {
  if (payload.issues.length > MAX_ISSUES) payload.issues.splice(MAX_ISSUES, Number.POSITIVE_INFINITY, moreIssues());
  return payload;
}

/**
 * Copies `own`, which stands for `node`, around prepared children. A collection stops checking its items once it has more issues than an answer
 * lists, since a megabyte of wrong items would make half a million. It counts only its own issues, so it skips items
 * only when it has already failed, whatever a union around it goes on to try.
 */
export function bounded(node: Node, own: Node, prepare: (child: Node, slot: Slot) => Node, sharesKeys: boolean): Node {
  // The collection's innermost parse in progress. Its loop over the items is synchronous, even in an async parse.
  let running = { issues: [] as readonly RawIssue[], counted: 0, weight: 0 };
  const isFull = (): boolean => {
    for (; running.counted < running.issues.length; running.counted++) {
      const issue = running.issues[running.counted] as RawIssue;
      if (!(sharesKeys && refusesKey(issue))) running.weight += weightOf(issue);
    }
    return running.weight > MAX_ISSUES;
  };

  // A tree of objects grows with its input as a list does.
  const isTree = isContainer(node) && isLarge(node);
  let repeats = false;
  const copy = mapChildren(own, (child, slot) => {
    const inner = prepare(child, slot);
    if (!(isTree || REPEATED.includes(slot)) || defOf(child).type === "never") return inner;
    repeats = true;
    return standIn(inner, (payload, context) => {
      if (!isFull()) return run(inner, payload, context);
      if (slot !== "keyType" && !("last" in (running.issues.at(-1) ?? {}))) payload.issues.push(moreIssues());
      return payload;
    });
  });
  if (!repeats) return copy;

  return standIn(copy, (payload, context) => {
    const outer = running;
    running = { issues: payload.issues, counted: payload.issues.length, weight: 0 };
    try {
      const result = run(copy, payload, context);
      return sharesKeys && defOf(node).type === "record" ? result : andThen(result, cutShort);
    } finally {
      running = outer;
    }
  });
}

/**
 * zod compares the `length` or the `size` of whatever it was given with a limit, and throws if that is an object with no
 * primitive value, as in `name[length][x]=1`. The schema refuses such a value instead.
 */
export function measuringSafely(node: Node): Node {
  const { type, checks = [] } = defOf(node);
  if (type === "object" || !checks.some((check) => MEASURES.includes(check._zod.def.check))) return node;
  return standIn(node, (payload, context) => {
    const { value } = payload;
    const isOdd = isPlainObject(value) && (typeof value.length === "object" || typeof value.size === "object");
    return run(node, isOdd ? Object.assign(payload, { value: withoutMeasures(value) }) : payload, context);
  });
}

function withoutMeasures(value: object): object {
  return { ...value, length: Number.NaN, size: Number.NaN };
}
