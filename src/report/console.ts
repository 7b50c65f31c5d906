import type { Logger as Pino } from "pino";
import { ignore } from "../util/awaitable.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import { afterThisTurn } from "../util/timers.js";
import type { Bag } from "../util/values.js";
import type { Level, Log, Logger } from "./logger.js";

const STYLES: Readonly<Bag<readonly [name: string, colour: number]>> = {
  20: ["DEBUG", 90],
  30: ["INFO ", 32],
  40: ["WARN ", 33],
  50: ["ERROR", 31],
  60: ["FATAL", 31],
};

/** Control characters in users' text would forge lines or drive the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (sign) => `\\x${sign.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

interface Line extends Bag {
  readonly level: number;
  readonly time: number;
  readonly err?: { readonly stack?: unknown } | null;
}

/** An access line reads as `GET /users/:id 404 not_found 2ms`. */
function condensed(line: Line): Line {
  const { msg, method, route, path, status, code, durationMs, ...rest } = line;
  if (msg !== "request" || durationMs === undefined) return line;
  return { ...rest, msg: [method, route ?? path, status, code, `${durationMs}ms`].filter(Boolean).join(" ") };
}

/** One of pino's JSON lines, for a person to read. */
export function readable(line: string, colours: boolean): string {
  const { level, time, msg = "", pid: _pid, hostname: _hostname, err, ...fields } = condensed(JSON.parse(line));
  const paint = (colour: number, text: string): string => (colours && text ? `\x1b[${colour}m${text}\x1b[0m` : text);
  const [name, colour] = STYLES[level] ?? [String(level), 0];
  const pairs = Object.entries(fields).map(([key, value]) => printable(` ${key}=${JSON.stringify(value)}`));
  const stack: string[] = err === undefined ? [] : String(err?.stack ?? JSON.stringify(err)).split("\n");
  const clock = new Date(time).toTimeString().slice(0, 8);
  const head = `${paint(90, clock)} ${paint(colour, name)} ${printable(String(msg))}${paint(90, pairs.join(""))}`;
  return `${[head, ...stack.map((frame) => `    ${printable(frame)}`)].join("\n")}\n`;
}

/**
 * The default logger, for use outside requests too: pino on standard output, readable on a terminal and JSON elsewhere.
 * The level defaults to `LOG_LEVEL`, else to `info`.
 */
export function createLogger(level?: Level | "silent"): Log {
  return loggerAt(level ?? levelOfEnvironment());
}

/** The same, for an app that may never write a line, and then never loads pino. */
export function lateLogger(): Logger & { fatal: Logger["error"] } {
  const wanted = levelOfEnvironment();
  let made: Pino | undefined;
  const method = (level: Level | "fatal") => (fields: object, message: string) => {
    made ??= loggerAt(wanted);
    made[level](fields, message);
  };
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
    fatal: method("fatal"),
  };
}

function levelOfEnvironment(): string {
  return process.env.LOG_LEVEL?.toLowerCase() ?? "";
}

function loggerAt(wanted: string): Pino {
  const { stdout } = process;
  let pending = "";
  const flush = (): void => {
    // A reader that has gone away, as after `| head`, must not end the process.
    if (pending) stdout.write(pending, (error) => error && stdout.once("error", ignore));
    pending = "";
  };
  // One write for each turn of the event loop costs far less than one for each line. Faults do not wait.
  const write = (line: string): void => {
    if (!pending) afterThisTurn(flush);
    pending += stdout.isTTY ? readable(line, stdout.hasColors?.() ?? false) : line;
    if (!line.startsWith('{"level":30')) flush();
  };
  const { pino } = lazyRequire.pino();
  return pino({ level: wanted === "silent" || Object.hasOwn(pino.levels.values, wanted) ? wanted : "info" }, { write });
}
