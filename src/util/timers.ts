// Timers that a test's fake clock cannot hold back, for the waits that are no part of a user's logic.
import { performance } from "node:perf_hooks";
import * as timers from "node:timers";

/** Jest replaces only the globals. Other tools replace these too, so they are kept from the start. */
const { setImmediate, setTimeout, clearTimeout } = timers;

/** sinon marks its fakes with their clock, and those of `node:test` are bound functions. */
const isFake = "clock" in setImmediate || setImmediate.name !== "setImmediate";

/** Runs a task at the end of this turn of the event loop, or sooner if the clock was faked before this was loaded. */
export const afterThisTurn: <Args extends unknown[]>(task: (...args: Args) => void, ...args: Args) => unknown = isFake
  ? (task, ...args) => Promise.resolve().then(() => task(...args))
  : setImmediate;

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => afterThisTurn(resolve));
}

/** Waits for work, but no longer than `ms`. Says whether it finished, and leaves no timer behind. */
export async function within(ms: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<false>((resolve) => {
    timer = setTimeout(resolve, ms, false);
  });
  return Promise.race([work.then(() => true), late]).finally(() => clearTimeout(timer));
}

/** Runs a task now and every `ms`, until the returned function is called. */
export function repeat(ms: number, task: () => void): () => void {
  let timer: NodeJS.Timeout;
  const tick = (): void => {
    timer = setTimeout(tick, ms);
    task();
  };
  tick();
  return () => clearTimeout(timer);
}

/** Waits for a condition that no event tells of, but no longer than `ms`. */
export async function until(ms: number, isMet: () => boolean): Promise<void> {
  const deadline = performance.now() + ms;
  while (!isMet() && performance.now() < deadline) await new Promise((resolve) => setTimeout(resolve, 5));
}
