import type { IncomingMessage } from "node:http";
import type { Fields } from "../schema/inspect.js";
import { type Bag, bag } from "../util/values.js";
import { decodeStrictly } from "./charset.js";
import { append } from "./fields.js";
import { spellingOfField, splitHeader } from "./spelling.js";

/** Of two credentials, neither may be picked, and nor may they be joined. */
const CREDENTIAL = /authorization$|key$|token$|secret$|signature$/;

/** Node joins repeated lines with commas, or keeps only the first. This gives them all, if there are several. */
function linesOf(req: IncomingMessage, name: string, value: string): string | string[] {
  const { rawHeaders } = req;
  let lines = 0;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]?.length === name.length && rawHeaders[at]?.toLowerCase() === name) lines++;
  }
  if (lines < 2) return value;
  // Not `headersDistinct`: on some Node versions it throws if any header is named `constructor`.
  const distinct = rawHeaders.filter((_, at) => at % 2 === 1 && rawHeaders[at - 1]?.toLowerCase() === name);
  // Middleware that rewrote the header has the last word.
  return distinct[0] === value || distinct.join(", ") === value ? distinct : value;
}

/** Node reads headers as Latin-1, and the HTML standard sends an event's id as UTF-8. */
function asUtf8(text: string): string {
  return /[\u0100-\uffff]/.test(text) ? text : (decodeStrictly(Buffer.from(text, "latin1"), "utf-8") ?? text);
}

/** Makes a reader of the headers that a schema names, under the schema's spelling. */
export function headerReader({ named, open }: Fields): (req: IncomingMessage) => Bag {
  const readers = [...named].map(([key, field]) => {
    const name = key.toLowerCase();
    const spelling = spellingOfField("headers", field);
    const keepsLines = name !== "cookie" && (spelling !== undefined || CREDENTIAL.test(name));
    const read = (req: IncomingMessage): unknown => {
      const sent = req.headers[name];
      const value = name === "last-event-id" && typeof sent === "string" ? asUtf8(sent) : sent;
      if (typeof value !== "string") return Array.isArray(value) ? value : undefined;
      const lines = keepsLines ? linesOf(req, name, value) : value;
      const isList = spelling === "commas" && (Array.isArray(lines) || value.includes(","));
      return isList ? splitHeader([lines].flat().join(",")) : lines;
    };
    return { key, name, read };
  });
  return (req) => {
    const headers = open ? Object.assign(bag(), req.headers) : bag();
    for (const { key, name, read } of readers) {
      const value = read(req);
      if (open) delete headers[name];
      if (value !== undefined) headers[key] = value;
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

/**
 * A browser sends a name once for each path and domain that has it, the most specific first. That one counts, unless the
 * name is among `lists`.
 */
export function readCookies(header: string | undefined, lists?: ReadonlySet<string>): Bag {
  const cookies = bag();
  for (const pair of header?.split(";") ?? []) {
    const equals = pair.indexOf("=");
    const name = pair.slice(0, equals).trim();
    if (equals > 0 && name !== "__proto__" && (cookies[name] === undefined || lists?.has(name))) {
      append(cookies, name, decodeCookie(pair.slice(equals + 1).trim()));
    }
  }
  return cookies;
}
