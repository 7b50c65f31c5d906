// The state of one request, which every router that it passes through and the fallback share.
import { randomUUID } from "node:crypto";
import type { NextFunction, Request, Response } from "express";
import type { HandlerInput, RouteInfo } from "../define/input.js";
import type { CompileOptions } from "../define/options.js";
import type { ApiError } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { BodyReader } from "../input/body.js";
import type { UnvalidatedInput } from "../input/unvalidated.js";
import type { ReadyAnswer } from "../output/answer.js";
import { type Ending, isClosed, onClosed } from "../output/connection.js";
import { isAnswered } from "../output/send.js";
import type { Replied } from "../output/success.js";
import { logAccess } from "../report/access.js";
import { type Logger, write } from "../report/logger.js";
import { describeError } from "../report/redact.js";
import type { Result } from "../result/result.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { type Awaitable, ignore, notAsync } from "../util/awaitable.js";
import type { Stop, StopCause } from "../util/stop.js";
import type { Bag } from "../util/values.js";
import type { Reporting } from "./reporting.js";

/** How a route's steps end. */
export type Outcome =
  | { readonly kind: "answer"; readonly answer: ReadyAnswer; readonly success: Replied }
  | { readonly kind: "failure"; readonly error: unknown }
  /** The request is not this route's after all. */
  | { readonly kind: "pass on" }
  /** Middleware has answered it, or its client left while middleware ran. */
  | { readonly kind: "answered elsewhere" };

export const PASS_ON: Outcome = { kind: "pass on" };
export const ANSWERED_ELSEWHERE: Outcome = { kind: "answered elsewhere" };

export function failure(error: unknown): Outcome {
  return { kind: "failure", error };
}

/** One stage of a request. It gives `undefined` to go on. A throw is a failure. */
export type Step = (exchange: Exchange) => Awaitable<Outcome | undefined>;

/**
 * - `routing`: no route has the request. It has not reached one, or has been passed on or forwarded.
 * - `working`: a route's steps run.
 * - `answering`: the answer is chosen, and its head has not left.
 * - `sent`: the head has left, whoever wrote it.
 * - `closed`: the response is over, or its client has gone.
 */
export type Phase = "routing" | "working" | "answering" | "sent" | "closed";

/** What a request's path gave for a route's parameters. */
export interface PathMatch {
  readonly params: Bag<string | string[]>;
  /** Parameters that are not valid percent-encoding. They are left in `params` as they came. */
  undecodable: string[] | undefined;
  /** The source of those that have both escapes and commas, where only that shows which commas part a list. */
  escaped?: Bag<string>;
}

/** Who answers and reports a request's failures: a route, or the fallback. */
export interface Responder {
  readonly reporting: Reporting;
  readonly mappers: readonly ErrorMapper[];
}

/** What one call of `compile` was given, and what its routes share. */
export interface Compilation {
  readonly rows: readonly ResolvedRoute[];
  readonly options: CompileOptions;
  readonly reporting: Reporting;
  /** Makes each request's own `ctx`. */
  readonly startContext: () => object;
  /** Makes the next `ctx`, once a guard has added to it. */
  readonly extendContext: (ctx: object, additions: object) => object;
  /** What has been warned of, and will not be again. */
  readonly warnedOf: Set<unknown>;
}

/** All that is worked out about a route before its first request. */
export interface Plan extends Responder {
  readonly row: ResolvedRoute;
  readonly info: RouteInfo;
  readonly compilation: Compilation;
  /** Headers that the route's guards read, in lower case. Their values stay out of the log. */
  readonly credentialHeaders: readonly string[];
}

/** Routers may come from different copies of the library, so the key is shared and nothing asks `instanceof`. */
export const EXCHANGE: unique symbol = Symbol.for("routeform.exchange");

type Holder = Request & { [EXCHANGE]?: Exchange };

const NO_MATCH: PathMatch = { params: {}, undecodable: undefined };

const SANE_ID = /^[\w.:@+=/-]{1,128}$/;
const SENDABLE_ID = /^[ -~]{1,256}$/;

function makeId(req: Request, requestId: true | ((req: Request) => string), logger: Logger): string {
  try {
    const offered =
      typeof requestId === "function" ? notAsync(requestId(req), "requestId") : req.headers["x-request-id"];
    if (typeof offered === "string" && (requestId === true ? SANE_ID : SENDABLE_ID).test(offered)) return offered;
  } catch (error) {
    write(logger, "error", { err: describeError(error) }, "The requestId function threw");
  }
  return randomUUID();
}

