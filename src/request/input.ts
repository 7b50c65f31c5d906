// What handlers, guards and providers are called with.
import { types } from "node:util";
import type { Request, Response } from "express";
import type { AfterTasks, HandlerInput, RouteInfo } from "../define/input.js";
import { BodyReader } from "../input/body.js";
import { bindLog, type Log } from "../report/logger.js";
import { type Bag, isPlainObject } from "../util/values.js";
import { addTask, removeUploadsAtEnd } from "./after.js";
import { type Compilation, type Exchange, exchangeOf, type Plan } from "./exchange.js";

/** Validation fills in the five locations. */
export class Input implements HandlerInput {
  params: unknown;
  query: unknown;
  headers: unknown;
  cookies: unknown;
  body: unknown;
  readonly ctx: unknown;
  readonly req: Request;
  readonly res: Response;
  readonly requestId: string;
  readonly route: RouteInfo;
  readonly #exchange: Exchange;
  readonly #plan: Plan;
  #log: Log | undefined;

  constructor(exchange: Exchange, plan: Plan) {
    this.ctx = exchange.ctx;
    this.req = exchange.req;
    this.res = exchange.res;
    this.requestId = exchange.id;
    this.route = plan.info;
    this.#exchange = exchange;
    this.#plan = plan;
    exchange.input = this;
  }

  get log(): Log {
    this.#log ??= bindLog(this.#plan.reporting.logger, this.requestId ? { requestId: this.requestId } : {});
    return this.#log;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }

  get after(): AfterTasks {
    const success = (task: () => unknown): void => addTask(this.#exchange, task, "on success");
    return Object.assign((task: () => unknown) => addTask(this.#exchange, task, "always"), { success });
  }

  get rawBody(): () => Promise<Buffer> {
    return () => readerOf(this.#exchange, this.#plan).bytes();
  }
}

export function readerOf(exchange: Exchange, { row }: Plan): BodyReader {
  exchange.reader ??= new BodyReader(exchange.req, row.limits, exchange, (uploads) =>
    removeUploadsAtEnd(exchange, uploads),
  );
  return exchange.reader;
}

/**
 * Gives Express middleware the `ctx` so far: after the guards in `middleware`, and before them in `before`.
 * It is `undefined` for a request that has not reached a route. Nothing checks the type that you name.
 * @example expressRateLimit({ keyGenerator: (req) => `${contextOf<{ me: User }>(req)?.me.id}` })
 */
export function contextOf<Ctx extends object = Record<string, unknown>>(req: object): Ctx | undefined {
  return exchangeOf(req)?.ctx as Ctx | undefined;
}

function hasOnlyData(context: object): boolean {
  if (types.isProxy(context) || !isPlainObject(context)) return false;
  return Object.values(Object.getOwnPropertyDescriptors(context)).every((descriptor) => "value" in descriptor);
}

export function contextsFrom(context: object = {}): Pick<Compilation, "startContext" | "extendContext"> {
  if (hasOnlyData(context)) {
    return { startContext: () => ({ ...context }), extendContext: (ctx, additions) => ({ ...ctx, ...additions }) };
  }
  // Copying would lose a class's methods, run every getter, and make a container build all that it knows.
  const view = new Proxy(
    {},
    {
      has: (_, key) => key in context,
      get(_, key) {
        const value = (context as Record<PropertyKey, unknown>)[key];
        const isMethod = typeof value === "function" && key in (Object.getPrototypeOf(context) ?? {});
        return isMethod ? value.bind(context) : value;
      },
    },
  );
  return {
    startContext: () => Object.create(view),
    extendContext: (ctx, additions): Bag => Object.setPrototypeOf({ ...ctx, ...additions }, view),
  };
}
