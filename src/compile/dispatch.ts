// Finds a request's route, and enters it.
import type { NextFunction, Request, RequestHandler, Response } from "express";
import type { CompileOptions } from "../define/options.js";
import { expressLayerFor } from "../report/tracers.js";
import { EXCHANGE, type Exchange, exchangeFor, exchangeOf, type Plan, type Step } from "../request/exchange.js";
import type { Reporting } from "../request/reporting.js";
import { run } from "../request/run.js";
import { logWarning } from "../table/problems.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import type { Table } from "../table/table.js";
import { type Match, Matcher } from "./match.js";
import { compilationFor, planFor, preflightSteps, stepsFor } from "./plan.js";

/** URLs that Express's parser does not simply split at the question mark. */
const UNUSUAL_URL = /^[^/]|[\s#]/;

/** A way into a route: for its own requests, or for preflights. */
type Entrance = (match: Match<Target>, search: string, req: Request, res: Response, next: NextFunction) => void;

/** Its ways in are made at their first request, to keep start-up short. */
interface Target {
  readonly row: ResolvedRoute;
  entrance?: Entrance | undefined;
  preflight?: Entrance;
}

function entranceTo(plan: Plan, method: string, steps: readonly Step[]): Entrance {
  const { path } = plan.row;
  const layer = expressLayerFor(method, path, (req, _res, next) => {
    const exchange = exchangeOf(req) as Exchange;
    exchange.layerNext = next;
    return run(exchange, plan, steps);
  });
  return (match, search, req, res, next) => {
    const { params, route, next: outerNext, baseUrl } = req;
    const outer = exchangeFor(req, res, plan);
    const exchange = outer.claim();
    const leave = (error?: unknown): void => {
      Object.assign(req, { params, route, next: outerNext, [EXCHANGE]: outer });
      if (!error) exchange.template = undefined;
      // An error goes round our own layer in the router, where a tracer would count it a second time.
      (error ? (outerNext ?? next) : next)(error);
    };
    req.params = (baseUrl ? { ...params, ...match.params } : match.params) as Request["params"];
    exchange.enter(plan, match, baseUrl ? baseUrl + path : path, search);
    exchange.meet(plan);
    exchange.leave = leave;
    layer(req, res, (error?: unknown) => {
      if (!error || error !== exchange.traced) leave(error);
    });
  };
}

export function dispatcher({ rows, warnings }: Table, options: CompileOptions, reporting: Reporting): RequestHandler {
  for (const warning of warnings) logWarning(reporting.logger, warning);
  const compilation = compilationFor(rows, options, reporting);
  const matcher = new Matcher<Target>(options);
  for (const row of rows) matcher.add(row.method, row.parsed, { row, entrance: undefined });
  const open = (row: ResolvedRoute, method: string, layOut: typeof stepsFor): Entrance => {
    const plan = planFor(row, compilation);
    return entranceTo(plan, method, layOut(plan));
  };

  const noteOtherMethods = (req: Request, res: Response, path: string): string[] => {
    const methods = matcher.methodsFor(path);
    const exchange = methods.length > 0 ? exchangeFor(req, res, { reporting, mappers: [] }) : undefined;
    if (exchange) exchange.allowed = [...(exchange.allowed ?? []), ...methods];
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
      const [anyMethod] = noteOtherMethods(req, res, path);
      const meant = matcher.find(asked.toUpperCase(), path) ?? match ?? matcher.find(anyMethod ?? "", path);
      // A preflight carries no credentials, so only a route without guards may answer one itself.
      const { row } = match?.target ?? {};
      const answersItself = row?.guards.length === 0 && (row.method === "OPTIONS" || row === meant?.target.row);
      if (meant && !answersItself) {
        meant.target.preflight ??= open(meant.target.row, "OPTIONS", preflightSteps);
        return meant.target.preflight(meant, search, req, res, next);
      }
    }
    if (match) {
      const { target } = match;
      target.entrance ??= open(target.row, target.row.method, stepsFor);
      return target.entrance(match, search, req, res, next);
    }
    noteOtherMethods(req, res, path);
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
