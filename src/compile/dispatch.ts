import type { NextFunction, Request, RequestHandler, Response } from "express";
import type { CompileOptions } from "../define/options.js";
import { expressLayerFor } from "../report/tracers.js";
import { contextsFrom } from "../request/context.js";
import { Exchange, type Plan, type Step } from "../request/exchange.js";
import type { Reporting } from "../request/reporting.js";
import { run } from "../request/run.js";
import { beginRequest, stateOf } from "../request/state.js";
import { logWarning } from "../table/problems.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import type { Table } from "../table/table.js";
import { type Match, Matcher } from "./match.js";
import { planFor } from "./plan.js";

/** URLs that Express's parser does not simply split at the question mark. */
const UNUSUAL_URL = /^[^/]|[\s#]/;

type Entrance = ReturnType<typeof expressLayerFor>;

/** A route, with its ways in. */
interface Target {
  readonly plan: Plan;
  readonly entrance: Entrance;
  readonly preflight: Entrance;
}

/** Its target is made at its first request, to keep start-up short. */
interface Route {
  readonly row: ResolvedRoute;
  target: Target | undefined;
}

function targetFor(plan: Plan): Target {
  const through = (method: string, steps: readonly Step[]): Entrance =>
    expressLayerFor(method, plan.row.path, (req, _res, next) => {
      const exchange = stateOf(req).exchange as Exchange;
      exchange.layerNext = next;
      return run(exchange, steps);
    });
  return { plan, entrance: through(plan.row.method, plan.steps), preflight: through("OPTIONS", plan.preflight) };
}

function enter(
  match: Match<Route>,
  plan: Plan,
  entrance: Entrance,
  search: string,
  req: Request,
  res: Response,
  next: NextFunction,
): void {
  const { params, route, next: outerNext } = req;
  const template = req.baseUrl ? req.baseUrl + plan.row.path : plan.row.path;
  const leave = (error?: unknown): void => {
    Object.assign(req, { params, route, next: outerNext });
    if (!error) stateOf(req).route = undefined;
    next(error);
  };
  req.params = (req.baseUrl ? { ...params, ...match.params } : match.params) as Request["params"];
  const exchange = new Exchange(plan, match, search, req, res, leave, beginRequest(req, res, plan.reporting), template);
  exchange.state.route = template;
  entrance(req, res, (error?: unknown) => {
    if (!error || error !== exchange.traced) leave(error);
  });
}

export function dispatcher({ rows, warnings }: Table, options: CompileOptions, reporting: Reporting): RequestHandler {
  for (const warning of warnings) logWarning(reporting.logger, warning);
  const compilation = { rows, options };
  const contexts = contextsFrom(options.context);
  const matcher = new Matcher<Route>(options);
  for (const row of rows) matcher.add(row.method, row.parsed, { row, target: undefined });
  const targetOf = (route: Route): Target =>
    (route.target ??= targetFor(planFor(route.row, { compilation, reporting, contexts })));

  const noteOtherMethods = (req: Request, path: string): string[] => {
    const methods = matcher.methodsFor(path);
    if (methods.length > 0) stateOf(req).allowed = [...(stateOf(req).allowed ?? []), ...methods];
    return methods;
  };

  return function routeform(req, res, next) {
    const { url, method } = req;
    const mark = url.indexOf("?");
    const unusual = UNUSUAL_URL.test(url);
    const path = unusual ? pathnameOf(req) : mark === -1 ? url : url.slice(0, mark);
    if (path === undefined) return next();
    const search = mark === -1 ? "" : unusual ? url.replace(/#.*/s, "").slice(mark + 1) : url.slice(mark + 1);
    const match = matcher.find(method, path);

    const asked = method === "OPTIONS" ? req.headers["access-control-request-method"] : undefined;
    if (asked !== undefined) {
      const [anyMethod] = noteOtherMethods(req, path);
      const meant = matcher.find(asked.toUpperCase(), path) ?? match ?? matcher.find(anyMethod ?? "", path);
      // A preflight carries no credentials, so only a route without guards may answer one itself.
      const { row } = match?.target ?? {};
      const answersItself = row?.guards.length === 0 && (row.method === "OPTIONS" || row === meant?.target.row);
      if (meant && !answersItself) {
        const { plan, preflight } = targetOf(meant.target);
        return enter(meant, plan, preflight, search, req, res, next);
      }
    }
    if (match) {
      const { plan, entrance } = targetOf(match.target);
      return enter(match, plan, entrance, search, req, res, next);
    }
    noteOtherMethods(req, path);
    next();
  };
}

function pathnameOf(req: Request): string | undefined {
  try {
    return req.path?.startsWith("/") ? req.path : undefined;
  } catch {
    return undefined;
  }
}
