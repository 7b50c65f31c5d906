// Sends a whole body as a plain Express route would, for the middleware that has wrapped the response's methods.
import type { Response } from "express";
import { originalTest } from "../util/original.js";
import { etagOf } from "./etag.js";
import type { Output } from "./output.js";

const isExpressJson = originalTest("json replacer");
const isExpressSend = originalTest("etag fn");
const isExpressRedirect = originalTest("Redirecting to");
const isNodeEnd = originalTest("ERR_HTTP_CONTENT_LENGTH_MISMATCH");
const isNodeWriteHead = originalTest("ERR_HTTP_INVALID_STATUS_CODE");

export function wrapsExpress(res: Response): boolean {
  return !isExpressJson(res.json) || !isExpressSend(res.send);
}

export function wrapsNode(res: Response): boolean {
  return !isNodeEnd(res.end) || !isNodeWriteHead(res.writeHead);
}

/** The value itself, unless `res.json` would not make the checked text of it: it holds a bigint, or has changed since. */
function valueFor(json: unknown, body: string): unknown {
  try {
    if (JSON.stringify(json) === body) return json;
  } catch {
    // A bigint.
  }
  return JSON.parse(body);
}

/** `res.send` tags the final bytes by the app's setting. For this response, the route's setting takes its place. */
function useOwnEtag(res: Response, etag: boolean): void {
  const own = etag ? etagOf : undefined;
  if (res.app.settings["etag fn"] === own) return;
  const settings = Object.create(res.app.settings, { "etag fn": { value: own } });
  const value = Object.create(res.app, { settings: { value: settings } });
  Object.defineProperty(res, "app", { value, configurable: true, writable: true });
}

export function redirect(res: Response, url: string): void {
  if (isExpressRedirect(res.redirect)) res.location(url).setHeader("Content-Length", 0).end();
  else res.redirect(res.statusCode, url);
}

/** The status and the headers are already set. */
export function sendThroughExpress(res: Response, { json }: Output, body: string, etag: boolean): void {
  useOwnEtag(res, etag);
  if (json === undefined) res.send(body);
  else res.json(valueFor(json, body));
}
