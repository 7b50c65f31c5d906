import type { NextFunction, Request, Response } from "express";
import type { HandlerInput, RouteInfo } from "../define/input.js";
import type { CompileOptions } from "../define/options.js";
import type { ErrorMapper } from "../errors/mapping.js";
import { BodyReader } from "../input/body.js";
import { readQuery, redefinedQuery } from "../input/query.js";
import type { UnvalidatedInput } from "../input/unvalidated.js";
import { onClosed } from "../output/connection.js";
import type { Output } from "../output/output.js";
import { bindLog, type Log } from "../report/logger.js";
import type { Failure, Result } from "../result/result.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { type Awaitable, andThen, ignore } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { pendingWorkOf } from "../util/pending-work.js";
import { type Bag, describe } from "../util/values.js";
import { AfterTasks } from "./after.js";
import type { Contexts } from "./context.js";
import { report, reportAfter } from "./faults.js";
import type { Reporting } from "./reporting.js";
import { type Failed, resolveFailure } from "./resolve.js";
import { type RequestState, stateOf } from "./state.js";

export type Outcome = Result<unknown, unknown>;

/** One stage of a request. It gives `undefined` to go on, or the request's outcome. */
export type Step = (exchange: Exchange) => Awaitable<Outcome | undefined>;

/** What a request's path gave for a route's parameters. */
export interface PathMatch {
  readonly params: Bag<string | string[]>;
  /** Parameters that are not valid percent-encoding. They are left in `params` as they came. */
  undecodable: string[] | undefined;
  /** The source of those that have both escapes and commas, where only that shows which commas part a list. */
  escaped?: Bag<string>;
}

/** What one call of `compile` was given. */
export interface Compilation {
  readonly rows: readonly ResolvedRoute[];
  readonly options: CompileOptions;
}

/** All that is worked out about a route before its first request. */
export interface Plan {
  readonly row: ResolvedRoute;
  readonly info: RouteInfo;
  readonly compilation: Compilation;
  readonly reporting: Reporting;
  readonly contexts: Contexts;
  readonly credentialHeaders: readonly string[];
  readonly steps: readonly Step[];
  /** The steps of a CORS preflight for this route. */
  readonly preflight: readonly Step[];
  /** The codes of the undeclared kinds that have been warned of. */
  readonly warnedOf: Set<string>;
}

/** What may answer a request from outside its steps. */
export type Interrupter = "timeout" | "middleware";

const NOTHING_TO_WITHDRAW = (): boolean => true;

/** The state of one request on its way through a plan. */
export class Exchange implements Failed {
  ctx: object;
  /** The query, once it has been read. */
  query: UnvalidatedInput | undefined;
  /** The body, once it has been read. */
  body: UnvalidatedInput | undefined;
  /** `req.body` as it was then, to see whether middleware replaces it. */
  bodyOnRequest: unknown;
  reader: BodyReader | undefined;
  /** The handler's success, ready to be sent. */
  output: Output | undefined;
  /** Set once the request has been answered from outside its steps, by the timeout or by middleware. No further step starts. */
  stopped: Failure<unknown> | undefined;
  /** Gives up the answer in the making, so that another can be given. Says whether that was possible. */
  withdraw: (by: Interrupter) => boolean = NOTHING_TO_WITHDRAW;
  /** The `next` of the route's Express layer. Tracers watch it. */
  layerNext: NextFunction = ignore;
  /** The fault that went to `layerNext` only to be seen. */
  traced: Error | undefined;
  stepsAreOver = false;
  /** Whether the request has gone on to the rest of the app. */
  passedOn = false;
  /** Whether the answer has been handed over, and only the clean-up is left. */
  isOver = false;
  /** What `after` was given. */
  tasks: AfterTasks | undefined;
  readonly state: RequestState;
  #controller: AbortController | undefined;
  #log: Log | undefined;

