// Reaches the routes without Express's per-request work, whenever only middleware for every path comes before them.
import { IncomingMessage, ServerResponse } from "node:http";
import express, { type Express, type NextFunction, type Request, type Response } from "express";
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
    _parsedUrl: unknown;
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

/** What is used here of a layer of Express's router. */
interface Layer {
  /** Whether it is middleware for every path. */
  readonly slash?: boolean;
  readonly handleRequest: (req: Request, res: Response, next: NextFunction) => void;
}

/** Express gives way to the event loop after this many layers, to spare the stack. */
const MOST_LAYERS = 100;

function isForEveryPath(layers: readonly Layer[], count: number): boolean {
  for (let index = 0; index < count; index++) if (!layers[index]?.slash) return false;
  return count >= 0 && count < MOST_LAYERS;
}

/** Gives a function that starts Express's own loop at a later layer, and hands that loop's `next` to `take`. */
function rejoiner(
  app: Express,
): (from: number, req: Request, res: Response, take: (next: NextFunction) => void) => void {
  const takers = new WeakMap<Request, (next: NextFunction) => void>();
  const [first] = express.Router().use((req, _res, next) => takers.get(req)?.(next)).stack;
  return (from, req, res, take) => {
    takers.set(req, take);
    const router = Object.create(app.router, { stack: { value: [first, ...app.router.stack.slice(from)] } });
    // `enabled` is asked about X-Powered-By, which middleware may have removed by now.
    Object.create(app, { router: { value: router }, enabled: { value: () => false } }).handle(req, res);
  };
}

/** Mounts the routes in the app, and gives the function that takes the app's requests. */
export function mountRoutes(app: Express, dispatch: Dispatch): (req: Request, res: Response) => void {
  const routes = routerFor(dispatch);
  app.use(routes);
  const { router } = app;
  const layers = router.stack as unknown as Layer[];
  const own = layers.at(-1) as Layer;
  const rejoin = rejoiner(app);

  const isWatched = (): boolean =>
    !isAppHandle(handleOf(app)) || !isRouterHandle(handleOf(router)) || handleOf(own) !== routes || hasSubscribers();

  return (req, res) => {
    const ahead = layers.indexOf(own);
    if (req.app !== app || req.url[0] !== "/" || !isForEveryPath(layers, ahead) || isWatched())
      return void app(req, res);
    let at = 0;
    let expressNext: NextFunction | undefined;
    const next = (error?: unknown): void => {
      if (expressNext) expressNext(error);
      else if (error || at > ahead) {
        rejoin(at, req, res, (given) => {
          expressNext = given;
          given(error);
        });
      } else {
        req.params = {};
        (layers[at++] as Layer).handleRequest(req, res, next);
      }
    };
    // What Express sets up before its first layer. Reading the path leaves `_parsedUrl`, which some middleware reads.
    if (app.settings["x-powered-by"]) res.setHeader("X-Powered-By", "Express");
    req.res = res;
    req.next = next;
    req.baseUrl = "";
    if (ahead > 0) void req.path;
    next();
  };
}