export class Exchange implements Stop {
  /** Empty if request ids are off. */
  id = "";
  /** The methods that routes have for this path, if none has the request's. */
  allowed: readonly string[] | undefined;
  /** How far routeform has taken the request. `phase` adds what the response itself shows. */
  stage: Exclude<Phase, "sent" | "closed"> = "routing";
  cause: StopCause | undefined;

  // The route that it last entered.
  plan: Plan | undefined;
  match = NO_MATCH;
  /** With its mount path. */
  template: string | undefined;
  /** The text after `?`. */
  search = "";
  ctx: object | undefined;
  query: UnvalidatedInput | undefined;
  body: UnvalidatedInput | undefined;
  /** `req.body` as it was when the body was read, to see whether middleware replaces it. */
  bodyOnRequest: unknown;
  reader: BodyReader | undefined;
  /** What the last step was given, after validation. */
  input: { readonly params: unknown; readonly body: unknown } | undefined;
  /** Whether a credential has passed, or else the 401 that an optional one would have given. */
  caller: "known" | ApiError | undefined;
  /** What has to wait until every provider has returned, and may still fail the request. */
  beforeAnswer: ((result: Result<unknown, unknown>) => Promise<void>)[] | undefined;
  /** The `next` of the route's Express layer, which tracers watch, and the `next` of the router. */
  layerNext: NextFunction = ignore;
  leave: NextFunction = ignore;

  // How it ends.
  /** The route's steps and their answer, if those did not finish at once. It never rejects. */
  work: Promise<void> | undefined;
  outcome: Outcome | undefined;
  /** The code of the error that it was answered with. */
  code: string | undefined;
  /** Redacted. */
  loggedBody: unknown;
  /** What `after` was given. Each resolves when its task is done. */
  tasks: Promise<void>[] | undefined;
  /** The files and sources to free at the close. */
  held: (() => void)[] | undefined;

  // Its faults.
  /** What middleware last gave to `next`. Unlike a handler's error, it is believed about its 4xx status. */
  middlewareError: unknown;
  /** Those that have been reported. A broken wrapper throws the same one at each attempt to answer. */
  reported: unknown[] | undefined;
  /** The one that went to `layerNext` only to be seen. */
  traced: Error | undefined;
  /** The error that went to the app's error middleware, with `forwardErrors`, and whether `onError` has had it. */
  forwarded: { readonly error: Error; readonly isTold: boolean } | undefined;

  #controller: AbortController | undefined;
  #stopListeners: Set<() => void> | undefined;
  /** Set once the response is listened to, which a request that needs no log line and no clean-up is spared. */
  #closeListeners: ((ending: Ending) => void)[] | undefined;
  #ending: Ending | undefined;
  #accessLogger: Logger | undefined;

  constructor(
    readonly req: Holder,
    readonly res: Response,
    public responder: Responder,
  ) {}

