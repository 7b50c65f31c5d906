import { keepsDigits } from "../schema/digits.js";
import type { Schema } from "../schema/types.js";
import type { ResolvedLimits } from "../table/limits.js";
import { type Bag, clip } from "../util/values.js";
import { withDigits } from "./digits.js";
import { malformed, tooMany } from "./refuse.js";
import { readText } from "./text.js";

/** JSON starts with an ASCII character and holds no raw NUL, so a zero among its first two bytes can only be UTF-16. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes[0] === 0) return bytes[1] ? "utf-16be" : undefined;
  return bytes[1] === 0 ? "utf-16le" : undefined;
}

/**
 * Refuses a value that is too deep or has a `__proto__` key, and counts its keys.
 * zod would overflow the stack on the first, and drop the second or hand it on to code that merges objects.
 */
export function inspectValue(value: unknown, limits: ResolvedLimits, what: string, depth = 1): number {
  if (typeof value !== "object" || value === null) return 0;
  if (depth > limits.depth) throw tooMany(what, "depth", limits);
  let keys = 0;
  if (Array.isArray(value)) {
    for (const item of value) if (typeof item === "object") keys += inspectValue(item, limits, what, depth + 1);
    return keys;
  }
  for (const key in value) {
    if (key === "__proto__") throw malformed(`${what} has the key "__proto__", which is not allowed`);
    const member = (value as Bag)[key];
    keys += typeof member === "object" ? 1 + inspectValue(member, limits, what, depth + 1) : 1;
  }
  return keys;
}

const QUOTE = 34;
const SPACE = 32;

/** At least the number of keys in valid JSON: a string that holds `":` is counted too. */
function mostKeysIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf(":"); at !== -1; at = text.indexOf(":", at + 1)) {
    const before = text.charCodeAt(at - 1);
    if (before === QUOTE || before <= SPACE) count++;
  }
  return count;
}

/** The first key that valid JSON gives twice in one object. */
function repeatedKeyIn(text: string): string | undefined {
  const open: Set<string>[] = [];
  let [start, end] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const sign = text[at];
    if (sign === "{") open.push(new Set());
    else if (sign === "}") open.pop();
    else if (sign === '"') {
      for (start = at++; text[at] !== '"'; at++) if (text[at] === "\\") at++;
      end = at + 1;
    } else if (sign === ":") {
      const key: string = JSON.parse(text.slice(start, end));
      if (open.at(-1)?.has(key)) return key;
      open.at(-1)?.add(key);
    }
  }
  return undefined;
}

export function readJson(
  bytes: Buffer,
  charset: string | undefined,
  limits: ResolvedLimits,
  schema?: Schema,
  what = "The body",
): unknown {
  return parseJson(readText(bytes, unmarkedUtf16(bytes) ?? charset, what), limits, schema, what);
}

/** `schema` says whether long numbers need their digits kept. Blank text is `undefined`. */
export function parseJson(text: string, limits: ResolvedLimits, schema: Schema | undefined, what: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (text.trim() === "") return undefined;
    throw malformed(`${what} is not valid JSON: ${clip((error as Error).message, 200)}`);
  }
  // `JSON.parse` keeps the last of two equal keys without a word. The slow search runs only when the counts differ.
  const repeated = inspectValue(value, limits, what) === mostKeysIn(text) ? undefined : repeatedKeyIn(text);
  if (repeated !== undefined) throw malformed(`${what} gives the key "${clip(repeated)}" twice in one object`);
  return schema && keepsDigits(schema) ? withDigits(value, text, schema) : value;
}
