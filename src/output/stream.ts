import { AsyncResource } from "node:async_hooks";
import { Readable } from "node:stream";
import type { Response } from "express";
import { type Awaitable, fireAndForget, ignore } from "../util/awaitable.js";
import { describe } from "../util/values.js";
import { isClosed, onClosed } from "./connection.js";

/** A source of chunks or events that can be closed at any moment, also while it is being waited for. */
export interface Source<T> {
  next(): Promise<IteratorResult<T>> | IteratorResult<T>;
  close(): void;
  isClosed?(): boolean;
}

/** The source runs in the async context that it is opened in, so a generator sees what providers have set. */
export function openSource<T>(given: unknown): Source<T> {
  const iterable = given instanceof ReadableStream ? Readable.fromWeb(given) : given;
  const stream = iterable instanceof Readable ? iterable : undefined;
  stream?.on("error", ignore);
  const iterator: Iterator<T> | AsyncIterator<T> | undefined = Array.isArray(iterable)
    ? iterable.values()
    : (iterable as Partial<AsyncIterable<T>> | undefined)?.[Symbol.asyncIterator]?.();
  if (!iterator) throw new TypeError(`A stream or an async iterable was expected, not ${describe(given)}`);
  const context = new AsyncResource("routeform.source");
  let closed = false;
  return {
    next: () => context.runInAsyncScope(() => iterator.next()),
    isClosed: () => closed,
    close() {
      if (closed) return;
      closed = true;
      // `return` waits behind a pending `next`, which an idle stream would never settle.
      stream?.destroy();
      fireAndForget(() => context.runInAsyncScope(() => iterator.return?.()));
    },
  };
}

/** Runs `prepare`, and closes the source if that fails. */
export async function closingOnFailure<T>(given: unknown, prepare: () => Awaitable<T>): Promise<T> {
  // A stream may fail before its first read, while checks or providers run. The read then throws the same error.
  if (given instanceof Readable) given.on("error", ignore);
  try {
    return await prepare();
  } catch (error) {
    fireAndForget(() => openSource(given).close());
    throw error;
  }
}

/** Middleware that wraps `res.write` is used to what `pipe` gives it: text or a Buffer. */
function asChunk(value: Uint8Array | string): Uint8Array | string {
  const isBare = value instanceof Uint8Array && !Buffer.isBuffer(value);
  return isBare ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : value;
}

/**
 * Writes a source's chunks no faster than the client takes them, then ends the response. It resolves as soon as
 * the response closes, even if the source is still stuck in a wait. If the source fails, it rejects without ending.
 */
export function pour(
  res: Response,
  source: Pick<Source<Uint8Array | string>, "next" | "isClosed">,
  afterWrite = ignore,
): Promise<void> {
  return new Promise((resolve, reject) => {
    let wake = ignore;
    // One lasting listener: compression() moves listeners to its own stream, where `once` could not remove them.
    res.on("drain", () => wake());
    onClosed(res, () => {
      wake();
      resolve();
    });
    const isOver = (): boolean => res.writableEnded || isClosed(res) || source.isClosed?.() === true;
    const run = async (): Promise<void> => {
      while (!isOver()) {
        const { done, value } = await source.next();
        if (isOver()) return;
        if (done) return void res.end();
        // As for `pipe`, only `false` asks for a pause. A serverless adapter's `write` gives nothing, and never drains.
        const isFull = res.write(asChunk(value)) === false;
        afterWrite();
        if (!isFull) continue;
        await new Promise<void>((drained) => {
          wake = drained;
        });
      }
    };
    run().catch((error: unknown) => (isOver() ? resolve() : reject(error)));
  });
}
