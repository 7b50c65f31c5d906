// Finds the numbers in JSON that a double may not hold, for the schemas that can keep their digits.
import { exactFor, noteDigits } from "../schema/digits.js";
import { readNumber } from "../schema/scalars.js";
import type { Schema } from "../schema/types.js";
import type { Bag } from "../util/values.js";

/** A double holds any number with fewer digits and a shorter exponent. */
const MAY_BE_LONG = /[\d.]{16}|\d[eE][+-]?\d\d/;
const IN_NUMBER = "0123456789.eE+-";

function isHeld(digits: string): boolean {
  const value = readNumber(digits);
  return value !== undefined && (Number.isSafeInteger(value) || !Number.isInteger(value));
}

/** Valid JSON, with each such number in quotes. */
function quoteLongNumbers(text: string): string {
  let [quoted, copied] = ["", 0];
  for (let at = 0; at < text.length; at++) {
    const sign = text[at] as string;
    if (sign === '"') for (at++; text[at] !== '"'; at++) at += text[at] === "\\" ? 1 : 0;
    else if (sign === "-" || (sign >= "0" && sign <= "9")) {
      const start = at;
      while (IN_NUMBER.includes(text[at + 1] ?? " ")) at++;
      const digits = text.slice(start, at + 1);
      if (isHeld(digits)) continue;
      quoted += `${text.slice(copied, start)}"${digits}"`;
      copied = at + 1;
    }
  }
  return quoted + text.slice(copied);
}

function note(value: Bag, twin: Bag): void {
  for (const key of Object.keys(value)) {
    const [member, other] = [value[key], twin[key]];
    if (typeof member === "object" && member !== null) note(member as Bag, other as Bag);
    else if (typeof member === "number" && typeof other === "string") noteDigits(value, key, other);
  }
}

/** `value` is what `text` was parsed to. Its members stay doubles, until the part of `schema` that reads one asks. */
export function withDigits(value: unknown, text: string, schema: Schema): unknown {
  const quoted = MAY_BE_LONG.test(text) ? quoteLongNumbers(text) : text;
  if (quoted.length === text.length) return value;
  const twin: unknown = JSON.parse(quoted);
  if (typeof twin === "string") return exactFor(schema, twin, value);
  note(value as Bag, twin as Bag);
  return value;
}
