// Chooses among the forms that a response offers with `as`.
import type { Response } from "express";
import { NotAcceptable } from "../errors/standard.js";
import type { DeclaredResponse } from "../table/responses.js";
import { describe } from "../util/values.js";
import { etagOf, isFresh } from "./etag.js";
import type { Output } from "./output.js";

const JSON_MEDIA = "application/json";

/** The offered type that `Accept` prefers, or `undefined` for JSON. Throws the 406 if it allows none. */
export function negotiate(offered: readonly string[], res: Response): string | undefined {
  res.vary("Accept");
  const types = [JSON_MEDIA, ...offered];
  // A range with parameters matches only a type that has them, and many clients name the charset.
  const spelled = types.map((type) => `${type}; charset=utf-8`);
  const chosen = types[spelled.indexOf(res.req.accepts(spelled) || "")];
  if (!chosen) throw NotAcceptable({ message: `Accept allows none of these: ${types.join(", ")}` });
  return chosen === JSON_MEDIA ? undefined : chosen;
}

function sendBytes(res: Response, bytes: Uint8Array, type: string, etag: boolean): void {
  if (etag && res.statusCode === 200) {
    if (!res.hasHeader("ETag")) res.setHeader("ETag", etagOf(bytes));
    if (isFresh(res.req, res.getHeader("ETag"))) return void res.status(304).end();
  }
  if (!res.hasHeader("Content-Type")) res.setHeader("Content-Type", type);
  res.setHeader("Content-Length", bytes.length).end(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
}

/** A JSON output in the form that the request asks for. */
export async function represent(
  json: Output,
  as: NonNullable<DeclaredResponse["as"]>,
  etag: boolean,
  res: Response,
): Promise<Output> {
  const type = negotiate(Object.keys(as), res);
  if (type === undefined) return json;
  const { status, data } = json;
  const body = await as[type]?.(data as never);
  const headers = {
    ...json.headers,
    "Reply-Type": typeof body === "string" ? "text" : "binary",
    "X-Content-Type-Options": "nosniff",
  };
  if (typeof body === "string") return { status, headers, data, type: `${type}; charset=utf-8`, body };
  if (body instanceof Uint8Array) return { status, headers, data, write: (res) => sendBytes(res, body, type, etag) };
  throw new TypeError(`The function for "${type}" returned ${describe(body)}. It has to return a string or bytes.`);
}
