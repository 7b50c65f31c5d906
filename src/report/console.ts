import type { Logger as Pino } from "pino";
import { isError } from "../util/copies.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import type { Bag } from "../util/values.js";
import type { FullLogger, Level, Log } from "./logger.js";
import { describeError, traceOf } from "./redact.js";
import { print } from "./stdout.js";

const NUMBERS = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60, silent: Number.POSITIVE_INFINITY };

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
  return loggerAt(knownLevel(level));
}

/** The same, for an app that may never write a line, and then never loads pino. */
export function lateLogger(): FullLogger {
  const wanted = knownLevel();
  let made: Pino | undefined;
  const method = (level: Level | "fatal") => (fields: object, message: string) => {
    try {
      made ??= loggerAt(wanted);
    } catch {
      // pino cannot be loaded while file descriptors are short, which is just when faults come.
      if (NUMBERS[level] < NUMBERS[wanted]) return;
      const { err } = fields as Bag;
      const line = { level: NUMBERS[level], time: Date.now(), pid: process.pid, ...fields, msg: message };
      return write(
        `${JSON.stringify(err ? { ...line, err: { ...describeError(err), stack: traceOf(err) } } : line)}\n`,
      );
    }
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

function knownLevel(name = process.env.LOG_LEVEL?.toLowerCase() ?? ""): keyof typeof NUMBERS {
  return Object.hasOwn(NUMBERS, name) ? (name as keyof typeof NUMBERS) : "info";
}

function write(line: string): void {
  const { stdout } = process;
  if (stdout.isTTY) print(readable(line, stdout.hasColors?.() ?? false));
  // A write for each access line would double its cost.
  else print(line, line.endsWith('"msg":"request"}\n'));
}

function loggerAt(level: string): Pino {
  const { pino } = lazyRequire.pino();
  // For errors that users log themselves. pino's own stack leaves out the code and the `errors` of a cause.
  const err = (error: Error): unknown =>
    isError(error)
      ? Object.assign(pino.stdSerializers.err(error), { stack: traceOf(error) })
      : pino.stdSerializers.err(error);
  return pino({ level, serializers: { err } }, { write });
}
