// Readers of text. Each gives the exact value or `undefined`, and none guesses.

import { asIsoDate } from "./dates.js";

const DECIMAL = /^[+-]?(\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d{1,3})?$/i;
/** A double keeps any decimal of this many digits. */
const SAFE_DIGITS = 15;

/** Most numbers in a URL are a few digits. */
function readDigits(text: string): number | undefined {
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return value;
}

export function readNumber(text: string): number | undefined {
  return (text !== "" && text.length <= SAFE_DIGITS ? readDigits(text) : undefined) ?? readDecimal(text);
}

function readDecimal(text: string): number | undefined {
  const mantissa = DECIMAL.exec(text)?.[1];
  if (mantissa === undefined) return undefined;
  const value = Number(text);
  if (mantissa === text && text.length <= SAFE_DIGITS) return value;
  const digits = significantDigits(mantissa);
  if (digits === "") return value;
  if (!Number.isFinite(value) || digits.length > 100) return undefined;
  // Either the shortest spelling of the double or a correctly rounded longer one, as printf gives.
  const spellings = [value.toExponential(), value.toExponential(digits.length - 1)];
  return spellings.some((spelling) => significantDigits(spelling.replace(/^-|e.*/g, "")) === digits)
    ? value
    : undefined;
}

function significantDigits(mantissa: string): string {
  const digits = mantissa.replace(".", "").replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

/** The length is capped because the cost of reading a bigint grows faster than its length. */
export function readBigInt(text: string): bigint | undefined {
  return /^[+-]?\d{1,1000}$/.test(text) ? BigInt(text) : undefined;
}

const BOOLEANS = new Map([
  ...["true", "1", "on", "yes"].map((word) => [word, true] as const),
  ...["false", "0", "off", "no"].map((word) => [word, false] as const),
]);

function readBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text) ?? BOOLEANS.get(text.toLowerCase());
}

function readNull(text: string): null | undefined {
  return text === "null" ? null : undefined;
}

const ISO_DATE =
  /^(\d{4}-\d\d-\d\d)(?:T((?:[01]\d|2[0-3]):\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:Z|([+-]\d\d)(?::?(\d\d))?))?$/i;

/** A date alone is midnight in UTC. Digits past the millisecond are cut, as a `Date` cannot hold them. */
export function readDate(text: string): Date | undefined {
  const parts = ISO_DATE.exec(text);
  if (!parts) return undefined;
  const [, day, time = "00:00", seconds = "00", fraction = "", hours = "+00", minutes = "00"] = parts;
  // `Date` rolls 30 February over into March, so the day has to survive a round trip.
  if (new Date(`${day}T00:00:00Z`).getUTCDate() !== Number(day?.slice(8))) return undefined;
  const date = new Date(`${day}T${time}:${seconds}.${fraction.padEnd(3, "0").slice(0, 3)}${hours}:${minutes}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

export interface Scalar {
  readonly read: (text: string) => unknown;
  /** Rewrites the other spellings that have one meaning to the one that `read` takes. */
  readonly respell?: (text: string) => string;
  /** Text of this shape that `read` refuses has no exact value, so nothing else may guess one. */
  readonly shape: RegExp;
}

/** By zod's name for the type, which for the first three is also JavaScript's. */
export const SCALARS: Readonly<Record<string, Scalar | undefined>> = {
  number: { read: readNumber, shape: DECIMAL },
  bigint: { read: readBigInt, shape: /^[+-]?\d+$/ },
  boolean: { read: readBoolean, shape: /^/ },
  date: { read: readDate, respell: asIsoDate, shape: ISO_DATE },
  null: { read: readNull, shape: /^null$/ },
};

/**
 * Reads text as a scalar of this type, and leaves anything else as it is. With `isPlain`, spaces around it and the rarer
 * spellings are not read, since another member of a union takes them as text.
 */
export function fromText(type: string, isPlain = false): (value: unknown) => unknown {
  const { read, respell = String } = SCALARS[type] ?? {};
  return (value) => {
    if (typeof value !== "string" || !read) return value;
    const plain = read(value);
    const converted = plain !== undefined || isPlain ? plain : read(respell(value.trim()));
    return converted === undefined ? value : converted;
  };
}

/** A replacer for `JSON.stringify`. */
export function bigintAsText(_key: string, value: unknown): unknown {
  return typeof value === "bigint" ? value.toString() : value;
}
