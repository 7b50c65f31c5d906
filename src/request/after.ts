// The work that a request puts off until its response is over.
import { AsyncResource } from "node:async_hooks";
import type { Uploads } from "../input/uploads.js";
import type { Ending } from "../output/connection.js";
import { isResult } from "../result/result.js";
import { pendingWorkOf } from "../util/pending-work.js";
import { describe } from "../util/values.js";
import type { Exchange } from "./exchange.js";
import { reportLate, reportTask } from "./faults.js";

/** Runs `work`, which must not reject, once the response has closed and the steps are over. A shutdown waits for it. */
async function whenOver(exchange: Exchange, work: (ending: Ending) => Promise<void>): Promise<void> {
  const pending = pendingWorkOf(exchange.req);
  pending?.begin();
  const ending = await new Promise<Ending>((closed) => exchange.onClose(closed));
  await exchange.work;
  await work(ending);
  pending?.end();
}

/** The task keeps the async context that it was given in. None waits for another. */
export function addTask(exchange: Exchange, given: () => unknown, when: "always" | "on success"): void {
  if (typeof given !== "function") throw new TypeError(`after() takes a function, not ${describe(given)}`);
  const task = AsyncResource.bind(given);
  const { match } = exchange;
  const done = whenOver(exchange, async (ending) => {
    const hasSucceeded = ending !== "nothing" && exchange.match === match && exchange.outcome?.kind === "answer";
    if (when === "on success" && !hasSucceeded) return;
    try {
      const result = await task();
      if (isResult(result) && !result.success) reportTask(exchange, result.error);
    } catch (error) {
      reportTask(exchange, error);
    }
  });
  exchange.tasks ??= [];
  exchange.tasks.push(done);
}

/** Also waits for the tasks that those add. */
export async function tasksDone(exchange: Exchange): Promise<void> {
  for (const done of exchange.tasks ?? []) await done;
}

export async function removeUploads(exchange: Exchange, uploads: Uploads): Promise<void> {
  await uploads.remove().catch((error: unknown) => reportLate(exchange, error));
}

/** The response may be sending an upload, and a task may read one. */
export function removeUploadsAtEnd(exchange: Exchange, uploads: Uploads): void {
  void whenOver(exchange, () => tasksDone(exchange).then(() => removeUploads(exchange, uploads)));
}
