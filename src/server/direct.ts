// Reaches the routes without Express's per-request work, whenever nothing in the app comes before them.
import { IncomingMessage, ServerResponse } from "node:http";
import type { Express, Request, Response } from "express";
import { routerFor } from "../compile/compile.js";
import type { Dispatch } from "../compile/dispatch.js";
import { hasSubscribers } from "../report/tracers.js";
import { STATE } from "../request/state.js";
import { originalTest } from "../util/original.js";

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
    [STATE]: unknown;
  }
  class AppResponse<Req extends IncomingMessage = IncomingMessage> extends ServerResponse<Req> {
    // Not a getter: another app that is handed the response swaps its prototype.
    locals: object = Object.create(null);
  }
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request);
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response);
  return { IncomingMessage: AppRequest, ServerResponse: AppResponse };
}

const isAppHandle = originalTest("x-powered-by");
const isRouterHandle = originalTest("argument callback is required");

function handleOf(owner: object | undefined): unknown {
  return (owner as { handle?: unknown } | undefined)?.handle;
}

/** Mounts the routes in the app, and gives the function that takes the app's requests. */
export function mountRoutes(app: Express, dispatch: Dispatch): (req: Request, res: Response) => void {
  /** Requests that a route took directly and then passed on, with any error. They rejoin the app after the routes. */
  const passedOn = new WeakMap<Request, { error: unknown }>();
  const routes = routerFor((req, res, next) => {
    const passed = passedOn.get(req);
    if (passed) next(passed.error);
    return passed !== undefined || dispatch(req, res, next);
  });
  app.use(routes);
  const { router } = app;
  const { stack } = router;
  const layer = stack.at(-1);

  return (req, res) => {
    const isWatched =
      !isAppHandle(handleOf(app)) ||
      !isRouterHandle(handleOf(router)) ||
      handleOf(layer) !== routes ||
      hasSubscribers();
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
