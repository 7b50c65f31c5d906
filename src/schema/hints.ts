// Tells a client how to write a number, a boolean or a date, with examples that its schema would take.
import { isInteger } from "./inspect.js";
import type { Node } from "./internals.js";
import { checksOf, defOf, perSchema } from "./nodes.js";
import { SCALARS } from "./scalars.js";
import { passes } from "./text.js";
import { callsUserCode } from "./user-code.js";

const FORMS: Readonly<Record<string, readonly [form: string, ...examples: string[]]>> = {
  number: ["a decimal number", "42", "-1.5"],
  bigint: ["a whole number", "42"],
  boolean: ["true/false, 1/0, on/off or yes/no"],
  date: ["a real ISO 8601 date, or a date-time with an offset", "2024-01-31", "2024-01-31T09:30:00Z"],
  null: ["null"],
};

/** Numbers at, beside and between some bounds and divisors. */
function near(limits: readonly number[]): number[] {
  const multiples = (a: number, b: number): number[] => [0, 1, -1].map((step) => (Math.round(a / b) + step) * b);
  return limits.flatMap((a) => [a, a + 1, a - 1, ...limits.flatMap((b) => [(a + b) / 2, ...multiples(a, b)])]);
}

export const hintFor: (schema: Node) => string | undefined = perSchema((schema) => {
  const def = defOf(schema);
  const [form, ...usual] = FORMS[def.type] ?? [];
  if (!form) return undefined;
  const limits = near(checksOf(schema).flatMap(({ value }) => (value === undefined ? [] : Number(value))));
  const others = limits.map((limit) => String(def.type === "date" ? new Date(limit).toJSON() : limit));
  // There is no telling what the user's own check would take.
  const fits = (text: string): boolean =>
    !callsUserCode(schema as Node) && passes(schema as Node, SCALARS[def.type]?.read(text));
  const examples = usual.some(fits) ? usual.filter(fits) : others.filter(fits).slice(0, 1);
  return [
    `Expected ${isInteger(schema) ? `${form} that is whole` : form}`,
    ...(examples.length > 0 ? [`such as ${examples.join(" or ")}`] : []),
    ...(def.type === "number" ? ["with no more digits than a double holds"] : []),
  ].join(", ");
});
