// What a form's habits mean for the fields of an object: blanks, flags, and the hidden input beside a box.
import { bag, isPlainObject } from "../util/values.js";
import { alternativesOf, decodedAlternativesOf, isOpaque, isOptional, literalsOf, takes } from "./inspect.js";
import type { Node } from "./internals.js";
import { isBare, isItemized } from "./marks.js";
import { defOf } from "./nodes.js";
import { type Convert, unreadable } from "./reading.js";
import { fromText } from "./scalars.js";
import { isForText, takesBlank } from "./text.js";

const ABSENT = Symbol("absent");
const FLAG_OR_NULL = unreadable("A key with no value could mean true or null here: write =true or =null");

interface FieldRules {
  /** What `key=` stands for. */
  readonly blank: unknown;
  /** What `key` with no `=` stands for. */
  readonly bare: unknown;
  readonly isSingle: boolean;
  readonly isBoolean: boolean;
}

/** `mayBeAbsent` is for keys that the schema does not name. */
function rulesFor(field: Node, mayBeAbsent: boolean): FieldRules {
  const isNullable = literalsOf(field).includes(null);
  const isBoolean = decodedAlternativesOf(field).some((node) => defOf(node).type === "boolean");
  const isSingle = !takes(field, "array", "tuple", "never") && !alternativesOf(field).some(isOpaque);
  if (takes(field, "never") || takesBlank(field)) return { blank: "", bare: "", isSingle, isBoolean };
  // A required text field keeps its blank, so that its own message is shown.
  const otherwise = isNullable ? null : isForText(field) && !mayBeAbsent ? "" : ABSENT;
  const blank = isOptional(field) ? ABSENT : otherwise;
  return { blank, bare: isBoolean ? (isNullable ? FLAG_OR_NULL : "true") : blank, isSingle, isBoolean };
}

const readBoolean = fromText("boolean");

/** Frameworks put a hidden input beside a box or a set of radio buttons, so that something is sent if none is ticked. */
function withoutHidden(pair: readonly unknown[], { isBoolean }: FieldRules): unknown {
  if (pair[0] === "") return pair[1];
  const readings = isBoolean && typeof pair[0] === "string" ? pair.map(readBoolean) : [];
  return readings.includes(true) && readings.includes(false) ? pair[readings.indexOf(true)] : pair;
}

export function formFields(named: Readonly<Record<string, Node>>, rest: Node | undefined): Convert {
  // Most requests have no blank and no repeated key, and never need these.
  const known = new Map<Node, FieldRules>();
  const rulesAt = (key: string): FieldRules | undefined => {
    const field = Object.hasOwn(named, key) ? named[key] : rest;
    if (field && !known.has(field)) known.set(field, rulesFor(field, field === rest));
    return field && known.get(field);
  };
  const isOdd = (value: unknown): boolean =>
    value === "" || (Array.isArray(value) && value.length === 2 && !isItemized(value));

  return (fields) => {
    // `a[]` with no `=` spells an empty object as well as an empty list.
    if (!isPlainObject(fields)) return Array.isArray(fields) && fields.length === 0 ? bag() : fields;
    if (!Object.values(fields).some(isOdd)) return fields;
    const kept = bag();
    for (const [key, given] of Object.entries(fields)) {
      const rules = isOdd(given) ? rulesAt(key) : undefined;
      const one = rules?.isSingle && Array.isArray(given) ? withoutHidden(given, rules) : given;
      const value = rules && one === "" ? (isBare(fields, key) ? rules.bare : rules.blank) : one;
      if (value !== ABSENT) kept[key] = value;
    }
    return kept;
  };
}
