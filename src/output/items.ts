// What events and lines share: a source of values, each checked and then written as text.
import { AsyncResource } from "node:async_hooks";
import type { Response } from "express";
import type { Awaitable } from "../util/awaitable.js";
import { openSource, pour, type Source } from "./stream.js";

export interface Items<T> {
  /** The checked values. */
  readonly data: AsyncGenerator<T>;
  /** Aborts the source's signal, and closes it. */
  readonly release: () => void;
  /** Writes each value as `toText` has it, and ends the response. */
  readonly pour: (res: Response, toText: (item: T) => string) => Promise<void>;
}

/** Under a Cache-Control of the app's own, compression() has to be told to let each item go. */
export function flush(res: Response): void {
  (res as { flush?: () => void }).flush?.();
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
      const next = async (): Promise<IteratorResult<string>> => {
        const step = await data.next();
        return step.done ? step : { value: toText(step.value) };
      };
      // A source that ends because it was released must not end the response as if it were complete.
      return pour(res, { next, isClosed: () => isReleased }, () => flush(res));
    },
  };
}
