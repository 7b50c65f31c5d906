import type { IncomingMessage } from "node:http";
import type { Fields } from "../schema/inspect.js";
import { type Bag, bag } from "../util/values.js";
import { append } from "./fields.js";

/** Node joins repeated lines with commas, or keeps only the first. Here they stay apart, as repeated keys. */
function linesOf(req: IncomingMessage, name: string): string | string[] | undefined {
  const value = req.headers[name];
  if (typeof value !== "string") return Array.isArray(value) ? value : undefined;
  const { rawHeaders } = req;
  let lines = 0;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]?.length === name.length && rawHeaders[at]?.toLowerCase() === name) lines++;
  }
  if (lines < 2 || name === "cookie") return value;
  // Not `headersDistinct`: on some Node versions it throws if any header is named `constructor`.
  const distinct = rawHeaders.filter((_, at) => at % 2 === 1 && rawHeaders[at - 1]?.toLowerCase() === name);
  // Middleware that rewrote the header has the last word.
  return distinct[0] === value || distinct.join(", ") === value ? distinct : value;
}

/** Makes a reader of the headers that a schema names, under the schema's spelling. */
export function headerReader({ named, open }: Fields): (req: IncomingMessage) => Bag {
  const names = [...named.keys()].map((spelling) => [spelling, spelling.toLowerCase()] as const);
  return (req) => {
    const headers = open ? Object.assign(bag(), req.headers) : bag();
    for (const [spelling, name] of names) {
      const value = linesOf(req, name);
      if (open) delete headers[name];
      if (value !== undefined) headers[spelling] = value;
    }
    return headers;
  };
}

/** Cookies have no standard encoding, so one that is not valid percent-encoding is taken as it is. */
function decodeCookie(text: string): string {
  const bare = text.length > 1 && text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1) : text;
  try {
    return decodeURIComponent(bare);
  } catch {
    return bare;
  }
}

export function readCookies(header: string | undefined): Bag {
  const cookies = bag();
  for (const pair of header?.split(";") ?? []) {
    const equals = pair.indexOf("=");
    const name = pair.slice(0, equals).trim();
    if (equals > 0 && name !== "__proto__") append(cookies, name, decodeCookie(pair.slice(equals + 1).trim()));
  }
  return cookies;
}
