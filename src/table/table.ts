import { type ContractTree, isContract } from "../define/contract.js";
import type { AnyGuard } from "../define/guard.js";
import type { CompileOptions } from "../define/options.js";
import { joinPaths } from "../define/path.js";
import type { AnyRoute } from "../define/route.js";
import type { AnyRouter, Tree } from "../define/router.js";
import { describe, isObject } from "../util/values.js";
import { checkDroppedGuards, checkOpenRoutes, checkPlaces, checkSwappedSchemas } from "./check-guards.js";
import { checkPlacedRoute } from "./check-place.js";
import { checkDuplicates, checkErrorCodes } from "./check-table.js";
import { checkZod } from "./check-zod.js";
import { COMPILE_OPTIONS, contractFields, routeFields, routerFields } from "./fields.js";
import { checkPath, parsePath } from "./path.js";
import { type DefinitionProblem, refuse, reporter } from "./problems.js";
import {
  type Gathered,
  gather,
  guardName,
  labelOf,
  NOTHING_GATHERED,
  type ResolvedRoute,
  resolveRoute,
} from "./resolved-route.js";
import { passes, type Rules, shape } from "./rules.js";

export interface Table {
  readonly rows: readonly ResolvedRoute[];
  readonly warnings: readonly DefinitionProblem[];
}

interface Place {
  readonly prefix: string;
  readonly key?: string | undefined;
  readonly parents: readonly unknown[];
  readonly gathered: Gathered;
  /** False below a prefix that cannot be parsed. Routes there still have their own fields checked. */
  readonly sound: boolean;
}

/**
 * Flattens a tree into one row for each route, or throws a `DefinitionError` with every problem in it.
 * `moreOptions` describes the options that the caller takes beyond `compile`'s.
 */
export function buildTable(tree: Tree, options: CompileOptions = {}, moreOptions: Rules = {}): Table {
  return tableOf(tree, options, moreOptions, "serve");
}

/**
 * As `buildTable`, for a tree that is only described. It may hold contracts, whose rows' routes have no handler.
 * It may also be a part of the API whose guards lie further out, so `requireAuth` applies only to `check` it.
 */
export function describeTable(
  tree: Tree | ContractTree,
  options: CompileOptions = {},
  moreOptions: Rules = {},
  purpose: "describe" | "check" = "describe",
): Table {
  return tableOf(tree as Tree, options, moreOptions, purpose);
}

function tableOf(
  tree: Tree,
  options: CompileOptions,
  moreOptions: Rules,
  purpose: "serve" | "describe" | "check",
): Table {
  checkZod();
  const rows: ResolvedRoute[] = [];
  const problems: DefinitionProblem[] = [];
  const warnings: DefinitionProblem[] = [];
  const disabled = new Map<AnyGuard, string[]>();

  const visitRoute = (route: AnyRoute, { prefix, key, gathered, sound }: Place): void => {
    const path = joinPaths(prefix, String(route.path));
    const label = labelOf({ method: String(route.method), path });
    const report = reporter(problems, label);
    const lacksHandler = isContract(route) && route.handler === undefined;
    if (lacksHandler && purpose === "serve") {
      report(
        "missing_handler",
        "This contract has no handler.",
        "Serve what scope.implement(contracts, handlers) gives.",
      );
    }
    const usable = passes(lacksHandler ? contractFields : routeFields, route, report);
    if (typeof route.path !== "string" || !checkPath(route.path, report) || !usable || !sound) return;
    const all = gather(gathered, route);
    for (const guard of all.guards.filter((guard) => guard.disabled)) {
      disabled.get(guard)?.push(label) ?? disabled.set(guard, [label]);
    }
    const row = resolveRoute(all, { route, path, key, parsed: parsePath(path, options?.strict ?? false) });
    const warn = reporter(warnings, label);
    checkPlacedRoute(row, report, warn);
    checkDroppedGuards(route, all.guards, warn);
    checkSwappedSchemas(route, warn);
    rows.push(row);
  };

  const visitRouter = (router: AnyRouter, place: Place): void => {
    const ownPrefix = typeof router.prefix === "string" ? router.prefix : "";
    const prefix = joinPaths(place.prefix, ownPrefix);
    const report = reporter(problems, `router ${prefix}`);
    if (place.parents.includes(router)) return report("router_cycle", "The router contains itself.", "Break the loop.");
    const gathered = passes(routerFields, router, report) ? gather(place.gathered, router) : place.gathered;
    checkDroppedGuards(router, gathered.guards, reporter(warnings, `router ${prefix}`));
    const sound = checkPath(ownPrefix, report) && place.sound;
    const parents = [...place.parents, router];
    for (const [key, child] of typeof router.routes === "object" ? Object.entries(router.routes ?? {}) : []) {
      visit(
        child,
        { prefix, key: Array.isArray(router.routes) ? undefined : key, parents, gathered, sound },
        `"routes.${key}"`,
      );
    }
  };

  const visit = (given: Tree, place: Place, name: string): void => {
    // The router from `docs` is also Express middleware.
    const node = typeof given === "function" && "routes" in given ? { ...(given as AnyRouter) } : given;
    if (isObject(node) && "routes" in node) visitRouter(node as AnyRouter, place);
    else if (isObject(node) && ["method", "path", "handler"].some((key) => key in node))
      visitRoute(node as AnyRoute, place);
    else {
      const fix = node === undefined ? "Look for an import cycle." : "Give a route, or a router({ routes }).";
      reporter(problems, `router ${place.prefix || "/"}`)("invalid_field", `${name} is ${describe(node)}.`, fix);
    }
  };

  const usable = passes(shape({ ...COMPILE_OPTIONS, ...moreOptions }), options, reporter(problems, "options"));
  // The `tags` and `openapi` options are for the document itself, and give nothing to routes.
  const gathered = usable
    ? gather(NOTHING_GATHERED, { ...options, tags: [], openapi: undefined, accessLog: undefined })
    : NOTHING_GATHERED;
  visit(tree, { prefix: "", parents: [], gathered, sound: true }, "The tree");
  checkDuplicates(rows, usable ? options : {}, problems);
  checkErrorCodes(rows, problems);
  if (usable && options.requireAuth && purpose !== "describe") checkOpenRoutes(rows, problems);
  refuse(problems);

  checkPlaces(rows, gathered.guards, warnings);
  for (const [guard, [first = "", ...others]] of disabled) {
    const where = others.length > 0 ? `${first} and ${others.length} more` : first;
    const found = `"${guardName(guard)}" is switched off by when(), so these requests skip it.`;
    reporter(warnings, where)("disabled_guard", found, "Enable it before you deploy.");
  }
  return { rows, warnings };
}