  constructor(
    readonly plan: Plan,
    readonly match: PathMatch,
    /** The text after `?`. */
    public search: string,
    readonly req: Request,
    readonly res: Response,
    readonly next: NextFunction,
    readonly requestId: string,
    readonly template: string,
  ) {
    this.ctx = plan.contexts.start();
    this.state = stateOf(req);
    this.state.exchange = this;
  }

  get reporting(): Reporting {
    return this.plan.reporting;
  }

  get mappers(): readonly ErrorMapper[] {
    return this.plan.row.mappers;
  }

  get credentialHeaders(): readonly string[] {
    return this.plan.credentialHeaders;
  }

  get log(): Log {
    this.#log ??= bindLog(this.reporting.logger, this.requestId ? { requestId: this.requestId } : {});
    return this.#log;
  }

  /** Made on demand: most handlers never look at it, and it is a large part of a small request's cost. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      onClosed(this.res, () => {
        if (!this.res.writableEnded) this.abort(new DOMException("The client has gone", "AbortError"));
      });
    }
    return this.#controller.signal;
  }

  abort(reason: DOMException): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }

  /** Whether an error only says that the work was given up when the signal aborted. */
  isAbort(error: unknown): boolean {
    const signal = this.#controller?.signal;
    return signal?.aborted === true && isError(error) && (error === signal.reason || error.name === "AbortError");
  }

  tellTracers(fault: Error): void {
    if (this.traced) return;
    this.traced = fault;
    this.layerNext(fault);
  }

  /** Reports a failure that comes too late to be the answer. */
  reportLate(failure: unknown): void {
    andThen(resolveFailure(failure, this), (resolved) => report(this, resolved));
  }

  /** Queues a task for when the response has been sent. One that is given later than that starts at once. */
  after(task: () => unknown): void {
    if (typeof task !== "function") throw new TypeError(`after() takes a function, not ${describe(task)}`);
    this.tasks ??= new AfterTasks(pendingWorkOf(this.req), (error) => reportAfter(this, error));
    this.tasks.add(task);
    if (this.isOver) void this.tasks.start(this.res);
  }

  async removeUploads(): Promise<void> {
    await this.reader?.uploads?.remove().catch((error: unknown) => this.reportLate(error));
  }

  /** `flatNames` are the keys that the route's schemas name. */
  readQuery(flatNames: ReadonlySet<string>): UnvalidatedInput {
    this.query ??= readQuery(this.search, this.plan.row, flatNames);
    return redefinedQuery(this.req, this.query, this.plan.row, flatNames);
  }

  bodyReader(): BodyReader {
    this.reader ??= new BodyReader(this.req, this.plan.row.limits);
    return this.reader;
  }
}

/** The argument of a guard, a provider or a handler. Validation fills in the five locations. */
export class Input implements HandlerInput {
  params: unknown;
  query: unknown;
  headers: unknown;
  cookies: unknown;
  body: unknown;
  readonly ctx: object;
  readonly req: Request;
  readonly res: Response;
  readonly requestId: string;
  readonly route: RouteInfo;
  readonly #exchange: Exchange;

  constructor(exchange: Exchange) {
    this.ctx = exchange.ctx;
    this.req = exchange.req;
    this.res = exchange.res;
    this.requestId = exchange.requestId;
    this.route = exchange.plan.info;
    this.#exchange = exchange;
  }

  /** For `docs`, whose document has to follow the place and the options that the routes are served with. */
  static compilationOf(input: HandlerInput): Compilation {
    // Not by the private field: the input may be another copy's.
    return (stateOf(input.req).exchange as Exchange).plan.compilation;
  }

  get log(): Log {
    return this.#exchange.log;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }

  get after(): (task: () => unknown) => void {
    return (task) => this.#exchange.after(task);
  }

  get rawBody(): () => Promise<Buffer> {
    return () => this.#exchange.bodyReader().bytes();
  }
}
