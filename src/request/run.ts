// Takes one request through its steps, gives it its one answer, and cleans up after it.

import type { Response } from "express";
import { Timeout } from "../errors/refusals.js";
import { discardUnread, onClosed } from "../output/connection.js";
import type { Output } from "../output/output.js";
import { send } from "../output/send.js";
import { fail, fromError } from "../result/result.js";
import { activityOf } from "../util/activity.js";
import { type Awaitable, andThen, detach } from "../util/awaitable.js";
import type { Exchange, Outcome, Step } from "./exchange.js";
import { answerFailure } from "./failure.js";
import { AnsweredElsewhere, PassedOn } from "./middleware-step.js";
import { runSteps } from "./steps.js";

function startTimeout(exchange: Exchange, ms: number): NodeJS.Timeout {
  return setTimeout(() => {
    // A response that has begun is not cut.
    if (exchange.res.headersSent || !exchange.withdraw()) return;
    const message = `The request took longer than its "timeout" of ${ms} ms`;
    exchange.stopped = fail(Timeout({ message }));
    answerFailure(exchange, exchange.stopped.error);
    exchange.abort(new DOMException(message, "TimeoutError"));
    // The handler may never return. An upload that is still arriving is cleared up when it ends.
    if (exchange.body) void exchange.removeUploads();
  }, ms);
}

const TOO_LATE = (): boolean => false;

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
  const undo = output.write && headerUndo(res, output);
  const failed = (error: unknown): Awaitable<void> => {
    exchange.withdraw = TOO_LATE;
    undo?.();
    return exchange.isAbort(error) ? undefined : answerFailure(exchange, error);
  };
  if (output.withdrawable) {
    exchange.withdraw = () => {
      output.release?.();
      undo?.();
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
  exchange.withdraw = TOO_LATE;
  if (outcome.success) return stopped || !output ? undefined : sendOutput(exchange, output);
  const error = fromError(outcome.error);
  if (error instanceof AnsweredElsewhere || (stopped && error === stopped.error) || exchange.isAbort(error))
    return undefined;
  if (error instanceof PassedOn) return stopped ? undefined : exchange.next();
  return stopped ? exchange.reportLate(error) : answerFailure(exchange, outcome.error);
}

/** Uploads stay until the response has closed, since it may be sending one of them. */
function cleanUp(exchange: Exchange): Awaitable<void> {
  const { output, reader, res } = exchange;
  if (output?.endsSignal) exchange.abort(new DOMException("The event stream has ended", "AbortError"));
  if (output?.release) detach(output.release);
  return reader?.uploads && new Promise<void>((closed) => onClosed(res, closed)).then(() => exchange.removeUploads());
}

function finish(exchange: Exchange, outcome: Outcome): Awaitable<void> {
  const answered = answer(exchange, outcome);
  return answered ? answered.then(() => cleanUp(exchange)) : cleanUp(exchange);
}

export function run(exchange: Exchange, steps: readonly Step[]): void {
  const finished = andThen(runSteps(steps, exchange), (outcome) => finish(exchange, outcome));
  if (!finished) return;
  const { timeout } = exchange.plan.row;
  const timer = timeout ? startTimeout(exchange, timeout) : undefined;
  const activity = activityOf(exchange.req);
  activity?.begin();
  const end = (): void => {
    if (timer) clearTimeout(timer);
    activity?.end();
  };
  finished.then(end, (error: unknown) => {
    end();
    exchange.reportLate(error);
    exchange.res.destroy();
  });
}
