// The ways in which a response's connection ends.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { hasBody } from "../input/stream.js";
import { afterThisTurn } from "../util/timers.js";

/** Whether a serverless adapter has made the response up. It then finishes, but never closes. */
function isSimulated(res: ServerResponse): boolean {
  return !(res.req.socket instanceof Socket);
}

export function isClosed(res: ServerResponse): boolean {
  return res.destroyed || res.req.socket.destroyed || (res.writableEnded && isSimulated(res));
}

/** The event after which nothing more happens to a response. */
export function lastEventOf(res: ServerResponse): "finish" | "close" {
  return isSimulated(res) ? "finish" : "close";
}

/** Calls `listener` once, when the response has been sent or its connection is gone. */
export function onClosed(res: ServerResponse, listener: () => void): void {
  if (isClosed(res)) return listener();
  // A pipelined response that is still queued hears nothing when the socket closes.
  const socket = res.socket || isSimulated(res) ? undefined : res.req.socket;
  const last = lastEventOf(res);
  const closed = (): void => {
    res.off("close", closed).off(last, closed);
    socket?.off("close", closed);
    listener();
  };
  res.on("close", closed);
  if (last !== "close") res.on(last, closed);
  socket?.on("close", closed);
}

const LINGER_MS = 30_000;

/**
 * Discards the rest of a body that will not be read, for a bounded time. Closing a socket with unread data
 * resets it, and the client that is still uploading would see that instead of the answer.
 */
export function discardUnread(req: IncomingMessage): void {
  const { socket } = req;
  if (req.readableEnded || !hasBody(req) || socket.destroyed) return;
  req.resume();
  if (req.complete || !(socket instanceof Socket)) return;
  const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  const { destroySoon } = socket;
  let closing = false;
  // Node calls this when the last response on a connection is written. Until the body ends, only our half closes.
  socket.destroySoon = (): void => {
    closing = true;
    socket.end();
  };
  const done = (): void => {
    clearTimeout(timer);
    socket.off("close", done);
    socket.destroySoon = destroySoon;
    if (closing) socket.destroySoon();
  };
  req.once("end", done);
  socket.on("close", done);
}

/** Breaks off a response that has begun, so that the client cannot take it for complete. */
export function breakOff(res: ServerResponse): void {
  // What has been written leaves on the next tick.
  afterThisTurn(() => {
    try {
      // Where the end of the connection is what ends the body, as in HTTP/1.0, only a reset shows a failure.
      if (!res.chunkedEncoding && !res.hasHeader("content-length")) res.socket?.resetAndDestroy();
    } catch {
      // Only plain TCP sockets can be reset.
    }
    res.destroy();
    if (!isSimulated(res)) return;
    // The adapter waits for an end or an error, and has no connection whose loss would tell it.
    if (res.listenerCount("error") > 0) res.emit("error", new Error("The response was broken off"));
    res.emit("close");
  });
}
