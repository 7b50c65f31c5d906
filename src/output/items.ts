// What events and lines share: a source of values, each checked and then written as text.
import { AsyncResource } from "node:async_hooks";
import type { Response } from "express";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { pourInBatches } from "./batches.js";
import { openSource, type Source } from "./stream.js";

export interface Items<T> {
  /** The checked values, for a caller without a socket. */
  readonly data: AsyncGenerator<T>;
  /** Aborts the source's signal, and closes it. */
  readonly release: () => void;
  /** Writes each value as `toText` has it, and ends the response. */
  readonly pour: (res: Response, toText: (item: T) => string) => Promise<void>;
}

/** `no-transform` keeps compression() from holding items back, and the last header does the same for nginx. */
export function setLiveHeaders(res: Response, type: string): void {
  res.setHeader("Content-Type", type);
  if (!res.hasHeader("Cache-Control")) res.setHeader("Cache-Control", "no-cache, no-transform");
  res.setHeader("X-Accel-Buffering", "no");
}

/** `given` is an iterable, or a function from a signal to one, which is called only once the stream is really sent. */
export function openItems<T>(given: unknown, check: (value: unknown) => Awaitable<T>): Items<T> {
  const controller = new AbortController();
  let source: Source<unknown> | undefined = typeof given === "function" ? undefined : openSource(given);
  const open = AsyncResource.bind(() => openSource((given as (signal: AbortSignal) => unknown)(controller.signal)));
  let isReleased = false;
  const close = (): void => {
    controller.abort();
    source?.close();
  };
  async function* checkedItems(): AsyncGenerator<T> {
    try {
      source ??= open();
      for (let step = await source.next(); !step.done; step = await source.next()) yield await check(step.value);
    } finally {
      close();
    }
  }
  const data = checkedItems();
  return {
    data,
    release() {
      isReleased = true;
      close();
    },
    pour(res, toText) {
      const nextText = async (): Promise<string | undefined> => {
        source ??= open();
        const step = await source.next();
        return step.done ? undefined : andThen(check(step.value), toText);
      };
      return pourInBatches(res, nextText, () => isReleased);
    },
  };
}
