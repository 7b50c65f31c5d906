// Runs Express middleware as a step.
import type { RequestHandler } from "express";
import { fireAndForget, ignore } from "../util/awaitable.js";
import { ANSWERED_ELSEWHERE, type Exchange, failure, PASS_ON, type Step } from "./exchange.js";
import { failLate, runSteps } from "./run.js";

/** Middleware may have cleaned the path's parameters, or rewritten the URL that was `url` before it ran. */
function takeChanges(exchange: Exchange, url: string): void {
  const { req, match } = exchange;
  if (req.params !== match.params) {
    for (const name of Object.keys(match.params))
      match.params[name] = req.params?.[name] ?? (match.params[name] as string);
  }
  if (req.url === url) return;
  exchange.search = /^[^?#]*\?([^#]*)/.exec(req.url)?.[1] ?? "";
  exchange.query = undefined;
}

/**
 * The `rest` of the steps continue in the async context in which `next` was called, so that middleware built on
 * `AsyncLocalStorage` reaches the handler.
 */
export function middlewareStep(middleware: RequestHandler, rest: readonly Step[]): Step {
  return (exchange) => {
    const { req, res } = exchange;
    const { url } = req;
    let called = false;
    let outcome: ReturnType<Step>;
    let resume: (outcome: ReturnType<Step>) => void = ignore;
    const proceed = (decide: () => ReturnType<Step>): void => {
      if (called) return;
      called = true;
      outcome = decide();
      resume(outcome);
    };
    const goOn = (): ReturnType<Step> => {
      takeChanges(exchange, url);
      return runSteps(rest, exchange);
    };
    const next = (signal?: unknown): void => {
      if (!signal) return proceed(goOn);
      if (signal === "route" || signal === "router") return proceed(() => PASS_ON);
      exchange.middlewareError = signal;
      if (!called) return proceed(() => failure(signal));
      if (exchange.phase === "routing") return exchange.leave(signal);
      // Where the outcome is there and only waits for this call to return, a plain route would have sent it by now.
      const isDecided = exchange.stage === "working" && outcome !== undefined && !(outcome instanceof Promise);
      failLate(exchange, signal, !isDecided);
    };
    // An error in `res.render` or `res.sendFile` goes to `req.next`, and has to stay within the route.
    req.next = next;
    fireAndForget(
      () => middleware(req, res, next),
      (error) => next(error || new Error("Middleware rejected without a reason")),
    );
    if (called) return outcome;
    return new Promise((resolve) => {
      resume = resolve;
      // Middleware that answers never calls `next`, and the providers around it still have to finish.
      exchange.onStop(() => proceed(() => exchange.interruption ?? ANSWERED_ELSEWHERE));
    });
  };
}
