// Keeps credentials, cookies, query values and secret fields out of log lines.
import type { IncomingMessage } from "node:http";
import { unescape as percentDecoded } from "node:querystring";
import { isApiError, isErrorKind } from "../errors/kind.js";
import { fireAndForget } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { type Bag, clip, describe, isObject, isPlainObject } from "../util/values.js";
import { blanker, HIDDEN } from "./blank.js";

const SECRET_NAME =
  /pass|pwd|secret|token|auth(?!or$|or[^i])|credential|cookie|session|signature|key$|card|cvv|cvc|ssn|otp|^pin$/i;

/** What a route knows of a request's secrets, beyond the request itself. */
export interface Exposed {
  /** Headers that the route's guards read, in lower case. */
  readonly credentialHeaders: readonly string[];
  /** The path's parameters and the body, as they came and as they were validated. */
  readonly values: readonly unknown[];
  /** The names in `logBody.redact`. */
  readonly redact: readonly string[];
}

/** A property of a user's value, whose getter may throw. */
function read(value: unknown, key: string): unknown {
  try {
    return (value as Bag)[key];
  } catch {
    return undefined;
  }
}

function entriesOf(value: unknown): Iterable<readonly [unknown, unknown]> {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return value.entries();
  return isObject(value) && !ArrayBuffer.isView(value) ? Object.keys(value).map((key) => [key, read(value, key)]) : [];
}

/** The text and numbers at any depth under a secret's name. It loops, since a body may nest deeper than the stack. */
function secretValues(values: readonly unknown[], isSecret: (name: string) => boolean): string[] {
  // A set's loop reaches what is added during it, and each object once.
  const [open, secret] = [new Set(values), new Set<unknown>()];
  for (const value of open) {
    // An instance that a transform has loaded may lead to a whole database client.
    if (!Array.isArray(value) && !isPlainObject(value) && !(value instanceof Map)) continue;
    for (const [key, item] of entriesOf(value)) (typeof key === "string" && isSecret(key) ? secret : open).add(item);
  }
  for (const value of secret) for (const [, item] of entriesOf(value)) secret.add(item);
  return [...secret].filter((value) => ["string", "number", "bigint"].includes(typeof value)).map(String);
}

/** A credential, and what a verifier may take out of it: Basic's name and password, or the claims of a JWT. */
function partsOf(credential: string): string[] {
  const texts = credential.split(".", 5).map((part) => Buffer.from(part, "base64").toString());
  const pairs = texts.filter((text) => !text.includes("\uFFFD")).map((text) => /^([^:]*):(.*)/s.exec(text) ?? [text]);
  return [credential, ...pairs.flat()];
}

/** A request's query values, cookies, credentials and secret fields. */
export function secretsOf(
  req: IncomingMessage & { originalUrl?: string },
  { credentialHeaders, values, redact }: Exposed,
): string[] {
  const names = new Set(redact.map((name) => name.toLowerCase()));
  const isSecret = (name: string): boolean => SECRET_NAME.test(name) || names.has(name.toLowerCase());
  const [, login = "", query = ""] = /^(?:\w+:\/\/([^/]*)@)?[^?]*\??(.*)/s.exec(req.originalUrl ?? req.url ?? "") ?? [];
  const sent = [...query.split("&"), ...(req.headers.cookie ?? "").split(";"), ...login.split(":")]
    .map((pair) => pair.slice(pair.indexOf("=") + 1).trim())
    .flatMap((value) => [value, percentDecoded(value), percentDecoded(value.replaceAll("+", " "))])
    // A cookie may be quoted or signed.
    .flatMap((value) => [value, value.replace(/^"(.*)"$|^s:(.*)\.[^.]*$/s, "$1$2")])
    // Most of these are no secrets, and short ones would blank out ordinary words and numbers.
    .filter(({ length }) => length >= 4);
  const credentials = Object.entries(req.headers).flatMap(([name, value]) => {
    if (typeof value !== "string" || name === "cookie" || !(isSecret(name) || credentialHeaders.includes(name)))
      return [];
    const token = value.slice(value.indexOf(" ") + 1).trim();
    return [...partsOf(token), name.endsWith("authorization") ? token : value];
  });
  return [...sent, ...credentials, ...secretValues(values, isSecret)];
}

