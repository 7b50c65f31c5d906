// Lays out what a route's requests go through. A route pays only for what it declares.
import type { RequestHandler } from "express";
import type { CompileOptions } from "../define/options.js";
import { type Compilation, PASS_ON, type Plan, type Step } from "../request/exchange.js";
import { guardStep } from "../request/guard.js";
import { acceptSteps, bodyStep, handlerStep } from "../request/handler.js";
import { contextsFrom } from "../request/input.js";
import { middlewareStep } from "../request/middleware.js";
import { providerStep } from "../request/provider.js";
import { type Reporting, reportingFor } from "../request/reporting.js";
import { keysRead } from "../request/validate.js";
import type { ResolvedRoute } from "../table/resolved-route.js";

export function compilationFor(
  rows: readonly ResolvedRoute[],
  options: CompileOptions,
  reporting: Reporting,
): Compilation {
  return { rows, options, reporting, ...contextsFrom(options.context), warnedOf: new Set() };
}

export function planFor(row: ResolvedRoute, compilation: Compilation): Plan {
  const { method, path, meta, mappers } = row;
  return {
    row,
    info: Object.freeze({ method, path, meta }),
    compilation,
    reporting: reportingFor(row, compilation.reporting, compilation.options),
    mappers,
    credentialHeaders: [...keysRead(row.flatGuards, "headers")].map((name) => name.toLowerCase()),
  };
}

function behindMiddleware(middleware: readonly RequestHandler[], last: readonly Step[]): readonly Step[] {
  return middleware.reduceRight((rest, one) => [middlewareStep(one, rest)], last);
}

export function stepsFor(plan: Plan): readonly Step[] {
  const { row } = plan;
  const reading = row.route.body ? [bodyStep(plan)] : [];
  let guarded = behindMiddleware(row.middleware, [...acceptSteps(plan), ...reading, handlerStep(plan)]);
  if (row.bodyFirst && row.middleware.length > 0) guarded = [...reading, ...guarded];
  for (const guard of row.guards.toReversed()) {
    if (guard.wraps) guarded = [...(guard.bodyFirst ? reading : []), providerStep(guard, plan, guarded)];
    else guarded = [guardStep(guard, plan), ...guarded];
  }
  return behindMiddleware(row.before, guarded);
}

/** A CORS preflight meets the `before` middleware of the route that it asks about, and nothing else. */
export function preflightSteps({ row }: Plan): readonly Step[] {
  return behindMiddleware(row.before, [() => PASS_ON]);
}
