// Reaches the routes without Express's per-request work, whenever nothing in the app comes before them.
import { tracingChannel } from "node:diagnostics_channel";
import { IncomingMessage, ServerResponse } from "node:http";
import express, { type Express, type Request, type Response } from "express";
import { routerFor } from "../compile/compile.js";
import type { Dispatch } from "../compile/dispatch.js";

/**
 * Classes whose instances are born with the app's prototypes. Express would otherwise swap them in for each
 * request, which makes every later use of the two objects slow.
 */
export function classesFor(app: Express): {
  IncomingMessage: typeof IncomingMessage;
  ServerResponse: typeof ServerResponse;
} {
  // The fields that every request gets are declared, so that the objects have room for them from the start.
  class AppRequest extends IncomingMessage {
    originalUrl: unknown;
    baseUrl: unknown;
    res: unknown;
    next: unknown;
    params: unknown;
    route: unknown;
  }
  class AppResponse<Req extends IncomingMessage = IncomingMessage> extends ServerResponse<Req> {
    #locals: object | undefined;

    get locals(): object | undefined {
      this.#locals ??= Object.create(null);
      return this.#locals;
    }

    set locals(locals: object | undefined) {
      this.#locals = locals;
    }
  }
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request);
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response);
  return { IncomingMessage: AppRequest, ServerResponse: AppResponse };
}

const expressTracing: { hasSubscribers?: boolean; start: unknown } = tracingChannel("express.router.request");

/** Mounts the routes in the app, and gives the function that takes the app's requests. */
export function mountRoutes(app: Express, dispatch: Dispatch): (req: Request, res: Response) => void {
  /** Requests that a route took directly and then passed on, with any error. They rejoin the app after the routes. */
  const passedOn = new WeakMap<Request, { error: unknown }>();
  app.use(
    routerFor((req, res, next) => {
      const passed = passedOn.get(req);
      if (passed) next(passed.error);
      return passed !== undefined || dispatch(req, res, next);
    }),
  );
  const { stack } = app.router;
  const layer = stack.at(-1);
  const { handle } = express.application as { handle?: unknown };

  return (req, res) => {
    const isWatched = (app as { handle?: unknown }).handle !== handle || expressTracing.hasSubscribers;
    if (stack[0] !== layer || isWatched) return void app(req, res);
    const next = (error?: unknown): void => {
      passedOn.set(req, { error });
      app(req, res);
    };
    // What Express sets up before its first layer.
    if (app.settings["x-powered-by"]) res.setHeader("X-Powered-By", "Express");
    req.res = res;
    req.next = next;
    req.baseUrl = "";
    if (!dispatch(req, res, next)) app(req, res);
  };
}
