// Makes routes and routers of contracts and their handlers.
import { type Bag, describe, isObject } from "../util/values.js";
import { type AnyContract, type ContractTree, isContract } from "./contract.js";
import type { AnyGuard } from "./guard.js";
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
  return {
    ...fields,
    handler,
    implements: contract,
    ...(guards.length > 0 && { scope: guards }),
    ...(at.length > 0 && { at }),
  };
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
    if (isFinished && name) return { ...given, path: tree.path };
    if (typeof given === "function") return routeFrom(tree, given, scope);
    throw misuse(name, `is ${describe(given)}. Give a handler, or the route that implement() made of its contract.`);
  }
  if (isFinished && name) return { ...given, prefix: tree.prefix };
  if (typeof given !== "object" || given === null || isFinished) {
    throw misuse(name, `is ${describe(given)}. Give a record of handlers, with the keys of the router's "routes".`);
  }
  const nameOf = (key: string): string => (name ? `${name}.${key}` : key);
  const stray = Object.keys(given).find((key) => !Object.hasOwn(tree.routes, key));
  if (stray !== undefined) {
    throw misuse(nameOf(stray), `has no contract. The keys are: ${Object.keys(tree.routes).join(", ")}.`);
  }
  const children = Object.entries(tree.routes).map(([key, child]) => {
    // A key such as `toString` must not find what every object inherits.
    const found = (given as Bag)[key];
    return [key, treeFrom(child, found === ({} as Bag)[key] ? undefined : found, scope, nameOf(key))] as const;
  });
  const routes = Array.isArray(tree.routes) ? children.map(([, child]) => child) : Object.fromEntries(children);
  return { ...tree, routes, implements: tree, ...(scope.guards.length > 0 && { scope: scope.guards }) };
}

export function implement(tree: ContractTree, handlers: unknown, scope: Scoped): object {
  const made = treeFrom(tree, handlers, scope, "");
  const prefix = wholePrefix(scope.at);
  if (!prefix || pathsOf(tree).some((path) => `${path}/`.includes(`${prefix}/`))) return made;
  return isContract(tree)
    ? { ...made, path: pathAt(scope.at, tree.path) }
    : { ...made, prefix: pathAt(scope.at, tree.prefix ?? "") };
}
