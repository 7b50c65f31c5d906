import type { ContractTree } from "../define/contract.js";
import type { CompileOptions } from "../define/options.js";
import type { Tree } from "../define/router.js";
import { unique } from "../util/values.js";
import { guardName, type ResolvedRoute } from "./resolved-route.js";
import { describeTable } from "./table.js";

/** One line of the route table. */
export interface ListedRoute {
  readonly method: string;
  /** With its routers' prefixes. */
  readonly path: string;
  /** The names of its guards and providers, in the order that they run. */
  readonly guards: readonly string[];
  /** The codes that it, its routers, its guards and its mappers declare. */
  readonly errors: readonly string[];
}

export function listed({ method, path, guards, errors }: ResolvedRoute): ListedRoute {
  return { method, path, guards: guards.map(guardName), errors: unique(errors.map(({ code }) => code)) };
}

/** The flat table of a tree's routes, in the order of declaration. Throws a `DefinitionError` as `compile` would. */
export function listRoutes(tree: Tree | ContractTree, options?: CompileOptions): ListedRoute[] {
  return describeTable(tree, options, {}, "check").rows.map(listed);
}
