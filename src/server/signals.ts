// Ties servers to the process. There is one set of listeners, so that the first server to close cannot end the rest.
import { performance } from "node:perf_hooks";
import { type FullLogger, silent, write, writeToStderr } from "../report/logger.js";
import { describeError } from "../report/redact.js";
import { drainStdout, flushForExit, isPrintedBy } from "../report/stdout.js";
import { LONGEST_DELAY } from "../table/rules.js";
import { fireAndForget } from "../util/awaitable.js";
import { nextTurn, within } from "../util/timers.js";

export interface Watched {
  readonly close: () => Promise<void>;
  readonly logger: FullLogger;
  readonly timeout: number;
}

/** npm passes Ctrl+C on to a child that the terminal has told already, so one press can come twice. */
const SAME_PRESS_MS = 500;

const watched = new Set<Watched>();
let exitingSince: number | undefined;

/** Waits until what has been logged has left the process: for a second, or for `ms` if the reader is slow. */
export async function flushLogs(logger: FullLogger, ms: number): Promise<void> {
  await nextTurn();
  // Not every `flush` calls back.
  if (logger.flush)
    await within(1000, new Promise<unknown>((done) => fireAndForget(() => logger.flush?.(() => done(true)), done)));
  await drainStdout(Math.max(ms, 1000));
}

function exitNow(code: number | string): never {
  flushForExit(100);
  process.exit(code);
}

async function exit(): Promise<void> {
  if (exitingSince !== undefined) return;
  exitingSince = performance.now();
  const servers = [...watched];
  // The requests' timeout, and as long again for `onClose`, which may hang too.
  const patience = Math.min(2 * Math.max(...servers.map(({ timeout }) => timeout)) + 2000, LONGEST_DELAY);
  const closed = Promise.allSettled(servers.map(({ close }) => close()));
  const isClean = (await within(patience, closed)) && (await closed).every(({ status }) => status === "fulfilled");
  exitNow(isClean ? (process.exitCode ?? 0) : 1);
}

function onSignal(signal: string): void {
  if (exitingSince === undefined) {
    for (const { logger } of watched) write(logger, "info", { signal }, "shutting down");
    void exit();
  } else if (signal === "SIGINT" && performance.now() - exitingSince > SAME_PRESS_MS) {
    for (const { logger } of watched) write(logger, "warn", { signal }, "exiting without waiting");
    exitNow(130);
  }
}

function onFatal(error: unknown): void {
  process.exitCode = 1;
  const logger: FullLogger = [...watched].find((server) => server.logger !== silent)?.logger ?? silent;
  const log = (): unknown => (logger.fatal ?? logger.error).call(logger, { err: describeError(error) }, "fatal error");
  // This replaces Node's own report, so it cannot go unsaid. Only of the default logger is it known that a line got out.
  if (!isPrintedBy(() => fireAndForget(log))) writeToStderr({ err: error }, "fatal error");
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
