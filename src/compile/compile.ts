import express, { type NextFunction, type Request, type Response, type Router } from "express";
import type { Guards } from "../define/guard-order.js";
import type { CompileOptions, OptionsFor } from "../define/options.js";
import type { Tree } from "../define/router.js";
import { resolveReporting } from "../request/reporting.js";
import { buildTable } from "../table/table.js";
import { type Dispatch, dispatcher } from "./dispatch.js";

type Handle = (req: Request, res: Response, next: NextFunction) => void;

/** An Express router whose one layer is the dispatcher. */
export function routerFor(dispatch: Dispatch): Router {
  const router = express.Router({ mergeParams: true }) as Router & { handle: Handle };
  const routeform: Handle = (req, res, next) => {
    if (!dispatch(req, res, next)) next();
  };
  router.use(routeform);
  // The router's own loop is needed only once someone has added a layer of their own, or outside an Express app.
  const walk = router.handle.bind(router);
  router.handle = (req, res, next) => (router.stack.length === 1 && req.next ? routeform : walk)(req, res, next);
  return router;
}

/**
 * Turns a route or a router into an Express router, to mount anywhere. Requests that it has no route for fall
 * through untouched. Throws a `DefinitionError` that lists every problem in the tree and the options.
 * `context` is required if any route's scope names one.
 * @example express().use(compile(api, { context: { users } })).use(fallback());
 */
export function compile<T extends Tree, const G extends Guards = readonly []>(
  tree: T,
  ...optionsWithContext: OptionsFor<T, G>
): Router;
export function compile(tree: Tree, ...given: unknown[]): Router {
  const [options = {}] = given as [CompileOptions?];
  return routerFor(dispatcher(buildTable(tree, options), options, resolveReporting(options)));
}
