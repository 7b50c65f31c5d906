import type { Request, Response } from "express";
import type { Log } from "../report/logger.js";
import type { Meta } from "./settings.js";

/** Puts work off until the response is over. */
export interface AfterTasks {
  (task: () => unknown): void;
  /**
   * Runs the task only once this route's success has been sent: not after a failure, a failed commit or a timeout, nor
   * if the client left before the answer began.
   * @example after.success(() => mailer.welcome(user));
   */
  readonly success: (task: () => unknown) => void;
}

/**
 * What every handler, guard and provider gets. It is declared as a class because the getters are
 * made on demand, and only for a class does the compiler know that spreading leaves them behind.
 */
export declare abstract class RequestTools {
  readonly req: Request;
  readonly res: Response;
  /** Also sent as `X-Request-Id`. Empty with `requestId: false`. */
  readonly requestId: string;
  /** The logger, bound to this request. */
  get log(): Log;
  /** Aborts when the client leaves or the `timeout` passes. */
  get signal(): AbortSignal;
  /** Reads the body's exact bytes, after decompression. */
  get rawBody(): () => Promise<Buffer>;
  /**
   * Runs a task once the response has been sent, whatever it was. Its failure is reported, and a shutdown waits for it.
   * The request's uploads stay until it has finished.
   * @example after(() => audit.note(requestId));
   */
  get after(): AfterTasks;
}

/** The route that a request matched. */
export interface RouteInfo {
  readonly method: string;
  /** The template, with its routers' prefixes. */
  readonly path: string;
  readonly meta: Meta;
}

/** A guard's or a provider's argument. A location without a schema is `undefined`. */
export interface GuardInput<
  Ctx,
  Params = undefined,
  Query = undefined,
  Headers = undefined,
  Cookies = undefined,
  Body = unknown,
> extends RequestTools {
  readonly ctx: Ctx;
  readonly params: Params;
  readonly query: Query;
  readonly headers: Headers;
  readonly cookies: Cookies;
  readonly body: Body;
  readonly route: RouteInfo;
}

/** A handler's argument. A location without a schema is `undefined`, except `params`. */
export interface HandlerInput<
  Ctx = unknown,
  Params = unknown,
  Query = unknown,
  Headers = unknown,
  Cookies = unknown,
  Body = unknown,
> extends GuardInput<Ctx, Params, Query, Headers, Cookies, Body> {}
