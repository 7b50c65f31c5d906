import type { Response } from "express";
import type { Awaitable } from "../awaitable.js";
import { etagOf, isFresh } from "./etag.js";
import { setHeaders } from "./headers.js";
import type { Output } from "./output.js";

/** Writes straight to the response: `res.json` and `res.send` would cost about as much as all the rest. */
export function send(res: Response, output: Output, etag: boolean): Awaitable<void> {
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
  // All ASCII: Node can then copy the characters without encoding them.
  res.end(body, length === body.length ? "latin1" : "utf8");
}
