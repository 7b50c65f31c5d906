import { AsyncResource } from "node:async_hooks";
import type { Server, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { performance } from "node:perf_hooks";
import { ignore } from "../util/awaitable.js";
import { PENDING_WORK, PendingWork } from "../util/pending-work.js";
import { nextTurn, repeat, within } from "../util/timers.js";

/** `parser` and `_httpMessage` are Node's own, and nothing public tells what they do. Node clears them after a request. */
type Tracked = Socket & {
  parser?: { incoming?: { res?: ServerResponse } | null } | null;
  _httpMessage?: ServerResponse | null;
};

/** How long a connection that has sent no request yet gets to send one. */
const SILENCE_MS = 500;
const SWEEP_MS = 20;
const UNWIND_MS = 500;

function isBusy(socket: Tracked): boolean {
  // Node lets go of the parser at an upgrade. And socket.io answers its polls without our listener seeing them.
  return socket.parser === null || Boolean(socket._httpMessage);
}

/**
 * Node starts an idle connection's timer in the async context that ended its last response. The timer would keep all
 * that is in that request's `AsyncLocalStorage` stores.
 */
function startIdleTimersOutsideRequests(server: Server, event: string): void {
  const outside = new AsyncResource("routeform.idle");
  function setTimeout(this: Tracked, ...args: [number, (() => void)?]): Tracked {
    const inherited = Socket.prototype.setTimeout;
    return isBusy(this) ? inherited.apply(this, args) : outside.runInAsyncScope(inherited, this, ...args);
  }
  server.on(event, (socket: Socket) => Object.assign(socket, { setTimeout }));
}

/** Follows a server's connections, so that it can be shut down without cutting an answer or waiting for nothing. */
export class Connections {
  readonly #server: Server;
  readonly #pending = new PendingWork();
  readonly #all = new Set<Socket>();
  /** Those that speak HTTP. Under TLS they wrap the others, once the handshake is done. */
  readonly #http = new Set<Tracked>();

  constructor(server: Server, isSecure: boolean) {
    this.#server = Object.assign(server, { [PENDING_WORK]: this.#pending });
    const keepIn = (set: Set<Socket>) => (socket: Socket) => {
      set.add(socket);
      socket.on("close", () => set.delete(socket));
    };
    server.on("connection", keepIn(this.#all));
    const speaksHttp = isSecure ? "secureConnection" : "connection";
    server.on(speaksHttp, keepIn(this.#http));
    startIdleTimersOutsideRequests(server, speaksHttp);
  }

  /** Runs `first`, stops accepting, and waits for requests, all within the timeout. Says whether everything finished. */
  async drain(timeout: number, first?: () => Promise<void>): Promise<boolean> {
    const deadline = performance.now() + timeout;
    const left = (): number => Math.max(deadline - performance.now(), 0);
    // Node's own sweep would cut a response that has ended but is still on its way to a slow client.
    this.#server.closeIdleConnections = ignore;
    const started = first?.();
    if (started) await this.#serveDuring(started, timeout);
    this.#pending.close();
    this.#server.prependListener("request", (_req, res) => Object.assign(res, { shouldKeepAlive: false }));
    for (const { parser } of this.#http) {
      // Of pipelined requests, only the last may close the connection.
      const res = parser?.incoming?.res;
      if (res) res.shouldKeepAlive = false;
    }
    await this.#acceptWaiting(performance.now() + Math.min(left(), SILENCE_MS));
    const closed = new Promise((resolve) => this.#server.close(resolve));
    const stopped = performance.now();
    const stopSweeping = repeat(SWEEP_MS, () => this.#sweep(stopped));
    const finished = await within(left(), Promise.all([started, closed.then(() => this.#pending.idle())]));
    stopSweeping();
    for (const socket of this.#all) socket.destroy();
    await closed;
    // The cut has aborted the handlers' signals. Those that heed it get a moment to unwind before pools are closed.
    if (!finished) await within(UNWIND_MS, this.#pending.idle());
    await this.#pending.abandon();
    return finished;
  }

  /** Waits for work, unless it closes the server itself, as socket.io's `close` does before it waits for the drain. */
  async #serveDuring(work: Promise<void>, timeout: number): Promise<void> {
    let stopLooking = ignore;
    const closing = new Promise<void>((resolve) => {
      stopLooking = repeat(SWEEP_MS, () => this.#server.listening || resolve());
    });
    await within(timeout, Promise.race([work, closing]));
    stopLooking();
  }

  /** Takes in the connections that have already reached this machine, which closing would reset. Node accepts one a turn. */
  async #acceptWaiting(until: number): Promise<void> {
    let quietTurns = 0;
    const accepted = (): void => {
      quietTurns = 0;
    };
    this.#server.on("connection", accepted);
    do await nextTurn();
    while (++quietTurns < 3 && performance.now() < until);
    this.#server.off("connection", accepted);
  }

  #sweep(stopped: number): void {
    const waited = performance.now() - stopped >= SILENCE_MS;
    for (const socket of this.#http) if (!isBusy(socket) && (socket.bytesWritten > 0 || waited)) socket.destroy();
    if (waited && this.#http.size === 0) for (const socket of this.#all) socket.destroy();
  }
}
