// Makes routes and routers of contracts and their handlers.
import { type Bag, describe, isObject } from "../util/values.js";
import { type AnyContract, type ContractTree, isContract } from "./contract.js";
import type { AnyGuard } from "./guard.js";
import { behind, defined, type Guarded } from "./origin.js";
import { joinPaths } from "./path.js";
import { type Prefix, pathAt, wholePrefix } from "./place.js";

/** What a scope is at run time. */
export interface Scoped {
  readonly guards: readonly AnyGuard[];
  readonly at: readonly Prefix[];
}

function pathsOf(tree: ContractTree, prefix = ""): string[] {
  if (isContract(tree)) return [joinPaths(prefix, tree.path)];
  return Object.values(tree.routes).flatMap((child) => pathsOf(child, joinPaths(prefix, tree.prefix ?? "")));
}

function misuse(name: string, what: string): TypeError {
  return new TypeError(`implement(): ${name ? `"${name}"` : "the argument"} ${what}`);
}

function routeFrom(contract: AnyContract, handler: unknown, { guards, at }: Scoped): Bag {
  const { isContract: _, ...fields } = contract;
  return defined(behind<Bag>(guards, { ...fields, handler, implements: contract, ...(at.length > 0 && { at }) }));
}

function mapRoutes(routes: object, map: (child: never, key: string) => unknown): object {
  const children = Object.entries(routes).map(([key, child]) => [key, map(child as never, key)] as const);
  return Array.isArray(routes) ? children.map(([, child]) => child) : Object.fromEntries(children);
}

/** The types say that each part of a finished tree has the scope's guards, so it has to keep them when it is taken out. */
function throughout(guards: readonly AnyGuard[], tree: Guarded & Bag): Bag {
  if (!isObject(tree)) return tree;
  const { routes } = tree;
  const guarded = guards.every((guard, index) => tree.scope?.[index] === guard) ? tree : behind(guards, tree);
  if (guards.length === 0 || typeof routes !== "object" || routes === null) return guarded;
  return { ...guarded, routes: mapRoutes(routes, (child) => throughout(guards, child)) };
}

/** A contract without a handler is left in the tree, so that start-up names every one that is. */
function treeFrom(tree: ContractTree, given: unknown, scope: Scoped, name: string): object {
  if (!isContract(tree) && !(isObject(tree) && typeof tree.routes === "object")) {
    throw misuse(name, `is ${describe(tree)} in the contracts. Give a contract, or a router of them.`);
  }
  if (given === undefined) return tree;
  const isFinished = isObject(given) && isObject(given.implements) && ("handler" in given || "routes" in given);
  if (isFinished && given.implements !== tree) throw misuse(name, "was made from another contract.");
  if (isContract(tree)) {
    // Its own scope may have put a prefix on it, but here the contracts say where it is.
    if (isFinished && name) return throughout(scope.guards, { ...given, path: tree.path });
    if (typeof given === "function") return routeFrom(tree, given, scope);
    throw misuse(name, `is ${describe(given)}. Give a handler, or the route that implement() made of its contract.`);
  }
  if (isFinished && name) return throughout(scope.guards, { ...given, prefix: tree.prefix });
  if (typeof given !== "object" || given === null || isFinished) {
    throw misuse(name, `is ${describe(given)}. Give a record of handlers, with the keys of the router's "routes".`);
  }
  const nameOf = (key: string): string => (name ? `${name}.${key}` : key);
  const stray = Object.keys(given).find((key) => !Object.hasOwn(tree.routes, key));
  if (stray !== undefined) {
    throw misuse(nameOf(stray), `has no contract. The keys are: ${Object.keys(tree.routes).join(", ")}.`);
  }
  const routes = mapRoutes(tree.routes, (child, key) => {
    // A key such as `toString` must not find what every object inherits.
    const found = (given as Bag)[key];
    return treeFrom(child, found === ({} as Bag)[key] ? undefined : found, scope, nameOf(key));
  });
  return defined(behind<Bag>(scope.guards, { ...tree, routes, implements: tree }));
}

export function implement(tree: ContractTree, handlers: unknown, scope: Scoped): object {
  const made = treeFrom(tree, handlers, scope, "");
  const prefix = wholePrefix(scope.at);
  if (!prefix || pathsOf(tree).some((path) => `${path}/`.includes(`${prefix}/`))) return made;
  return isContract(tree)
    ? { ...made, path: pathAt(scope.at, tree.path) }
    : { ...made, prefix: pathAt(scope.at, tree.prefix ?? "") };
}
