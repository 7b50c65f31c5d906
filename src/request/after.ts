import { AsyncResource } from "node:async_hooks";
import type { Response } from "express";
import { onClosed } from "../output/connection.js";
import { isResult } from "../result/result.js";
import type { PendingWork } from "../util/pending-work.js";

/** The work that one request has put off until its response is sent. */
export class AfterTasks {
  readonly #waiting: (() => unknown)[] = [];

  constructor(
    readonly activity: PendingWork | undefined,
    readonly onError: (error: unknown) => void,
  ) {}

  /** The task keeps the async context that it was given in. */
  add(task: () => unknown): void {
    this.#waiting.push(AsyncResource.bind(task));
  }

  /** Runs the tasks once `res` has closed, or at once without one. None waits for another, and it never rejects. */
  async start(res?: Response): Promise<void> {
    this.activity?.begin();
    if (res) await new Promise<void>((closed) => onClosed(res, closed));
    await Promise.all(this.#waiting.splice(0).map((task) => this.#run(task)));
    this.activity?.end();
  }

  async #run(task: () => unknown): Promise<void> {
    try {
      const result = await task();
      if (isResult(result) && !result.success) this.onError(result.error);
    } catch (error) {
      this.onError(error);
    }
  }
}