const MOST_ERRORS = 20;

/** The errors within one. A connection that failed on several addresses has its reasons there, and no message. */
function reasonsIn(error: object): unknown[] {
  const list = Array.isArray(error) ? error : read(error, "errors");
  if (read(error, "name") === "SuppressedError") return [read(error, "error"), read(error, "suppressed")];
  if (!Array.isArray(list)) return [];
  return list.slice(0, 10).filter((one) => isError(one) || read(error, "name") === "AggregateError");
}

/** Drizzle quotes a failed query's values. One word that is longer than a UUID may well be a hash or a token. */
function hashesIn(error: object): string[] {
  const params = read(error, "params");
  return Array.isArray(params) ? params.filter((one) => typeof one === "string" && /^\S{40,}$/.test(one)) : [];
}

function withCauses({ stack, cause }: Bag): string {
  return cause ? `${stack}\ncaused by: ${withCauses(cause as Bag)}` : String(stack);
}

/**
 * What is logged of an error: its name, message, code, stack, causes and `errors`. Other properties are left out,
 * since HTTP clients and body parsers keep whole requests in them. It never throws.
 */
export function describeError(thrown: unknown, secrets: readonly string[] = []): Bag {
  const blank = blanker(secrets);
  const seen = new Set<unknown>();
  const isNew = (error: unknown): boolean => error !== undefined && !seen.has(error) && seen.size < MOST_ERRORS;

  const fill = (described: Bag, error: unknown): void => {
    if (typeof error !== "object" || error === null) {
      const text = typeof error === "string" ? JSON.stringify(error) : describe(error);
      described.message = isErrorKind(error) ? `The kind "${error.code}" was not called` : blank(text);
      described.stack = `NonError: ${described.message}`;
      return;
    }
    const [name, message, code, stack, cause] = ["name", "message", "code", "stack", "cause"].map((key) =>
      read(error, key),
    );
    // A class's name is no secret, even if the query has `level=error`.
    if (typeof name === "string") described.name = name === error.constructor?.name ? name : blank(name);
    else if (isApiError(error)) described.name = "ApiError";
    const text = typeof message === "string" ? message : `An object with ${Object.keys(error).slice(0, 20).join(", ")}`;
    const hashes = hashesIn(error);
    described.message = (hashes.length > 0 ? blanker([...secrets, ...hashes]) : blank)(text);
    if (typeof code === "string" || typeof code === "number")
      described.code = blank(`${code}`) === `${code}` ? code : blank(`${code}`);
    if (isNew(cause)) described.cause = visit(cause);
    const errors = reasonsIn(error).flatMap((one) => (isNew(one) ? [visit(one)] : []));
    if (errors.length > 0) described.errors = errors;
    described.message ||= errors.map((one) => one.message).join("; ");
    // The stack starts with the message, where users' text may pose as frames.
    const frames = typeof stack === "string" ? (stack.replace(text, "").match(/^[ \t]+at .*/gm) ?? []) : [];
    // Of a cause, pino keeps only the message and the stack, and a terminal shows only the stack. So that has it all.
    described.stack = [
      `${described.name}: ${described.message}`,
      ...(frames.length > 0 ? [blank(frames.join("\n"))] : []),
      ...("code" in described ? [`    code: ${described.code}`] : []),
      ...errors.map((one) => `    including: ${withCauses(one).replaceAll("\n", "\n    ")}`),
    ].join("\n");
  };
  const visit = (error: unknown): Bag => {
    seen.add(error);
    // Without a prototype, pino takes the type from `name` rather than calling it Object.
    const described: Bag = Object.create(null);
    Object.assign(described, { name: "NonError", message: "It cannot be read", stack: "NonError: It cannot be read" });
    fireAndForget(() => fill(described, error));
    return described;
  };
  return visit(thrown);
}

/** An error, or what `describeError` made of one, as one text. */
export function traceOf(error: unknown): string {
  const isDescribed = typeof read(error, "stack") === "string" && Object.getPrototypeOf(error) === null;
  return withCauses(isDescribed ? (error as Bag) : describeError(error));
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
