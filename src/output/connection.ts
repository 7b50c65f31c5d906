// The ways in which a response's connection ends.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { hasBody } from "../input/stream.js";
import { socketOf } from "../util/pending-work.js";
import { afterThisTurn } from "../util/timers.js";

/** How much of a response had left when it closed. */
export type Ending = "whole" | "cut" | "nothing";

/** Whether a serverless adapter has made the response up. It then finishes, but never closes. */
function isSimulated(res: ServerResponse): boolean {
  return !(socketOf(res.req) instanceof Socket);
}

export function isClosed(res: ServerResponse): boolean {
  return res.destroyed || socketOf(res.req).destroyed || (res.writableEnded && isSimulated(res));
}

/** Node also calls a response finished when the loss of its socket has cancelled the last write. */
function endingOf(res: ServerResponse): Ending {
  if (isSimulated(res) ? res.writableEnded : res.writableFinished && !socketOf(res.req).destroyed) return "whole";
  return res.headersSent ? "cut" : "nothing";
}

/** A pipelined response that is still queued hears nothing when its socket closes. They share one listener. */
const QUEUED = new WeakMap<Socket, Set<() => void>>();

function queueOf(socket: Socket): Set<() => void> {
  const known = QUEUED.get(socket);
  if (known) return known;
  const queue = new Set<() => void>();
  QUEUED.set(socket, queue);
  socket.on("close", () => {
    for (const closed of queue) closed();
  });
  return queue;
}

/** Calls `listener` when the response has been sent or its connection is gone. It may be called again after that. */
export function onClosed(res: ServerResponse, listener: (ending: Ending) => void): void {
  if (isClosed(res)) return listener(endingOf(res));
  const isReal = !isSimulated(res);
  const queue = isReal && !res.socket ? queueOf(socketOf(res.req)) : undefined;
  const closed = (): void => {
    queue?.delete(closed);
    listener(endingOf(res));
  };
  queue?.add(closed);
  res.on("close", closed);
  if (!isReal) res.on("finish", closed);
}

const LINGER_MS = 30_000;
const LINGERING = new WeakSet<IncomingMessage>();

/**
 * Discards the rest of a body that will not be read, for a bounded time. Closing a socket with unread data
 * resets it, and the client that is still uploading would see that instead of the answer.
 */
export function discardUnread(req: IncomingMessage): void {
  const { socket } = req;
  if (req.readableEnded || !hasBody(req) || req.destroyed || socket.destroyed) return;
  req.resume();
  if (req.complete || !(socket instanceof Socket) || LINGERING.has(req)) return;
  LINGERING.add(req);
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
  // A pipelined response lets those before it finish.
  if (!res.socket && !isSimulated(res)) return void res.once("socket", () => breakOff(res));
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
