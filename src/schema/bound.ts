// Keeps the cost of refusing a value near that of accepting one.
import { type Awaitable, andThen } from "../util/awaitable.js";
import { isPlainObject } from "../util/values.js";
import { Items, snapshot } from "./batches.js";
import { holding, isLarge } from "./graph.js";
import { typeOf } from "./inspect.js";
import { type Context, type Node, type Payload, type RawIssue, run, standIn } from "./internals.js";
import { defOf, isContainer, mapChildren, type Slot } from "./nodes.js";
import { callsUserCode, MEASURES } from "./user-code.js";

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

/** Says whether a list that only grows has more issues than an answer lists. */
function fullness(issues: readonly RawIssue[], sharesKeys: boolean): () => boolean {
  let [counted, weight] = [issues.length, 0];
  return () => {
    for (; counted < issues.length; counted++) {
      const issue = issues[counted] as RawIssue;
      if (!(sharesKeys && refusesKey(issue))) weight += weightOf(issue);
    }
    return weight > MAX_ISSUES;
  };
}

const mayWait = holding(callsUserCode);

/**
 * Copies `own`, which stands for `node`, around prepared children. A collection stops checking its items once it has more issues than an answer
 * lists, since a megabyte of wrong items would make half a million. It counts only its own issues, so it skips items
 * only when it has already failed, whatever a union around it goes on to try.
 */
export function bounded(node: Node, own: Node, prepare: (child: Node, slot: Slot) => Node, sharesKeys: boolean): Node {
  const def = defOf(node) as { type: string } & Partial<Record<Slot, Node>>;
  // A tree of objects grows with its input as a list does.
  const isTree = isContainer(node) && isLarge(node);
  const repeated = isTree
    ? [node]
    : REPEATED.flatMap((slot) => def[slot] ?? []).filter((one) => typeOf(one) !== "never");
  if (repeated.length === 0) return mapChildren(own, prepare);
  const isBatched = repeated.some(mayWait);

  // The collection's innermost loop in progress. It is synchronous, even in an async parse.
  let running: { issues: RawIssue[]; isFull: () => boolean; items: Items | undefined } | undefined;
  const copy = mapChildren(own, (child, slot) => {
    const inner = prepare(child, slot);
    if (!(isTree || isBatched || REPEATED.includes(slot)) || defOf(child).type === "never") return inner;
    const isKey = slot === "keyType" && def.type === "record";
    return standIn(inner, (payload, context) => {
      const { issues, isFull, items } = running as NonNullable<typeof running>;
      const wasWaiting = items?.isWaiting;
      const result = isFull() ? undefined : items ? items.next(inner, payload, isKey) : run(inner, payload, context);
      // This loop's outcome will be dropped, and the collection's own checks have to wait for the next.
      if (items?.isWaiting && !wasWaiting) issues.push(moreIssues());
      if (!result && slot !== "keyType" && !("last" in (issues.at(-1) ?? {}))) payload.issues.push(moreIssues());
      return result ?? payload;
    });
  });

  const loop = (payload: Payload, context: Context, items: Items | undefined): Awaitable<Payload> => {
    const outer = running;
    running = { issues: payload.issues, isFull: fullness(payload.issues, sharesKeys), items };
    try {
      const result = run(copy, payload, context);
      return sharesKeys && def.type === "record" ? result : andThen(result, cutShort);
    } finally {
      running = outer;
    }
  };
  return standIn(copy, (payload, context) => {
    if (!isBatched) return loop(payload, context, undefined);
    const [items, { value }, issues] = [new Items(context), payload, [...payload.issues]];
    const result = loop(payload, context, items);
    if (!items.isWaiting) return result;
    Object.assign(payload, { value: snapshot(node, value), issues });
    return items.finish(fullness(items.lateIssues, false)).then(() => loop(payload, context, items));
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
