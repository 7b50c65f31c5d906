import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";

/** The work on one server that its sockets do not show, and that a shutdown has to end or wait for. */
export class PendingWork {
  /** Each ends one event stream. */
  readonly streams: Set<() => void> = new Set();
  /** The uploads that have a folder on disk. */
  readonly uploads: Set<{ remove(): Promise<void> }> = new Set();
  closing = false;
  /** Requests whose handler, providers or clean-up still run. Their clients may have left. */
  #running = 0;
  #onIdle: (() => void) | undefined;

  begin(): void {
    this.#running++;
  }

  end(): void {
    if (--this.#running === 0) this.#onIdle?.();
  }

  /** Clears up after the work that will not be waited for. */
  async abandon(): Promise<void> {
    await Promise.allSettled([...this.uploads].map((held) => held.remove()));
  }

  /** Ends the event streams, now and as they open. */
  close(): void {
    this.closing = true;
    for (const end of this.streams) end();
  }

  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#running === 0) resolve();
    });
  }
}

/** It is kept on the server so that routers compiled elsewhere, and mounted in the same app, find it too. */
export const PENDING_WORK: unique symbol = Symbol.for("routeform.activity");

/** Node takes `socket` off a request that `pipeline` or `for await` has given up on, so that it can still be answered. */
export function socketOf(req: IncomingMessage): Socket {
  return req.socket ?? (req as { client?: Socket }).client;
}

/** `undefined` on a server that `serve` did not make. */
export function pendingWorkOf(req: IncomingMessage): PendingWork | undefined {
  return (socketOf(req) as { server?: { [PENDING_WORK]?: PendingWork } }).server?.[PENDING_WORK];
}
