// Standard output, for the default logger. What `process.stdout` holds for a slow reader is lost when the process
// exits, and pino's own destination stops the whole server for that reader. So the backlog is kept here.
import { writeSync } from "node:fs";
import { performance } from "node:perf_hooks";
import { ignore } from "../util/awaitable.js";
import { afterThisTurn, until } from "../util/timers.js";

/** A pipe takes this much whole or not at all, so that no other writer gets into the middle of a line. */
const WHOLE_WRITE = 4096;
const PATIENCE_MS = 10_000;

const backlog: (string | Buffer)[] = [];
let writes = 0;
let waiting: Promise<unknown> | undefined;
/** Once the process is ending, a write blocks until this time. */
let deadline = 0;
let isTiedToExit = false;
let isTiedToSignals = false;

/** Gives how much of the chunk is done with, or throws. */
function send(chunk: string | Buffer): number {
  const { stdout } = process;
  // A terminal never falls behind, a worker thread has no descriptor, and whoever replaced `write` wants the lines.
  if (stdout.isTTY || stdout.fd === undefined || stdout.write !== Object.getPrototypeOf(stdout).write) {
    stdout.write(chunk, (error) => error && stdout.once("error", ignore));
    return Buffer.byteLength(chunk);
  }
  // Node may be half-way through a line of `console.log`.
  return stdout.writableLength > 0 && !deadline ? 0 : writeSync(stdout.fd, chunk as string);
}

/** Writes what the reader will take now, and says whether that was all. */
function flush(): boolean {
  for (let chunk = backlog[0]; chunk !== undefined; chunk = backlog[0]) {
    let sent = 0;
    try {
      sent = send(chunk);
    } catch (error) {
      // A reader that has gone, as after `| head`, or a full disk must not end the process.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") backlog.length = 0;
    }
    if (sent === Buffer.byteLength(chunk)) {
      backlog.shift();
      writes++;
    } else if (sent > 0) backlog[0] = Buffer.from(chunk).subarray(sent);
    else if (performance.now() < deadline) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    else break;
  }
  return backlog.length === 0;
}

/** For a process that is about to end: blocks until all is written, but no longer than the first call allowed. */
export function flushForExit(ms: number): void {
  deadline ||= performance.now() + ms;
  flush();
}

const onExit = (): void => flushForExit(PATIENCE_MS);

/** Waits for the reader, and for what others have given to `process.stdout`. A closed server leaves no listener behind. */
export async function drainStdout(ms: number): Promise<void> {
  await until(ms, () => flush() && !process.stdout.writableLength);
  isTiedToExit = backlog.length > 0;
  if (!isTiedToExit) process.off("exit", onExit);
}

/** Stands in for a signal's default action, unless the program has its own. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 0) return;
  onExit();
  process.kill(process.pid, signal);
}

function flushOrWait(): void {
  if (flush() || waiting) return;
  waiting = until(Number.POSITIVE_INFINITY, flush).then(() => {
    waiting = undefined;
    flushOrWait();
  });
  // They stay, since Node drops a signal whose listener is removed while it is on its way.
  if (!isTiedToSignals)
    for (const name of ["SIGTERM", "SIGINT", "SIGHUP"] as const) process.prependOnceListener(name, onSignal);
  isTiedToSignals = true;
}

/** Writes at once. Text that `canWait` shares one write with the rest of this turn, if SIGTERM would let the turn end. */
export function print(text: string, canWait = false): void {
  if (!isTiedToExit) process.on("exit", onExit);
  isTiedToExit = true;
  const last = backlog.at(-1);
  if (typeof last === "string" && last.length + text.length <= WHOLE_WRITE) backlog[backlog.length - 1] += text;
  else backlog.push(text);
  if (!canWait || deadline || process.listenerCount("SIGTERM") === 0) flushOrWait();
  else if (last === undefined) afterThisTurn(flushOrWait);
}

/** Whether a task printed something, and all of it has left the process. */
export function isPrintedBy(task: () => void): boolean {
  flush();
  const before = writes;
  task();
  return writes > before && backlog.length === 0;
}
