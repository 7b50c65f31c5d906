// Answers a request from outside its steps, while they are still running.
import { Timeout } from "../errors/refusals.js";
import { fail } from "../result/result.js";
import { andThen } from "../util/awaitable.js";
import type { Exchange, Interrupter } from "./exchange.js";
import { answerFailure } from "./failure.js";
import { log, report } from "./faults.js";
import { resolveFailure } from "./resolve.js";

/** Says whether it could. A response that has begun is not cut. */
function interrupt(exchange: Exchange, by: Interrupter, error: unknown, reason: DOMException): boolean {
  if (exchange.stopped || exchange.res.headersSent || !exchange.withdraw(by)) return false;
  exchange.stopped = fail(error);
  answerFailure(exchange, error);
  exchange.abort(reason);
  // The handler may never return. An upload that is still arriving is cleared up when it ends.
  if (exchange.body) void exchange.removeUploads();
  return true;
}

export function startTimeout(exchange: Exchange, ms: number): NodeJS.Timeout {
  return setTimeout(() => {
    const message = `The request took longer than its "timeout" of ${ms} ms`;
    interrupt(exchange, "timeout", Timeout({ message }), new DOMException(message, "TimeoutError"));
  }, ms);
}

/** For an error that middleware raises after it has let the request go on. It is answered if it can be, else reported. */
export function failLate(exchange: Exchange, error: unknown, canAnswer: boolean): void {
  if (exchange.passedOn && !exchange.res.headersSent) return exchange.next(error);
  const reason = new DOMException("Middleware has failed the request", "AbortError");
  if (canAnswer && interrupt(exchange, "middleware", error, reason)) return;
  andThen(resolveFailure(error, exchange), (resolved) => {
    const { status } = resolved.answer;
    if (status >= 500) report(exchange, resolved);
    else log(exchange, "warn", error, status, "Middleware refused a request that had been answered");
  });
}
