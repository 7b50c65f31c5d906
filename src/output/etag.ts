import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";

/** Weak, because compression may change the bytes. */
export function etagOf(body: string | Uint8Array): string {
  return `W/"${createHash("sha1").update(body).digest("base64url")}"`;
}

/** Whether a list of entity tags, as in `If-None-Match`, holds this one. */
function listsTag(header: string, etag: unknown): boolean {
  const bare = (tag: string): string => tag.trim().replace(/^W\//, "");
  return header === "*" || (typeof etag === "string" && header.split(",").some((tag) => bare(tag) === bare(etag)));
}

/** The same by strong comparison, which `If-Match` and `If-Range` ask for: a weak tag does not promise equal bytes. */
export function listsStrongTag(header: string, etag: unknown): boolean {
  return typeof etag === "string" && !etag.startsWith("W/") && header.split(",").some((tag) => tag.trim() === etag);
}

/** Whether the client's copy is current. */
export function isFresh({ method, headers }: IncomingMessage, etag: unknown, modified?: unknown): boolean {
  if (method !== "GET" && method !== "HEAD") return false;
  if (headers["if-none-match"]) return listsTag(headers["if-none-match"], etag);
  return Date.parse(String(modified)) <= Date.parse(headers["if-modified-since"] ?? "");
}
