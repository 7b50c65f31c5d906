import express, { type Router } from "express";
import type { Guards } from "../define/guard-order.js";
import type { CompileOptions, OptionsFor, Standalone } from "../define/options.js";
import type { Tree } from "../define/router.js";
import { resolveReporting } from "../request/reporting.js";
import { buildTable } from "../table/table.js";
import { dispatcher } from "./dispatch.js";

/**
 * Turns a route or a router into an Express router, to mount anywhere. Requests that it has no route for fall
 * through untouched. Throws a `DefinitionError` that lists every problem in the tree and the options.
 * `context` is required if any route's scope names one.
 * @example express().use(compile(api, { context: { users } })).use(fallback());
 */
export function compile<T extends Tree>(tree: Standalone<T>): Router;
export function compile<T extends Tree, const G extends Guards = readonly []>(
  tree: T,
  options: OptionsFor<T, G>,
): Router;
export function compile(tree: Tree, ...given: unknown[]): Router {
  const [options = {}] = given as [CompileOptions?];
  const dispatch = dispatcher(buildTable(tree, options), options, resolveReporting(options));
  return express.Router({ mergeParams: true }).use(dispatch);
}
