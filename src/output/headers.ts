import { validateHeaderName, validateHeaderValue } from "node:http";
import type { CookieOptions, Response } from "express";
import type { ReplyDetails } from "../define/reply.js";
import type { HeaderValue } from "../errors/kind.js";
import { fieldsOf } from "../schema/inspect.js";
import type { Schema } from "../schema/types.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import type { Bag } from "../util/values.js";
import { checked } from "./json.js";

export type WireHeaders = Bag<string | string[]>;

function toWire(value: HeaderValue): string | string[] {
  if (Array.isArray(value)) return value.map(String);
  return value instanceof Date ? value.toUTCString() : String(value);
}

/** Throws for a name or a value that cannot be sent, such as one with a line break. */
export function wireHeaders(headers: Readonly<Bag<unknown>>): WireHeaders {
  const wire: WireHeaders = {};
  for (const [name, value] of Object.entries(headers)) {
    if (value === undefined || value === null) continue;
    const lines = toWire(value as HeaderValue);
    validateHeaderName(name);
    for (const line of [lines].flat()) validateHeaderValue(name, line);
    wire[name] = lines;
  }
  return wire;
}

/** Declared headers are checked under the schema's spelling. Others pass as they are. */
export function checkedHeaders(schema: Schema, headers: Readonly<Bag>, what: string): Awaitable<Bag> {
  const [named, others] = partHeaders(schema, headers);
  return andThen(checked(schema, named, what), (valid) => ({ ...others, ...(valid as Bag) }));
}

/** The headers that a schema names, in its spelling, and the others. */
export function partHeaders(schema: Schema, headers: Readonly<Bag>): [named: Bag, others: Bag] {
  const [named, others]: [Bag, Bag] = [{}, { ...headers }];
  for (const spelling of fieldsOf(schema)?.named.keys() ?? []) {
    const key = Object.keys(others).find((name) => name.toLowerCase() === spelling.toLowerCase());
    if (key === undefined) continue;
    named[spelling] = others[key];
    delete others[key];
  }
  return [named, others];
}

export function setHeaders(res: Response, headers: WireHeaders | undefined): void {
  for (const [name, value] of Object.entries(headers ?? {})) {
    // Middleware may have set these too, and neither of the two may be lost.
    if (/^(set-cookie|vary)$/i.test(name)) res.append(name, value);
    else res.setHeader(name, value);
  }
}

/** Browsers ignore these cookies without `Secure`, and so their removal too. */
function needsSecure(name: string, { sameSite, partitioned }: CookieOptions): boolean {
  return /^__(?:host|secure|http)-/i.test(name) || sameSite === "none" || partitioned === true;
}

/** Has Express write the cookies, which signs them if asked, and takes them back off the response until it is sent. */
export function cookieLines(res: Response, cookies: NonNullable<ReplyDetails["cookies"]>): string[] {
  const earlier = res.getHeader("Set-Cookie");
  res.removeHeader("Set-Cookie");
  try {
    for (const [name, cookie] of Object.entries(cookies)) {
      const { value, ...own } = typeof cookie === "string" || cookie === null ? { value: cookie } : cookie;
      const options = {
        httpOnly: true,
        sameSite: "lax",
        ...(needsSecure(name, own) && { secure: true }),
        ...own,
      } as const;
      if (value === null) res.clearCookie(name, options);
      else res.cookie(name, value, options);
    }
    return [res.getHeader("Set-Cookie") ?? []].flat().map(String);
  } finally {
    if (earlier === undefined) res.removeHeader("Set-Cookie");
    else res.setHeader("Set-Cookie", earlier);
  }
}

const OF_THE_BODY = [
  "Content-Type",
  "Content-Length",
  "Content-Encoding",
  "Content-Disposition",
  "Content-Range",
  "ETag",
  "Last-Modified",
  "Reply-Type",
];

/** Takes away what described a body that will not be sent after all. */
export function clearBodyHeaders(res: Response, status: number): void {
  // A fault must not be cached for as long as the answer would have been.
  if (status >= 500 && /max-?age|public/.test(String(res.getHeader("Cache-Control"))))
    res.removeHeader("Cache-Control");
  for (const name of OF_THE_BODY) if (res.hasHeader(name)) res.removeHeader(name);
}
