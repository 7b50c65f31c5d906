// Readies an Express app for `serve`.
import { executionAsyncResource } from "node:async_hooks";
import { IncomingMessage, ServerResponse } from "node:http";
import type { Express, Request, Response } from "express";
import { EXCHANGE, exchangeFor } from "../request/exchange.js";
import type { Reporting } from "../request/reporting.js";

/**
 * Classes whose instances are born with the app's prototypes. Express would otherwise swap them in for each
 * request, which makes every later use of the two objects slow.
 */
export function classesFor(app: Express): {
  IncomingMessage?: typeof IncomingMessage;
  ServerResponse?: typeof ServerResponse;
} {
  // A sub-app inherits from the prototypes that the app had when it was mounted, so those have to stay.
  if (app.router.stack.some(({ name }) => name === "mounted_app")) return {};
  // The fields that every request gets are declared, so that the objects have room for them from the start.
  class AppRequest extends IncomingMessage {
    originalUrl: unknown;
    baseUrl: unknown;
    res: unknown;
    next: unknown;
    params: unknown;
    route: unknown;
    _parsedUrl: unknown;
    [EXCHANGE]: unknown;
  }
  class AppResponse<Req extends IncomingMessage = IncomingMessage> extends ServerResponse<Req> {
    // Not a getter: another app that is handed the response swaps its prototype.
    locals: object = Object.create(null);
  }
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request);
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response);
  return { IncomingMessage: AppRequest, ServerResponse: AppResponse };
}

const KEPT_TICK: object[] = [];

/**
 * Node queues several ticks for each request. If a full collection finds none alive, as it does in an idle server, V8
 * forgets their shape, and from then on each costs five times as much. So one is kept.
 */
export function keepTicksFast(): void {
  if (KEPT_TICK.length === 0) process.nextTick(() => KEPT_TICK.push(executionAsyncResource()));
}

/** Express reads these settings once, when it makes its router. `serve` needs that router before `onApp` can set them. */
export function followRoutingSettings(app: Express): void {
  if (app.router.stack.length > 0) return;
  for (const [field, setting] of [
    ["caseSensitive", "case sensitive routing"],
    ["strict", "strict routing"],
  ] as const) {
    const set = (value: unknown): void => void app.set(setting, value);
    Object.defineProperty(app.router, field, { get: () => app.enabled(setting), set });
  }
}

/**
 * Whether Express's router can be given this request target. It reads all but plain paths with `url.parse`, which
 * warns on stderr of a bad port, and takes the start of `//a@b/c#` for a host.
 */
function isRoutable(target: string): boolean {
  if (target[0] !== "/") return URL.canParse(target);
  return (target[1] !== "/" && target[1] !== "\\") || !target.includes("#");
}

/** Takes the server's requests. Each gets its id and its access line before any middleware can answer it. */
export function listenerFor(app: Express, reporting: Reporting): (req: Request, res: Response) => void {
  const responder = { reporting, mappers: [] };
  return (req, res) => {
    req.originalUrl = req.url;
    // This target has no path, so it passes the app's middleware and matches no route.
    if (!isRoutable(req.url)) req.url = "*";
    exchangeFor(req, res, responder).meet(responder);
    app(req, res);
  };
}
