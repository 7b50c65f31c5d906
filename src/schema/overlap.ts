// Compares the members of a union. zod takes the first that fits, so an earlier one can keep values from a later one.
import { unique } from "../util/values.js";
import { takesBigInt } from "./digits.js";
import { holding, locating } from "./graph.js";
import { alternativesOf, decodedAlternativesOf, isOptional, literalsOf, memberAt, takesContainer } from "./inspect.js";
import type { Node } from "./internals.js";
import { checksOf, childrenOf, defOf, isContainer, nodeOf, perSchema } from "./nodes.js";
import type { Schema } from "./types.js";

interface Comparison {
  readonly alternativesOf: (schema: Schema) => readonly Node[];
  /** Whether two parts overlap, or `undefined` if that is for their types and members to show. */
  readonly decide: (earlier: Node, later: Node) => boolean | undefined;
}

const isAnything = (node: Node): boolean => ["any", "unknown"].includes(defOf(node).type);

/** How many pairs of containers one comparison opens. Two webs of schemas have too many pairs to open them all. */
const MOST_PAIRS = 50;

/** Of a long union's members, only this many at each end are compared with another. */
const RIVALS = 20;

const endsOf = (members: Node[]): Node[] => unique([...members.slice(0, RIVALS), ...members.slice(-RIVALS)]);

/** An object's fields, with those first that are quick to compare, as a tag is. */
const flatFirst = perSchema((object) => {
  const fields = Object.entries((defOf(object) as { shape: Record<string, Node> }).shape);
  return fields.sort(([, a], [, b]) => Number(takesContainer(a)) - Number(takesContainer(b)));
});

/** Whether `earlier` takes some of the values that `later` does. If unsure, it does. */
function overlaps(earlier: Node, later: Node, how: Comparison): boolean {
  let opened = 0;
  const inner = (one: Node, other: Node): boolean =>
    how.alternativesOf(one).some((a) => how.alternativesOf(other).some((b) => meet(a, b)));
  const open: (readonly Node[])[] = [];
  const meet = (a: Node, b: Node): boolean => {
    const decided = a === b || isAnything(a) || isAnything(b) || how.decide(a, b);
    if (decided !== undefined) return decided;
    if (defOf(a).type !== defOf(b).type) return false;
    if (!isContainer(a) || open.some((pair) => pair[0] === a && pair[1] === b) || opened++ > MOST_PAIRS) return true;
    open.push([a, b]);
    const found = membersMeet(a, b);
    open.pop();
    return found;
  };
  const membersMeet = (a: Node, b: Node): boolean => {
    const [first, second] = [defOf(a), defOf(b)];
    if (first.type === "array" || first.type === "record") return inner(memberAt(a, 0) as Node, memberAt(b, 0) as Node);
    if (first.type !== "object" || second.type !== "object") return true;
    const isRefused = ([key, field]: [string, Node]): boolean =>
      !isOptional(field) && !Object.hasOwn(first.shape, key) && !inner(first.catchall as Node, field);
    return (
      flatFirst(a).every(([key, field]) => {
        const other = memberAt(b, key);
        return other ? (isOptional(field) && isOptional(other)) || inner(field, other) : isOptional(field);
      }) && !(first.catchall && flatFirst(b).some(isRefused))
    );
  };
  return inner(earlier, later);
}

const hasFixedValues = (node: Node): boolean => ["literal", "enum"].includes(defOf(node).type);

function shareLiteral(a: Node, b: Node): boolean | undefined {
  if (!hasFixedValues(a) && !hasFixedValues(b)) return undefined;
  const [fixed, other] = hasFixedValues(a) ? [a, b] : [b, a];
  return literalsOf(fixed).some((value) => typeof value === defOf(other).type || literalsOf(other).includes(value));
}

const AS_JSON: Comparison = {
  alternativesOf,
  decide: (a, b) =>
    takesBigInt(a)
      ? takesBigInt(b) || defOf(b).type === "number" || literalsOf(b).some((value) => typeof value === "number")
      : shareLiteral(a, b),
};

const holdsBigInt = holding(takesBigInt);
const takesNumbers = holding(
  (node) =>
    isAnything(node) ||
    defOf(node).type === "number" ||
    (hasFixedValues(node) && literalsOf(node).some(Number.isFinite)),
);

/** Whether a member of a union would take a JSON number as a bigint, where a later member takes it as it is. */
export function takesNumbersFromOthers(options: readonly Node[], option: Node, isExclusive: boolean): boolean {
  if (!holdsBigInt(option)) return false;
  const others = isExclusive ? options.filter((other) => other !== option) : options.slice(options.indexOf(option) + 1);
  return endsOf(others.filter(takesNumbers)).some((other) => overlaps(option, other, AS_JSON));
}

/** What a part asks beyond its type. Parts that ask different things may well be told apart by that. */
function demandsOf(node: Node): unknown[] {
  return checksOf(node).flatMap((one): unknown =>
    one.check === "custom" ? [one] : one.check === "string_format" ? `${one.format} ${one.pattern}` : [],
  );
}

const AS_DECODED: Comparison = {
  alternativesOf: decodedAlternativesOf,
  decide: (a, b) => (demandsOf(a).every((demand) => demandsOf(b).includes(demand)) ? shareLiteral(a, b) : false),
};

/** The dotted paths of the fields that `later` names and `earlier` strips, the nearest first. */
function strippedBy(earlier: Node, later: Node): string[] {
  const stripped: string[] = [];
  const pairs = [{ earlier, later, path: "", open: [] as Node[] }];
  let opened = 0;
  for (const { earlier, later, path, open } of pairs) {
    const [[a, ...rivals], [b]] = [decodedAlternativesOf(earlier), decodedAlternativesOf(later)];
    if (!a || !b || a === b || rivals.length > 0 || !isContainer(a) || open.includes(a)) continue;
    if (opened++ > MOST_PAIRS) break;
    const [first, second, within] = [defOf(a), defOf(b), [...open, a]];
    if (first.type === "array" && second.type === "array")
      pairs.push({ earlier: first.element, later: second.element, path, open: within });
    for (const [key, field] of first.type === "object" && second.type === "object"
      ? Object.entries(second.shape)
      : []) {
      const kept = memberAt(a, key);
      if (kept) pairs.push({ earlier: kept, later: field, path: `${path}${key}.`, open: within });
      else stripped.push(path + key);
    }
  }
  return stripped;
}

/** A union's members that have fields or items, with those of the unions in it. */
const membersOf: (schema: Schema) => Node[] = perSchema((schema) => {
  const def = defOf(schema);
  if (def.type === "union" && !def.checks?.length) return endsOf(def.options.flatMap(membersOf));
  return decodedAlternativesOf(schema).some(isContainer) ? [nodeOf(schema)] : [];
});

const lostIn = perSchema((union): string[] => {
  const before: Node[] = [];
  return childrenOf(union).flatMap((option) => {
    const [rivals, members] = [endsOf(before), membersOf(option)];
    before.push(...members);
    return members.flatMap((later) =>
      rivals.flatMap((earlier) => (overlaps(earlier, later, AS_DECODED) ? strippedBy(earlier, later) : [])),
    );
  });
});

/** The paths of fields that a response loses because an earlier member of a union fits the data, and does not name them. */
export const shadowedFields: (schema: Schema) => string[] = locating((node) => {
  const def = defOf(node);
  return def.type === "union" && def.inclusive !== false ? lostIn(node) : [];
});