  get phase(): Phase {
    if (this.#ending !== undefined || isClosed(this.res)) return "closed";
    return this.res.headersSent ? "sent" : this.stage;
  }

  /** Set once no further step may start. A client that has gone does not stop work that has all its input. */
  get interruption(): Outcome | undefined {
    if (this.cause?.failure) return failure(this.cause.failure.error);
    return isAnswered(this.res) ? ANSWERED_ELSEWHERE : undefined;
  }

  /** Hands the request to a router or the fallback. It gets its id and its access line from the first that gives one. */
  meet(responder: Responder): void {
    const { requestId, accessLog, logger } = responder.reporting;
    this.responder = responder;
    if (requestId && !this.id) {
      this.id = makeId(this.req, requestId, logger);
      if (!this.res.headersSent) this.res.setHeader("X-Request-Id", this.id);
    }
    if (!accessLog || this.#accessLogger) return;
    this.#accessLogger = logger;
    const started = performance.now();
    this.onClose((ending) => {
      const last = this.req[EXCHANGE] as Exchange;
      if (last.template !== undefined && last.plan?.row.accessLog === false) return;
      logAccess(this.req, ending === "nothing" ? undefined : this.res, last, ending === "whole", started, logger);
    });
  }

  /**
   * The exchange for a route or the fallback to take. That is this one, unless a route still has it: its middleware or
   * its manual reply may hand the request to other routers. They get one of their own, with the same id and access line,
   * which stops if that route is cancelled.
   */
  claim(): Exchange {
    if (this.stage === "routing" && !this.cause?.failure) return this;
    const inner = new Exchange(this.req, this.res, this.responder);
    inner.id = this.id;
    inner.#accessLogger = this.#accessLogger;
    this.req[EXCHANGE] = inner;
    if (this.cause) return inner;
    this.onStop(() => {
      if (!this.cause?.failure) return;
      this.req[EXCHANGE] = this;
      inner.stop(this.cause);
    });
    return inner;
  }

  enter(plan: Plan, match: PathMatch, template: string, search: string): void {
    if (this.plan) {
      this.query = this.body = this.reader = this.input = this.caller = undefined;
      this.beforeAnswer = this.work = this.outcome = this.code = undefined;
    }
    this.stage = "working";
    this.plan = plan;
    this.match = match;
    this.template = template;
    this.search = search;
    this.ctx = plan.compilation.startContext();
  }

  /** Made on demand: most handlers never look at it, and it is a large part of a small request's cost. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = new AbortController();
      this.#controller = controller;
      this.onStop(() => this.cause && controller.abort(this.cause.reason));
    }
    return this.#controller.signal;
  }

  /** Whether an error only says that the work was given up: by the signal, or by the loss of the request's body. */
  isAbort(error: Error): boolean {
    if (error === this.req.errored && this.phase === "closed") return true;
    return this.#controller?.signal.aborted === true && (error === this.cause?.reason || error.name === "AbortError");
  }

  /** The first cause wins. */
  stop(cause: StopCause): void {
    this.cause ??= cause;
    this.#tellStopListeners();
  }

  onStop(listener: () => void): () => void {
    this.#listen();
    if (this.cause || this.#ending) {
      listener();
      return ignore;
    }
    this.#stopListeners ??= new Set();
    const listeners = this.#stopListeners.add(listener);
    return () => listeners.delete(listener);
  }

  onClose(listener: (ending: Ending) => void): void {
    const listeners = this.#listen();
    if (this.#ending) listener(this.#ending);
    else listeners.push(listener);
  }

  /** Has an answer's file or source freed at the close, whether that answer is sent, replaced or too late. */
  hold({ release }: ReadyAnswer): void {
    if (!release) return;
    this.#listen();
    if (this.#ending) release();
    else this.held = [...(this.held ?? []), release];
  }

  /** The response tells of this. Only a request that has no socket is closed by hand. */
  close(ending: Ending): void {
    if (this.#ending) return;
    this.#ending = ending;
    const body = this.outcome?.kind === "answer" ? this.outcome.answer.body : undefined;
    if (ending !== "whole" && !this.res.writableEnded) {
      this.cause ??= { reason: new DOMException("The client has gone", "AbortError") };
    } else if (body?.kind === "stream" && body.items && this.res.headersSent) {
      this.cause ??= { reason: new DOMException("The stream has ended", "AbortError") };
    }
    this.#tellStopListeners();
    if (this.held) for (const release of this.held) release();
    if (this.#closeListeners) for (const listener of this.#closeListeners) listener(ending);
  }

  #listen(): ((ending: Ending) => void)[] {
    if (!this.#closeListeners) {
      this.#closeListeners = [];
      onClosed(this.res, (ending) => this.close(ending));
    }
    return this.#closeListeners;
  }

  #tellStopListeners(): void {
    const listeners = this.#stopListeners;
    this.#stopListeners = undefined;
    if (listeners) for (const listener of listeners) listener();
  }
}

/** `undefined` for a request that routeform has not had a part in. */
export function exchangeOf(req: object): Exchange | undefined {
  return (req as { [EXCHANGE]?: Exchange })[EXCHANGE];
}

/** A request's exchange, which is made if it has none. */
export function exchangeFor(req: Holder, res: Response, responder: Responder): Exchange {
  req[EXCHANGE] ??= new Exchange(req, res, responder);
  return req[EXCHANGE];
}

/** For `docs`, whose document has to follow the place and the options that the routes are served with. */
export function compilationOf({ req }: HandlerInput): Compilation {
  return ((exchangeOf(req) as Exchange).plan as Plan).compilation;
}
