// Takes one request through its steps, gives it its one answer, and cleans up after it.

import type { Response } from "express";
import { discardUnread, onClosed } from "../output/connection.js";
import type { Output } from "../output/output.js";
import { send } from "../output/send.js";
import { fromError } from "../result/result.js";
import { type Awaitable, andThen, fireAndForget } from "../util/awaitable.js";
import { pendingWorkOf } from "../util/pending-work.js";
import type { Exchange, Interrupter, Outcome, Step } from "./exchange.js";
import { answerFailure } from "./failure.js";
import { startTimeout } from "./interrupt.js";
import { AnsweredElsewhere, PassedOn } from "./middleware-step.js";
import { runSteps } from "./steps.js";
import { warnIfUndeclared } from "./undeclared.js";

const TOO_LATE = (): boolean => false;
/** Middleware that wraps `res.json` may refuse the body, and then counts on its `next(error)` being answered. */
const FOR_MIDDLEWARE = (by: Interrupter): boolean => by === "middleware";

/** Gives a function that takes a success's own headers back off the response, if it turns into a failure after all. */
function headerUndo(res: Response, { headers = {} }: Output): () => void {
  const before = res.getHeaders();
  return () => {
    if (res.headersSent) return;
    for (const name of Object.keys(headers)) res.removeHeader(name);
    for (const [name, value] of Object.entries(before)) if (!res.hasHeader(name)) res.setHeader(name, value ?? "");
  };
}

function sendOutput(exchange: Exchange, output: Output): Awaitable<void> {
  const { req, res } = exchange;
  const undo = (output.write ?? output.headers) && headerUndo(res, output);
  const failed = (error: unknown): Awaitable<void> => {
    exchange.withdraw = FOR_MIDDLEWARE;
    undo?.();
    if (exchange.isAbort(error)) return undefined;
    return exchange.stopped ? exchange.reportLate(error) : answerFailure(exchange, error);
  };
  if (undo) {
    // A manual reply that writes afterwards throws. That is the bargain of such middleware in Express, not of `timeout`.
    const allows = output.withdrawable ? undefined : output.write && !output.manual ? TOO_LATE : FOR_MIDDLEWARE;
    exchange.withdraw = (by) => {
      if (allows?.(by) === false) return false;
      if (output.release) fireAndForget(output.release);
      undo();
      return true;
    };
  }
  try {
    if (res.headersSent)
      throw new Error("The response had already been written. To write it yourself, use reply.manual().");
    // A manual reply or a stream may be reading the request itself.
    if (!output.write) discardUnread(req);
    return (send(res, output, exchange.plan.row.etag, failed) as Promise<void> | undefined)?.catch(failed);
  } catch (error) {
    return failed(error);
  }
}

function answer(exchange: Exchange, outcome: Outcome): Awaitable<void> {
  const { stopped, output } = exchange;
  exchange.stepsAreOver = true;
  exchange.withdraw = FOR_MIDDLEWARE;
  if (outcome.success) return stopped || !output ? undefined : sendOutput(exchange, output);
  const error = fromError(outcome.error);
  if (error instanceof AnsweredElsewhere || (stopped && error === fromError(stopped.error)) || exchange.isAbort(error))
    return undefined;
  if (stopped) return error instanceof PassedOn ? undefined : exchange.reportLate(error);
  if (error instanceof PassedOn) {
    exchange.passedOn = true;
    return exchange.layerNext();
  }
  warnIfUndeclared(exchange, error);
  return answerFailure(exchange, outcome.error);
}

/** Uploads stay until the response has closed, since it may be sending one of them, and until `after` is done. */
function cleanUp(exchange: Exchange): Awaitable<void> {
  const { output, reader, res } = exchange;
  if (output?.endsSignal) exchange.abort(new DOMException("The event stream has ended", "AbortError"));
  if (output?.release) fireAndForget(output.release);
  exchange.isOver = true;
  const done = exchange.tasks?.start(res) ?? (reader?.uploads && new Promise<void>((closed) => onClosed(res, closed)));
  return done?.then(() => exchange.removeUploads());
}

function finish(exchange: Exchange, outcome: Outcome): Awaitable<void> {
  const answered = answer(exchange, outcome);
  return answered ? answered.then(() => cleanUp(exchange)) : cleanUp(exchange);
}

/** Gives a promise, which never rejects, if the work is not done at once. */
export function run(exchange: Exchange, steps: readonly Step[]): Promise<void> | undefined {
  const finished = andThen(runSteps(steps, exchange), (outcome) => finish(exchange, outcome));
  if (!finished) return undefined;
  const { timeout } = exchange.plan.row;
  const timer = timeout ? startTimeout(exchange, timeout) : undefined;
  const activity = pendingWorkOf(exchange.req);
  activity?.begin();
  const end = (): void => {
    if (timer) clearTimeout(timer);
    activity?.end();
  };
  return finished.then(end, (error: unknown) => {
    end();
    exchange.reportLate(error);
    exchange.res.destroy();
  });
}
