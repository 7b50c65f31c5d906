// Compares the members of a union. zod takes the first that fits, so an earlier one can keep values from a later one.
import { takesBigInt } from "./digits.js";
import { alternativesOf, decodedAlternativesOf, isOptional, literalsOf, memberAt, typesIn } from "./inspect.js";
import type { Node } from "./internals.js";
import { childrenOf, defOf, nodesOf, perSchema } from "./nodes.js";
import type { Schema } from "./types.js";

interface Comparison {
  readonly alternativesOf: (schema: Schema) => readonly Node[];
  /** Whether two parts overlap, or `undefined` if that is for their types and members to show. */
  readonly decide: (earlier: Node, later: Node) => boolean | undefined;
}

const isAnything = (node: Node): boolean => ["any", "unknown"].includes(defOf(node).type);

/** Whether `earlier` takes some of the values that `later` does. */
function overlaps(earlier: Node, later: Node, how: Comparison, open: readonly (readonly Node[])[] = []): boolean {
  if (open.some(([a, b]) => a === earlier && b === later)) return true;
  const inner = (a: Node, b: Node): boolean => overlaps(a, b, how, [...open, [earlier, later]]);
  const meet = (a: Node, b: Node): boolean => {
    const decided = a === b || isAnything(a) || isAnything(b) || how.decide(a, b);
    if (decided !== undefined) return decided;
    const [first, second] = [defOf(a), defOf(b)];
    if (first.type === "array" && second.type === "array") return inner(first.element, second.element);
    if (first.type === "record" && second.type === "record") return inner(first.valueType, second.valueType);
    if (first.type !== "object" || second.type !== "object") return first.type === second.type;
    const isRefused = (key: string): boolean =>
      first.catchall !== undefined && !inner(memberAt(a, key) as Node, second.shape[key] as Node);
    return (
      Object.entries(first.shape).every(([key, field]) => {
        const other = memberAt(b, key);
        return other ? inner(field, other) || (isOptional(field) && isOptional(other)) : isOptional(field);
      }) && !Object.entries(second.shape).some(([key, field]) => !isOptional(field) && isRefused(key))
    );
  };
  return how.alternativesOf(earlier).some((a) => how.alternativesOf(later).some((b) => meet(a, b)));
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

/** Whether a member of a union would take a JSON number as a bigint, where a later member takes it as it is. */
export function takesNumbersFromOthers(options: readonly Node[], option: Node, isExclusive: boolean): boolean {
  if (!nodesOf(option).some(takesBigInt)) return false;
  const takesNumbers = (other: Node): boolean =>
    nodesOf(other).some(
      (node) => isAnything(node) || defOf(node).type === "number" || literalsOf(node).some(Number.isFinite),
    );
  const others = isExclusive ? options.filter((other) => other !== option) : options.slice(options.indexOf(option) + 1);
  return others.some((other) => takesNumbers(other) && overlaps(option, other, AS_JSON));
}

/** What a part asks beyond its type. Parts that ask different things may well be told apart by that. */
function demandsOf(node: Node): unknown[] {
  const def = defOf(node);
  const defs = [def, ...(def.checks ?? []).map((check) => check._zod.def)] as {
    check?: string;
    format?: string;
    pattern?: RegExp;
  }[];
  return defs.flatMap((one): unknown =>
    one.check === "custom" ? [one] : one.check === "string_format" ? `${one.format} ${one.pattern}` : [],
  );
}

const AS_DECODED: Comparison = {
  alternativesOf: decodedAlternativesOf,
  decide: (a, b) => (demandsOf(a).every((demand) => demandsOf(b).includes(demand)) ? shareLiteral(a, b) : false),
};

/** The dotted paths of the fields that `later` names and `earlier` strips. */
function strippedBy(earlier: Node, later: Node, open: readonly Node[] = []): string[] {
  const [[a, ...rivals], [b]] = [decodedAlternativesOf(earlier), decodedAlternativesOf(later)];
  if (!a || !b || a === b || rivals.length > 0 || open.includes(a)) return [];
  const [first, second] = [defOf(a), defOf(b)];
  if (first.type === "array" && second.type === "array") return strippedBy(first.element, second.element, [...open, a]);
  if (first.type !== "object" || second.type !== "object") return [];
  return Object.entries(second.shape).flatMap(([key, field]) => {
    const kept = memberAt(a, key);
    return kept ? strippedBy(kept, field, [...open, a]).map((path) => `${key}.${path}`) : key;
  });
}

/** A union's members, with those of the unions in it. */
function membersOf(node: Node): Node[] {
  const def = defOf(node);
  return def.type === "union" && !def.checks?.length ? def.options.flatMap(membersOf) : [node];
}

/** The fields that a response loses because an earlier member of a union fits the data, and does not name them. */
export const shadowedFields: (schema: Schema) => string[] = perSchema((schema) => {
  if (!typesIn(schema).has("union")) return [];
  const isOrdered = (node: Node): boolean =>
    defOf(node).type === "union" && (defOf(node) as { inclusive?: boolean }).inclusive !== false;
  const lost = nodesOf(schema)
    .filter(isOrdered)
    .flatMap((union) => {
      const groups = childrenOf(union).map(membersOf);
      return groups.flatMap((group, index) =>
        group.flatMap((later) =>
          groups
            .slice(0, index)
            .flat()
            .flatMap((earlier) => {
              const stripped = strippedBy(earlier, later);
              return stripped.length > 0 && overlaps(earlier, later, AS_DECODED) ? stripped : [];
            }),
        ),
      );
    });
  return [...new Set(lost)];
});
