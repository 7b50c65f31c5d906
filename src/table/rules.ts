// Checks the fields of definitions and options, for callers that the compiler did not see.
import { type Bag, describe, isObject, isPlainObject } from "../util/values.js";
import type { Report } from "./problems.js";

/** Checks the value of the field `name`, and reports what is wrong. */
export type Rule = (value: unknown, name: string, report: Report) => void;
export type Rules = Readonly<Bag<Rule>>;

export function rule(expected: string, test: (value: unknown) => boolean): Rule {
  return (value, name, report) => {
    if (!test(value)) report("invalid_field", `"${name}" is ${describe(value)}.`, `Give ${expected}.`);
  };
}

export const text: Rule = rule("a string", (value) => typeof value === "string");
export const flag: Rule = rule("true or false", (value) => typeof value === "boolean");
export const func: Rule = rule("a function", (value) => typeof value === "function");
export const object: Rule = rule("an object", isObject);

export function whole(min: number, max: number = Number.MAX_SAFE_INTEGER): Rule {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
  return rule(`a whole number ${range}`, (n) => Number.isInteger(n) && (n as number) >= min && (n as number) <= max);
}

/** The longest delay that a timer takes. A longer one would fire at once. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/** Lets a few values through without the rule: `false`, say. */
export function or(values: readonly unknown[], otherwise: Rule): Rule {
  return (value, name, report) => {
    if (!values.includes(value)) otherwise(value, name, report);
  };
}

export function listOf(item: Rule): Rule {
  return (value, name, report) => {
    if (!Array.isArray(value)) report("invalid_field", `"${name}" is ${describe(value)}.`, "Give a list.");
    else for (const [index, member] of value.entries()) item(member, `${name}[${index}]`, report);
  };
}

/** An object with these fields and no others. A field that is `undefined` counts as left out. */
export function shape(rules: Rules, required: readonly string[] = []): Rule {
  const keys = Object.keys(rules);
  return (value, name, report) => {
    if (!isObject(value)) return object(value, name || "options", report);
    const nameOf = (key: string): string => (name ? `${name}.${key}` : key);
    for (const key of Object.keys(value)) {
      if (Object.hasOwn(rules, key)) continue;
      const near = nearest(key, keys);
      const fix = near ? `Did you mean "${near}"?` : `Remove it. The fields are: ${keys.join(", ")}.`;
      report("unknown_field", `There is no field "${nameOf(key)}".`, fix);
    }
    // Asking for a field that an object lacks is slow, and a route lacks most.
    const present = isPlainObject(value) ? Object.getOwnPropertyNames(value) : keys;
    for (const key of keys) {
      if (required.includes(key) || (present.includes(key) && value[key] !== undefined))
        rules[key]?.(value[key], nameOf(key), report);
    }
  };
}

/** Looks at an object once, unless it is wrong. Hundreds of routes may share one guard or kind. */
export function once(check: Rule): Rule {
  const right = new WeakSet<object>();
  return (value, name, report) => {
    if (right.has(value as object)) return;
    let isRight = Object(value) === value;
    check(value, name, (...problem) => {
      isRight = false;
      report(...problem);
    });
    if (isRight) right.add(value as object);
  };
}

/** Applies a rule, and says whether the value can be used. An unknown field does not stand in the way. */
export function passes(check: Rule, value: unknown, report: Report): boolean {
  let usable = true;
  check(value, "", (code, found, fix) => {
    usable &&= code === "unknown_field";
    report(code, found, fix);
  });
  return usable;
}

function nearest(word: string, words: readonly string[]): string | undefined {
  const scored = words.map((other) => ({ other, edits: editsBetween(word.toLowerCase(), other.toLowerCase()) }));
  return scored.filter(({ edits }) => edits <= (word.length > 4 ? 2 : 1)).sort((a, b) => a.edits - b.edits)[0]?.other;
}

function editsBetween(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
