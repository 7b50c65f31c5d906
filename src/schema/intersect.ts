// Joins the sides of an intersection as zod does, but for three things. zod takes time in the square of the number of
// keys. It throws where the sides disagree, though that comes of the input. And it finds a conflict where one side has
// converted a value that the other only passes on.
import { isPlainObject } from "../util/values.js";
import { cutShort, refusesKey } from "./bound.js";
import { schemasAt } from "./inspect.js";
import { type Node, opaqueStandIn, type Payload, type RawIssue, run } from "./internals.js";
import { defOf } from "./nodes.js";

export const CONFLICT: unique symbol = Symbol("conflict");

/** Gives one value for the two sides' values, or `CONFLICT`. */
export type Merge = (left: unknown, right: unknown) => unknown;

type Path = (string | number)[];

function isUnchecked(node: Node): boolean {
  const { type, checks } = defOf(node);
  return (type === "any" || type === "unknown") && !checks?.length;
}

/** With `isText`, a side that only passes a value on does not bring back a blank that the other has left out. */
export function merger(left: Node, right: Node, isText: boolean): Merge {
  const passesOn = (side: Node, path: Path): boolean => {
    const nodes = schemasAt(side, path);
    return nodes.length > 0 && nodes.every(isUnchecked);
  };
  const yields = (side: Node, other: Node, path: Path): boolean =>
    passesOn(side, path) && schemasAt(other, path).some((node) => !isUnchecked(node) && defOf(node).type !== "never");

  const members = (
    a: Record<string, unknown>,
    b: typeof a,
    keys: Iterable<string | number>,
    into: typeof a,
    path: Path,
  ) => {
    for (const key of keys) {
      path.push(key);
      const [inLeft, inRight] = [Object.hasOwn(a, key), Object.hasOwn(b, key)];
      const value = inLeft && inRight ? merge(a[key], b[key], path) : inLeft ? a[key] : b[key];
      const isBlank = isText && value === "" && inLeft !== inRight;
      const isDropped =
        key === "__proto__" || (isBlank && (inLeft ? yields(left, right, path) : yields(right, left, path)));
      path.pop();
      if (value === CONFLICT) return CONFLICT;
      if (!isDropped) into[key] = value;
    }
    return into;
  };

  const merge = (a: unknown, b: unknown, path: Path): unknown => {
    if (a === b || Object.is(a, b) || (a instanceof Date && b instanceof Date && +a === +b)) return a;
    if (isPlainObject(a) && isPlainObject(b)) return members(a, b, Object.keys({ ...a, ...b }), {}, path);
    if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
      return members(a as never, b as never, a.keys(), [] as never, path);
    }
    return passesOn(right, path) ? a : passesOn(left, path) ? b : CONFLICT;
  };
  return (a, b) => merge(a, b, []);
}

function refusedKeys({ issues }: Payload): Map<string, RawIssue> {
  const keys = new Map<string, RawIssue>();
  for (const issue of issues.filter(refusesKey)) {
    for (const key of issue.code === "unrecognized_keys" ? issue.keys : (issue.path ?? []))
      keys.set(String(key), issue);
  }
  return keys;
}

/** A key is refused only if both sides refuse it. */
function joinIssues(left: Payload, right: Payload, issues: RawIssue[]): void {
  for (const issue of [...left.issues, ...right.issues]) if (!refusesKey(issue)) issues.push(issue);
  const [ofLeft, ofRight] = [refusedKeys(left), refusedKeys(right)];
  const unknown = [...left.issues, ...right.issues].find((one) => one.code === "unrecognized_keys" && refusesKey(one));
  const both = [...ofLeft.keys()].filter((key) => ofRight.has(key));
  const isUnknown = (key: string): boolean => ofLeft.get(key) === unknown || ofRight.get(key) === unknown;
  if (unknown && both.some(isUnknown)) issues.push({ ...unknown, keys: both.filter(isUnknown) } as RawIssue);
  for (const key of both) if (!isUnknown(key)) issues.push(ofLeft.get(key) as RawIssue);
}

/** `node`, parsed by its prepared sides. With `sharesKeys`, it is itself a side of another intersection. */
export function intersecting(
  node: Node,
  [left, right]: readonly [Node, Node],
  merge: Merge,
  sharesKeys: boolean,
): Node {
  const join = (payload: Payload, a: Payload, b: Payload): Payload => {
    joinIssues(a, b, payload.issues);
    const value = merge(a.value, b.value);
    if (value !== CONFLICT) payload.value = value;
    else if (payload.issues.every((issue) => issue.continue)) {
      const explained = "The two sides of the intersection read this value differently";
      payload.issues.push({ code: "custom", input: undefined, continue: false, explained });
    }
    return sharesKeys ? payload : cutShort(payload);
  };
  return opaqueStandIn(node, (payload, context) => {
    const a = run(left, { value: payload.value, issues: [] }, context);
    const b = run(right, { value: payload.value, issues: [] }, context);
    if (a instanceof Promise || b instanceof Promise) return Promise.all([a, b]).then((both) => join(payload, ...both));
    return join(payload, a, b);
  });
}
