import type { RequestHandler, Response } from "express";
import { HttpError } from "../errors/http-error.js";
import { onClosed } from "../output/connection.js";
import { fail, ok } from "../result/result.js";
import { fireAndForget } from "../util/awaitable.js";
import type { Exchange, Outcome, Step } from "./exchange.js";
import { failLate } from "./interrupt.js";

/** The failure of a request that is not this router's to answer after all. A provider rolls back on it. */
export class PassedOn extends Error {}

/** The failure of a request that middleware has answered with an error status, or whose client left meanwhile. */
export class AnsweredElsewhere extends HttpError {}

const PASSED_ON = fail(new PassedOn("The request was passed on to the next Express handler"));

export const passOn: Step = () => PASSED_ON;

function outcomeOf(signal: unknown): Outcome | undefined {
  if (!signal) return undefined;
  return signal === "route" || signal === "router" ? PASSED_ON : fail(signal);
}

/** The outcome of a request that middleware has answered itself, or whose client left while middleware ran. */
function answered(res: Response): Outcome {
  const status = res.writableEnded ? res.statusCode : 499;
  return status < 400 ? ok() : fail(new AnsweredElsewhere(Math.min(status, 599)));
}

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
 * Runs Express middleware as a step. The next step continues in the async context in which `next` was called,
 * so that middleware built on `AsyncLocalStorage` reaches the handler.
 */
export function middlewareStep(middleware: RequestHandler, rest: Step): Step {
  return (exchange) => {
    const { req, res } = exchange;
    const { url } = req;
    let called = false;
    let outcome: ReturnType<Step>;
    let settle: ((outcome: ReturnType<Step>) => void) | undefined;
    const proceed = (decide: () => ReturnType<Step>): void => {
      if (called) return;
      called = true;
      outcome = decide();
      settle?.(outcome);
    };
    const goOn = (): ReturnType<Step> => {
      if (res.writableEnded) return answered(res);
      takeChanges(exchange, url);
      return rest(exchange);
    };
    const next = (signal?: unknown): void => {
      const raised = outcomeOf(signal);
      const isFailure = raised !== undefined && raised !== PASSED_ON;
      if (isFailure) exchange.state.middlewareError = signal;
      if (!called || !isFailure) return proceed(() => raised ?? goOn());
      // Where the answer is made and only waits for this call to return, a plain route would have sent it by now.
      const isMade = outcome !== undefined && !(outcome instanceof Promise) && !exchange.stepsAreOver;
      failLate(exchange, signal, !isMade);
    };
    // An error in `res.render` or `res.sendFile` goes to `req.next`, and has to stay within the route.
    req.next = next;
    fireAndForget(
      () => middleware(req, res, next),
      (error) => next(error || new Error("Middleware rejected without a reason")),
    );
    if (called) return outcome;
    return new Promise((resolve) => {
      settle = resolve;
      // Middleware that answers never calls `next`, and the providers around it still have to finish.
      onClosed(res, () => proceed(() => answered(res)));
    });
  };
}
