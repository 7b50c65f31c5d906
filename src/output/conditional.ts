// Decides every 304, 206, 412 and 416, by sections 8.8, 13 and 14 of RFC 9110.
import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { PreconditionFailed, RangeNotSatisfiable } from "../errors/standard.js";
import type { FileBody, ReadyAnswer } from "./answer.js";
import { headerOf } from "./headers.js";

/** Any other method has had its effect by the time that there is an answer, so its conditions are the handler's. */
const READS = ["GET", "HEAD", "QUERY"];

/** Weak, because compression may change the bytes. */
export function etagOf(body: string | Uint8Array): string {
  return `W/"${createHash("sha1").update(body).digest("base64url")}"`;
}

/** Whether a list holds a tag. A comma within quotes belongs to its tag, and a weak one does not promise equal bytes. */
function listsTag(list: string, etag: string | undefined, comparison: "weak" | "strong"): boolean {
  if (list === "*") return true;
  if (etag === undefined || (comparison === "strong" && etag.startsWith("W/"))) return false;
  const opaque = (tag: string): string => (comparison === "weak" && tag.startsWith("W/") ? tag.slice(2) : tag);
  return list.match(/(?:W\/)?"[^"]*"?|[^\s,]+/g)?.some((tag) => opaque(tag) === opaque(etag)) ?? false;
}

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const DATE_FORMS = [
  /^[A-Z][a-z]{2}, (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>[\d:]{8}) GMT$/,
  /^[A-Z][a-z]{2,5}day, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>[\d:]{8}) GMT$/,
  /^[A-Z][a-z]{2} (?<month>\w{3}) (?<day>[ \d]\d) (?<time>[\d:]{8}) (?<year>\d{4})$/,
];

/** `NaN` for anything but an HTTP date. `Date.parse` would take almost any text, and some of it as local time. */
function timeOf(text = ""): number {
  const parts = DATE_FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  const { day = "", month = "", year = "", time = "" } = parts ?? {};
  // Two digits stand for the latest such year that is no more than fifty years ahead.
  const latest = new Date().getUTCFullYear() + 50;
  const fullYear = year.length === 2 ? latest - ((latest - Number(year)) % 100) : year;
  const monthNumber = String(MONTHS.indexOf(month) + 1).padStart(2, "0");
  const date = new Date(`${fullYear}-${monthNumber}-${day.replace(" ", "0")}T${time}Z`);
  return parts && date.getUTCDate() === Number(day) ? date.getTime() : Number.NaN;
}

/** A header that is given twice does not count. Node keeps only its first line. */
function timeIn({ headers, rawHeaders }: IncomingMessage, name: "if-modified-since" | "if-unmodified-since"): number {
  if (headers[name] === undefined) return Number.NaN;
  const lines = rawHeaders.filter((text, at) => at % 2 === 0 && text.toLowerCase() === name);
  return lines.length > 1 ? Number.NaN : timeOf(headers[name]);
}

/** The status that a request's conditions make of an answer. `header` looks at that answer. */
export function statusUnder(
  req: IncomingMessage,
  status: number,
  header: (name: string) => string | undefined,
): number {
  if (status !== 200 || !READS.includes(req.method ?? "")) return status;
  const { "if-match": match, "if-none-match": noneMatch } = req.headers;
  const [etag, modified] = [header("etag"), Date.parse(header("last-modified") ?? "")];
  if (match === undefined ? modified > timeIn(req, "if-unmodified-since") : !listsTag(match, etag, "strong"))
    return 412;
  const isCurrent =
    noneMatch === undefined ? modified <= timeIn(req, "if-modified-since") : listsTag(noneMatch, etag, "weak");
  return isCurrent ? 304 : status;
}

/** Whether `If-Range` names exactly these bytes. A file may change twice within the second that its date names. */
function isSameVersion(version: string, etag: string | undefined, modified: string | undefined): boolean {
  if (version === etag) return !etag.startsWith("W/");
  return version === modified && timeOf(modified) + 1000 <= Date.now();
}

type Range = [start: number, end: number];

/** The ranges that lie in the file, with those that touch joined. `undefined` if the header is to be ignored. */
function rangesIn(header: string, size: number): Range[] | undefined {
  if (header.slice(0, 6).toLowerCase() !== "bytes=") return undefined;
  const specs = header
    .slice(6)
    .split(",")
    .map((spec) => spec.trim())
    .filter(Boolean);
  const ranges: Range[] = [];
  for (const spec of specs) {
    const [, first = "", last = ""] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
    const [start, end] = first
      ? [Number(first), last ? Number(last) : Number.POSITIVE_INFINITY]
      : [size - Number(last), size];
    // A suffix that is longer than the file means all of it.
    if (!(first || last) || start < 0 || end < start) return undefined;
    if (start < size) ranges.push([start, Math.min(end, size - 1)]);
  }
  const joined: Range[] = [];
  for (const range of ranges.sort(([a], [b]) => a - b)) {
    const before = joined.at(-1);
    if (before && range[0] <= before[1] + 1) before[1] = Math.max(before[1], range[1]);
    else joined.push(range);
  }
  return specs.length > 0 ? joined : undefined;
}

/** The one range that is asked for, or else the whole file. */
function partOf(answer: ReadyAnswer, { size, slice }: FileBody, res: ServerResponse): ReadyAnswer {
  const { method, headers } = res.req;
  const header = (name: string): string | undefined => headerOf(answer, res, name);
  const version = headers["if-range"];
  const mayBePart =
    answer.status === 200 &&
    (method === "GET" || method === "QUERY") &&
    (version === undefined || isSameVersion(String(version), header("etag"), header("last-modified")));
  const ranges = mayBePart ? rangesIn(headers.range ?? "", size) : undefined;
  if (ranges?.length === 0) throw RangeNotSatisfiable({ headers: { "Content-Range": `bytes */${size}` } });
  const range = ranges?.length === 1 ? ranges[0] : undefined;
  const [start, end] = range ?? [0, size - 1];
  const caching = header("cache-control");
  return {
    ...answer,
    status: range ? 206 : answer.status,
    headers: {
      ...answer.headers,
      "Content-Length": String(end + 1 - start),
      ...(range && {
        "Content-Range": `bytes ${start}-${end}/${size}`,
        // compression() would encode the part, and leave it under the positions of the plain bytes.
        "Cache-Control": caching?.includes("no-transform") ? caching : `${caching}, no-transform`,
      }),
    },
    body: slice(start, end),
  };
}

/** What the request's conditions and range make of a file, or of a whole body under `etag: true`. Throws a 412 or a 416. */
export function conditional(given: ReadyAnswer, res: ServerResponse): ReadyAnswer {
  const { body } = given;
  const isUntagged = body?.kind === "whole" && headerOf(given, res, "etag") === undefined;
  const answer = isUntagged ? { ...given, implied: { ...given.implied, ETag: etagOf(body.content) } } : given;
  const status = statusUnder(res.req, answer.status, (name) => headerOf(answer, res, name));
  if (status === 412 && answer.status === 200) throw PreconditionFailed();
  if (status === 304) return { ...answer, status };
  return body?.kind === "file" ? partOf(answer, body, res) : answer;
}
