import type { Response } from "express";
import { fireAndForget } from "../util/awaitable.js";
import { afterThisTurn } from "../util/timers.js";
import { isClosed } from "./connection.js";
import { pour } from "./stream.js";

const BATCH_LENGTH = 16 * 1024;

/** Under a Cache-Control of the app's own, compression() has to be told to let each item go. */
export function flush(res: Response): void {
  (res as { flush?: () => void }).flush?.();
}

/**
 * `pour`, for many small texts. Those that are ready together leave together, since a write for each makes V8 grow its
 * heap by tens of megabytes. `nextText` gives `undefined` at the end, which does not count once it `isReleased`.
 */
export function pourInBatches(
  res: Response,
  nextText: () => Promise<string | undefined>,
  isReleased: () => boolean,
): Promise<void> {
  const isOver = (): boolean => isReleased() || res.writableEnded || isClosed(res);
  let batch = "";
  let isFull = false;
  let isDone = false;
  const writeEarly = (): void => {
    if (!batch || isOver()) return;
    isFull = res.write(batch) === false;
    batch = "";
    flush(res);
  };
  return new Promise((resolve, reject) => {
    const next = async (): Promise<IteratorResult<string>> => {
      try {
        while (!isDone && !isOver()) {
          const text = await nextText();
          isDone = text === undefined;
          // The source may now go quiet, and what it has given must not wait for more.
          if (!batch) afterThisTurn(fireAndForget, writeEarly, reject);
          batch += text ?? "";
          // Only `pour` waits for a slow client.
          if (isFull || batch.length >= BATCH_LENGTH) break;
        }
      } catch (error) {
        writeEarly();
        throw error;
      }
      const value = batch;
      [batch, isFull] = ["", false];
      return value ? { value } : { done: true, value: undefined };
    };
    pour(res, { next, isClosed: isReleased }, () => flush(res)).then(resolve, reject);
  });
}
