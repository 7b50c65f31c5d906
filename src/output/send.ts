import type { Response } from "express";
import type { Awaitable } from "../util/awaitable.js";
import { etagOf, isFresh } from "./etag.js";
import { setHeaders } from "./headers.js";
import type { Output } from "./output.js";

/** Kept from the start, so that a test's fake timers cannot hold responses back. */
const afterThisTurn = setImmediate;

function end(res: Response, body: string, length: number, onError: (error: unknown) => void): void {
  try {
    // All ASCII: Node can then copy the characters without encoding them.
    if (!res.writableEnded) res.end(body, length === body.length ? "latin1" : "utf8");
  } catch (error) {
    onError(error);
  }
}

/**
 * Writes straight to the response: `res.json` and `res.send` would cost about as much as all the rest.
 * A whole body leaves at the end of this turn of the event loop. A busy server then handles all its waiting requests
 * before it writes any answer, which is much faster than going back and forth. An idle one has nothing to wait for.
 */
export function send(
  res: Response,
  output: Output,
  etag: boolean,
  onLateError: (error: unknown) => void,
): Awaitable<void> {
  const { status, type, body } = output;
  if (output.headers) setHeaders(res, output.headers);
  if (output.write) {
    res.statusCode = status;
    return output.write(res);
  }
  if (body === undefined) {
    res.writeHead(status, status === 204 || status === 304 ? {} : { "Content-Length": 0 });
    return void res.end();
  }
  if (etag && status === 200) {
    if (!res.hasHeader("ETag")) res.setHeader("ETag", etagOf(body));
    if (isFresh(res.req, res.getHeader("ETag"))) {
      res.writeHead(304);
      return void res.end();
    }
  }
  const length = Buffer.byteLength(body);
  const ownType = output.headers && Object.keys(output.headers).some((name) => name.toLowerCase() === "content-type");
  res.writeHead(status, ownType ? { "Content-Length": length } : { "Content-Type": type, "Content-Length": length });
  afterThisTurn(end, res, body, length, onLateError);
}
