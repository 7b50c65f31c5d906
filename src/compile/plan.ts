import type { RequestHandler } from "express";
import type { Plan, Step } from "../request/exchange.js";
import { guardStep, providerStep } from "../request/guard-steps.js";
import { bodyStep, handlerStep } from "../request/handler-steps.js";
import { middlewareStep, passOn } from "../request/middleware-step.js";
import { runSteps } from "../request/steps.js";
import { keysRead } from "../request/validate.js";
import type { Row } from "../table/row.js";

function behindMiddleware(middleware: readonly RequestHandler[], last: readonly Step[]): readonly Step[] {
  return middleware.reduceRight((rest, one) => [middlewareStep(one, (exchange) => runSteps(rest, exchange))], last);
}

/** Lays out the steps that a route's requests take. A route pays only for what it declares. */
export function planFor(
  row: Row,
  { compilation, reporting, contexts }: Pick<Plan, "compilation" | "reporting" | "contexts">,
): Plan {
  const { route, method, path, meta } = row;
  const reading = route.body ? [bodyStep(route.body, row)] : [];
  let guarded = behindMiddleware(row.middleware, [...reading, handlerStep(row, reporting)]);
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
    credentialHeaders: [...keysRead(row.guards, "headers")].map((name) => name.toLowerCase()),
    steps: behindMiddleware(row.before, guarded),
    preflight: behindMiddleware(row.before, [passOn]),
    warnedOf: new Set(),
  };
}
