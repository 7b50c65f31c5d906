// Ties servers to the process. There is one set of listeners, so that the first server to close cannot end the rest.
import { setTimeout as sleep } from "node:timers/promises";
import { type Logger, silent, write } from "../report/logger.js";
import { describeError } from "../report/redact.js";
import { LONGEST_DELAY } from "../table/rules.js";
import { fireAndForget } from "../util/awaitable.js";
import { nextTurn, within } from "../util/timers.js";

export interface Watched {
  readonly close: () => Promise<void>;
  readonly logger: Logger & { fatal?: Logger["error"] };
  readonly timeout: number;
}

const watched = new Set<Watched>();
let exiting = false;

/** Waits until what has been logged has left the process. */
export async function flushLogs(logger: Logger & { flush?: (done: () => void) => unknown }): Promise<void> {
  await nextTurn();
  const flushed = new Promise<void>((done) =>
    logger.flush
      ? fireAndForget(
          () => logger.flush?.(done),
          () => done(),
        )
      : done(),
  );
  const written = flushed.then(() => new Promise((done) => process.stdout.write("", done)));
  // Not every `flush` calls back.
  await within(1000, written);
}

async function exit(): Promise<void> {
  if (exiting) return;
  exiting = true;
  const servers = [...watched];
  // The requests' timeout, and as long again for `onClose`, which may hang too.
  const patience = Math.min(2 * Math.max(...servers.map(({ timeout }) => timeout)) + 2000, LONGEST_DELAY);
  const closed = await Promise.race([Promise.allSettled(servers.map(({ close }) => close())), sleep(patience)]);
  process.exit(closed?.every(({ status }) => status === "fulfilled") ? (process.exitCode ?? 0) : 1);
}

function onSignal(signal: string): void {
  if (!exiting) for (const { logger } of watched) write(logger, "info", { signal }, "shutting down");
  void exit();
}

function onFatal(error: unknown): void {
  process.exitCode = 1;
  const logger = [...watched].find((server) => server.logger !== silent)?.logger;
  // This replaces Node's own report, so it cannot go unsaid.
  const print = (): void => console.error(error);
  if (logger)
    fireAndForget(
      () => (logger.fatal ?? logger.error).call(logger, { err: describeError(error) }, "fatal error"),
      print,
    );
  else print();
  void exit();
}

const LISTENERS = { SIGTERM: onSignal, SIGINT: onSignal, uncaughtException: onFatal, unhandledRejection: onFatal };

/** Shuts the server down on a signal or an uncaught error, until the returned function is called. */
export function watchProcess(server: Watched): () => void {
  if (watched.size === 0) for (const [event, listener] of Object.entries(LISTENERS)) process.on(event, listener);
  watched.add(server);
  return () => {
    watched.delete(server);
    if (watched.size === 0) for (const [event, listener] of Object.entries(LISTENERS)) process.off(event, listener);
  };
}
