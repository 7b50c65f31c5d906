import type { RequestHandler } from "express";
import type { Plan, Step } from "../request/exchange.js";
import { guardStep } from "../request/guard-steps.js";
import { acceptSteps, bodyStep, handlerStep } from "../request/handler-steps.js";
import { middlewareStep, passOn } from "../request/middleware-step.js";
import { providerStep } from "../request/provider-step.js";
import { reportingFor } from "../request/reporting.js";
import { runSteps } from "../request/steps.js";
import { keysRead } from "../request/validate.js";
import type { ResolvedRoute } from "../table/resolved-route.js";

function behindMiddleware(middleware: readonly RequestHandler[], last: readonly Step[]): readonly Step[] {
  return middleware.reduceRight((rest, one) => [middlewareStep(one, (exchange) => runSteps(rest, exchange))], last);
}

/** Lays out the steps that a route's requests take. A route pays only for what it declares. */
export function planFor(
  row: ResolvedRoute,
  { compilation, reporting: shared, contexts }: Pick<Plan, "compilation" | "reporting" | "contexts">,
): Plan {
  const { route, method, path, meta } = row;
  const reporting = reportingFor(row, shared, compilation.options);
  const reading = route.body ? [bodyStep(row)] : [];
  let guarded = behindMiddleware(row.middleware, [...acceptSteps(row), ...reading, handlerStep(row, reporting)]);
  if (row.bodyFirst && row.middleware.length > 0) guarded = [...reading, ...guarded];
  for (const guard of row.guards.toReversed()) {
    if (guard.wraps) guarded = [...(guard.bodyFirst ? reading : []), providerStep(guard, row, guarded)];
    else guarded = [guardStep(guard, row), ...guarded];
  }
  return {
    row,
    info: Object.freeze({ method, path, meta }),
    compilation,
    reporting,
    contexts,
    credentialHeaders: [...keysRead(row.flatGuards, "headers")].map((name) => name.toLowerCase()),
    steps: behindMiddleware(row.before, guarded),
    preflight: behindMiddleware(row.before, [passOn]),
    warnedOf: new Set(),
  };
}
