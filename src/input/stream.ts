// Gets a body's bytes off the socket.
import type { IncomingMessage } from "node:http";
import type { Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate, type Zlib } from "node:zlib";
import type { ResolvedLimits } from "../table/limits.js";
import { type Awaitable, ignore } from "../util/awaitable.js";
import type { Stop } from "../util/stop.js";
import { clip } from "../util/values.js";
import { malformed, tooLarge, unsupported } from "./refuse.js";

const DECOMPRESSORS = new Map<string, () => Transform & Zlib>([
  ["gzip", createGunzip],
  ["x-gzip", createGunzip],
  ["deflate", createInflate],
  ["br", createBrotliDecompress],
]);

/** More than a decompressor takes in before it gives anything out. */
const MOST_IN_FLIGHT = 1024 ** 2;

/** Whether the headers announce a body. A chunked one may still turn out empty. */
export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"]) > 0;
}

/** Some clients put their charset here. */
const NO_COMPRESSION = /^(?:identity|none|binary|utf-?8|(?:us-)?ascii|iso-8859-\d{1,2}|windows-125\d|)$/;

function compressionOf(req: IncomingMessage): string | undefined {
  const named = req.headers["content-encoding"]?.toLowerCase().split(",");
  return (
    named
      ?.map((name) => name.trim())
      .filter((name) => !NO_COMPRESSION.test(name))
      .join(", ") || undefined
  );
}

/**
 * Hands each decompressed chunk to `take`, and waits for any promise that it gives. When `take` throws or the
 * request stops, reading stops but the socket stays open, so that the refusal can still be delivered.
 */
export function readChunks(
  req: IncomingMessage,
  request: Stop,
  take: (chunk: Buffer) => Awaitable<void>,
): Promise<void> {
  return new Promise((resolve, reject) => {
    if (req.readableDidRead)
      throw new Error("Earlier middleware has read a part of the body, so the rest cannot be trusted");
    const encoding = compressionOf(req);
    const decompressor = encoding === undefined ? undefined : DECOMPRESSORS.get(encoding)?.();
    if (encoding && !decompressor) {
      throw unsupported(`The Content-Encoding "${clip(encoding)}" is not supported: use gzip, deflate or br`);
    }
    const source = decompressor ?? req;
    let stopListening = ignore;
    let taking: Promise<void> | undefined;
    let stopped = false;
    let [packed, unpacked] = [0, 0];

    const stop = (settle: () => void): void => {
      if (stopped) return;
      stopped = true;
      source.off("data", onData);
      stopListening();
      if (decompressor) req.off("data", onPacked).unpipe(decompressor);
      decompressor?.destroy();
      if (taking) taking.then(settle, reject);
      else settle();
    };
    const abandon = (error: unknown): void => stop(() => reject(error));
    const onStop = (): void => {
      const { cause } = request;
      if (cause?.failure) abandon(cause.failure.error);
      else if (cause || req.destroyed || !req.complete)
        abandon(malformed("The connection closed before the body ended"));
    };
    const onData = (chunk: Buffer): void => {
      try {
        unpacked += chunk.length;
        taking = take(chunk) ?? undefined;
        if (taking) source.pause();
        taking?.then(() => source.resume(), abandon);
      } catch (error) {
        abandon(error);
      }
    };

    // No limit sees compressed data that yields nothing.
    const onPacked = (chunk: Buffer): void => {
      packed += chunk.length;
      if (packed > 2 * unpacked + MOST_IN_FLIGHT)
        abandon(malformed(`The body is not valid ${encoding}: it yields no data`));
    };
    const onEnd = (): void => {
      const sent = Math.max(packed, Number(req.headers["content-length"] ?? 0));
      if (!decompressor || sent <= decompressor.bytesWritten) return stop(resolve);
      abandon(malformed(`The body is not valid ${encoding}: there is data after its end`));
    };

    stopListening = request.onStop(onStop);
    if (req.destroyed) onStop();
    if (stopped) return;
    source.on("data", onData).on("end", onEnd);
    decompressor?.on("error", ({ message }) =>
      packed === 0 ? stop(resolve) : abandon(malformed(`The body is not valid ${encoding}: ${message}`)),
    );
    if (decompressor) req.on("data", onPacked).pipe(decompressor);
    else req.resume();
  });
}

/** The whole body, within the `body` limit. */
export async function readBytes(req: IncomingMessage, request: Stop, limits: ResolvedLimits): Promise<Buffer> {
  if (Number(req.headers["content-length"]) > limits.body && !compressionOf(req)) {
    throw tooLarge("The body", "body", limits);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  await readChunks(req, request, (chunk) => {
    size += chunk.length;
    if (size > limits.body) throw tooLarge("The body", "body", limits);
    chunks.push(chunk);
  });
  return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks, size);
}
