import type { Response } from "express";
import type { Awaitable } from "../util/awaitable.js";
import { afterThisTurn } from "../util/timers.js";
import { etagOf, isFresh } from "./etag.js";
import { setHeaders } from "./headers.js";
import type { Output } from "./output.js";
import { sendThroughExpress, wrapsExpress, wrapsNode } from "./wrapped.js";

type OnError = (error: unknown) => void;

function end(res: Response, body: string, length: number, onError: OnError): void {
  try {
    // All ASCII: Node can then copy the characters without encoding them.
    if (!res.writableEnded) res.end(body, length === body.length ? "latin1" : "utf8");
  } catch (error) {
    onError(error);
  }
}

/** Node forgets headers that go straight to `writeHead`, and a logger may want to read them. One listener is Node's. */
function isListenedTo(res: Response): boolean {
  return res.listenerCount("finish") > 1 || res.listenerCount("close") > 0;
}

function typeOf({ headers, type }: Output): string | undefined {
  return headers && Object.keys(headers).some((name) => name.toLowerCase() === "content-type") ? undefined : type;
}

/**
 * Sends a whole body past `res.json` and `res.send`, which would cost about as much as all the rest.
 * Unless something can tell, it leaves at the end of this turn of the event loop. A busy server then handles all its
 * waiting requests before it writes any answer, which is much faster than going back and forth.
 */
export function sendDirectly(res: Response, output: Output, etag: boolean, onLateError: OnError): void {
  const { status, body = "" } = output;
  res.statusCode = status;
  if (etag && status === 200) {
    if (!res.hasHeader("ETag")) res.setHeader("ETag", etagOf(body));
    if (isFresh(res.req, res.getHeader("ETag"))) {
      res.statusCode = 304;
      return void res.end();
    }
  }
  const length = Buffer.byteLength(body);
  const type = typeOf(output);
  const isWrapped = wrapsNode(res);
  if (isWrapped || type === undefined || isListenedTo(res)) {
    if (type !== undefined) res.setHeader("Content-Type", type);
    res.setHeader("Content-Length", length);
    if (isWrapped) return void (res.req.method === "HEAD" ? res.end() : res.end(body, "utf8"));
    res.writeHead(status);
  } else res.writeHead(status, { "Content-Type": type, "Content-Length": length });
  afterThisTurn(end, res, body, length, onLateError);
}

export function send(res: Response, output: Output, etag: boolean, onLateError: OnError): Awaitable<void> {
  const { status, body } = output;
  if (output.headers) setHeaders(res, output.headers);
  res.status(status);
  if (output.write) return output.write(res);
  if (body === undefined) {
    if (status !== 204 && status !== 304) res.setHeader("Content-Length", 0);
    return void res.end();
  }
  if (!wrapsExpress(res)) return sendDirectly(res, output, etag, onLateError);
  const type = typeOf(output);
  if (type !== undefined) res.setHeader("Content-Type", type);
  sendThroughExpress(res, output, body, etag && status === 200);
}
