// Tracers learn of routes and faults by watching Express's layers. None is known here by name: each request enters
// its route through a real layer, and each fault is passed to that layer's `next`, as a plain handler's would be.
import { tracingChannel } from "node:diagnostics_channel";
import express, { type NextFunction, type Request, type Response } from "express";
import { HttpError } from "../errors/http-error.js";
import { requireAgain } from "../util/optional.js";
import type { Bag } from "../util/values.js";

type Handle = (req: Request, res: Response, next: NextFunction) => void;
type Start = (req: Request, res: Response, next: NextFunction) => Promise<void> | undefined;
type Register = (handler: Start) => unknown;

// Instrumentation that hooks `require` would never see Express in a program that reaches it only through our `import`.
requireAgain("express");

const { start, end, asyncStart, asyncEnd, error } = tracingChannel("express.router.request");
const CHANNELS = [start, end, asyncStart, asyncEnd, error];

/** Whether anything subscribes to the diagnostics channel of Express's router. */
function hasSubscribers(): boolean {
  return CHANNELS.some((channel) => channel.hasSubscribers);
}

/** The channel reports the pattern that Express's router last matched, which that keeps under a private symbol. */
function publishPattern(req: Request, path: string): void {
  const key = Object.getOwnPropertySymbols(req).find(({ description }) => description?.endsWith(".matchedRoute"));
  if (key) Reflect.set(req, key, path);
}

/** Gives the way into a route that tracers can see. */
export function expressLayerFor(method: string, path: string, begin: Start): Handle {
  const router = express.Router();
  const route = router.route(path) as unknown as { all: Register } & Bag<Register | undefined>;
  const handler: Start = (req, res, next) => {
    const finished = begin(req, res, next);
    // Only the channel has a use for the promise.
    return finished && hasSubscribers() ? finished : undefined;
  };
  (route[method.toLowerCase()] ?? route.all).call(route, handler);
  const layer = router.stack[0] as unknown as { handleRequest: Handle };
  return (req, res, done) => {
    req.route = route;
    if (hasSubscribers()) publishPattern(req, path);
    layer.handleRequest(req, res, done);
  };
}

/** Trackers skip an error with a status below 500, but an HTTP client's 404 that nobody handled is our fault. */
export function asFault(fault: Error, status: number): Error {
  const { status: own, statusCode, status_code, output } = fault as Error & Bag & { output?: Bag };
  const claimed = own || statusCode || status_code || output?.statusCode;
  return !claimed || Number(claimed) >= 500 ? fault : new HttpError(status, fault.message, { cause: fault });
}
