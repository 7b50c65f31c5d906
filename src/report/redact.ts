// Keeps credentials, cookies and query values out of log lines.
import type { IncomingMessage } from "node:http";
import { isApiError, isErrorKind } from "../errors/kind.js";
import { type Bag, clip, describe, isObject } from "../util/values.js";

const HIDDEN = "[redacted]";
const SECRET_NAME =
  /pass|pwd|secret|token|auth(?!or$|or[^i])|credential|cookie|session|signature|key$|card|cvv|cvc|ssn|otp|^pin$/i;
/** Shorter values would blank out ordinary words and numbers, and can hardly be secrets. */
const SHORTEST_SECRET = 4;

function decoded(text: string): string {
  return new URLSearchParams(`v=${text.replaceAll("&", "%26")}`).get("v") ?? text;
}

/** What a route knows of a request's secrets, beyond the request itself. */
export interface Exposed {
  /** Headers that the route's guards read, in lower case. */
  readonly credentialHeaders: readonly string[];
  /** The path's parameters and the body, as they came and as they were validated. */
  readonly values: readonly unknown[];
  /** The names in `logBody.redact`. */
  readonly redact: readonly string[];
}

/** A request's query values, cookies and credentials, in each spelling that an error's message may repeat. */
export function secretsOf(req: IncomingMessage & { originalUrl?: string }, { credentialHeaders }: Exposed): string[] {
  const url = req.originalUrl ?? req.url ?? "";
  const query = url.includes("?") ? url.slice(url.indexOf("?") + 1) : "";
  const pairs = [...query.split("&"), ...(req.headers.cookie ?? "").split(";")];
  const values = pairs.map((pair) => pair.slice(pair.indexOf("=") + 1).trim());
  for (const [name, value] of Object.entries(req.headers)) {
    if (typeof value !== "string" || !(SECRET_NAME.test(name) || credentialHeaders.includes(name))) continue;
    const token = value.slice(value.indexOf(" ") + 1);
    const basic = /^basic /i.test(value) ? Buffer.from(token, "base64").toString() : "";
    values.push(token, basic.slice(basic.indexOf(":") + 1));
  }
  const spellings = new Set(values.flatMap((value) => [value, decoded(value)]));
  return [...spellings].filter(({ length }) => length >= SHORTEST_SECRET).sort((a, b) => b.length - a.length);
}

/**
 * What is logged of an error: its name, message, code, stack and causes. Other properties are left out,
 * since HTTP clients and body parsers keep whole requests in them.
 */
export function describeError(error: unknown, secrets: readonly string[] = [], depth = 0): Bag {
  const scrub = (text: string): string => secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
  // Without a prototype, pino takes the type from `name` rather than calling it Object.
  const described: Bag = Object.create(null);
  if (isErrorKind(error))
    return Object.assign(described, { name: "NonError", message: `The kind "${error.code}" was not called` });
  if (!isObject(error)) return Object.assign(described, { name: "NonError", message: scrub(String(describe(error))) });
  const { name = isApiError(error) ? "ApiError" : "NonError", message, code, stack, cause } = error;
  described.name = name;
  described.message = typeof message === "string" ? scrub(message) : `An object with ${Object.keys(error).join(", ")}`;
  if (typeof code === "string" || typeof code === "number") described.code = code;
  const frames = typeof stack === "string" ? stack.split("\n").filter((line) => /^\s+at /.test(line)) : [];
  const quoted = typeof message === "string" ? message : "";
  described.stack = [`${name}: ${described.message}`, ...frames.filter((line) => !quoted.includes(line))].join("\n");
  if (cause !== undefined && depth < 5) described.cause = describeError(cause, secrets, depth + 1);
  // A connection that failed on several addresses has an empty message, and its reasons here.
  if ((error instanceof AggregateError || name === "AggregateError") && Array.isArray(error.errors) && depth < 5) {
    described.errors = error.errors.slice(0, 10).map((one) => describeError(one, secrets, depth + 1));
  }
  return described;
}

const MOST_LOGGED_ITEMS = 100;

/** A copy of a parsed body that is safe, and small enough, to log. `names` are in lower case. */
export function redactBody(value: unknown, names: ReadonlySet<string>, depth = 0): unknown {
  if (typeof value === "string" || typeof value === "bigint") return clip(String(value), 1000);
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if (value instanceof Blob) return `[file, ${value.size} bytes]`;
  if (value instanceof Uint8Array) return `[${value.length} bytes]`;
  if (depth >= 8) return "[nested]";
  const entries = Object.entries(value);
  const kept = entries.slice(0, MOST_LOGGED_ITEMS).map(([key, item]): [string, unknown] => {
    const secret = SECRET_NAME.test(key) || names.has(key.toLowerCase());
    return [clip(key), secret ? HIDDEN : redactBody(item, names, depth + 1)];
  });
  if (entries.length > kept.length) kept.push(["…", `[${entries.length - kept.length} more]`]);
  return Array.isArray(value) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
}
