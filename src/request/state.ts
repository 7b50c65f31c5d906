// What is known about one request, across the routers and the fallback that it passes through.
import type { Request, Response } from "express";
import { lastEventOf } from "../output/connection.js";
import { type AccessFacts, logAccess } from "../report/access.js";
import { makeId } from "../report/request-id.js";
import type { Exchange } from "./exchange.js";
import type { Reporting } from "./reporting.js";

/** Plain data, because the routers may come from different copies of the library. */
export interface RequestState extends AccessFacts {
  /** The methods that other routes have for this path. */
  allowed: readonly string[] | undefined;
  /** Its way through the route that it last entered. */
  exchange: Exchange | undefined;
  hasAccessLine: boolean;
  /** Whether `onError` has heard of this request's fault. */
  tracked: boolean;
  /** The fault that was last logged. A broken wrapper throws the same one at each attempt to answer. */
  reported: unknown;
  /** What middleware last gave to `next`. Unlike a handler's error, it is believed about its 4xx status. */
  middlewareError: unknown;
  /** What a route last handed to the app's error middleware, with `forwardErrors`. */
  forwarded: unknown;
}

export const STATE: unique symbol = Symbol.for("routeform.request");

export function stateOf(req: Request & { [STATE]?: RequestState }): RequestState {
  req[STATE] ??= {
    id: "",
    route: undefined,
    code: undefined,
    loggedBody: undefined,
    allowed: undefined,
    exchange: undefined,
    hasAccessLine: false,
    tracked: false,
    reported: undefined,
    middlewareError: undefined,
    forwarded: undefined,
  };
  return req[STATE];
}

/**
 * Gives Express middleware the `ctx` so far: after the guards in `middleware`, and before them in `before`.
 * It is `undefined` for a request that has not reached a route. Nothing checks the type that you name.
 * @example expressRateLimit({ keyGenerator: (req) => `${contextOf<{ me: User }>(req)?.me.id}` })
 */
export function contextOf<Ctx extends object = Record<string, unknown>>(req: object): Ctx | undefined {
  return (req as { [STATE]?: RequestState })[STATE]?.exchange?.ctx as Ctx | undefined;
}

/** Gives a request its id and its access line, unless an earlier router has. Returns the id. */
export function beginRequest(req: Request, res: Response, { requestId, accessLog, logger }: Reporting): string {
  if (!requestId && !accessLog) return "";
  const state = stateOf(req);
  if (requestId && !state.id) {
    state.id = makeId(req, requestId, logger);
    if (!res.headersSent) res.setHeader("X-Request-Id", state.id);
  }
  if (accessLog && !state.hasAccessLine) {
    state.hasAccessLine = true;
    const started = performance.now();
    const last = lastEventOf(res);
    res.on(last, () =>
      logAccess(req, res, state, last === "finish" || res.writableFinished, performance.now() - started, logger),
    );
  }
  return state.id;
}
