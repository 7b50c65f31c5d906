import { fireAndForget, ignore } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { isObject } from "../util/values.js";
import { traceOf } from "./redact.js";

/** A log method, called as pino's are: fields first, then the message. */
export interface LogMethod {
  (message: string): void;
  (fields: object, message?: string): void;
}

/** What handlers and guards log with. Each line carries the request id. */
export interface Log {
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
}

export const LEVELS = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof LEVELS)[number];

/** A pino or winston logger, `console`, or any object with these methods. All but winston's are called with `(fields, message)`. */
export type Logger = { readonly [L in Level]: (fields: object, message: string) => unknown };

/** With the methods that are used where a logger has them, as pino's does. */
export type FullLogger = Logger & { readonly fatal?: Logger["error"]; readonly flush?: (done: () => void) => unknown };

export const silent: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/** Writes one line. A logger that throws or rejects never fails the request, and an error's line goes to standard error. */
export function write(logger: Logger, level: Level, fields: object, message: string): void {
  fireAndForget(
    () => logger[level](fields, message),
    level === "error" ? () => writeToStderr(fields, message) : ignore,
  );
}

/** The last resort. `console` swallows the errors of a closed stream. */
export function writeToStderr(fields: object, message: string): void {
  fireAndForget(() => console.error("err" in fields ? `${message}: ${traceOf(fields.err)}` : message));
}

export function bindLog(logger: Logger, bindings: object): Log {
  const method =
    (level: Level): LogMethod =>
    (first: object | string, message?: string) => {
      if (isError(first)) write(logger, level, { ...bindings, err: first }, message ?? first.message);
      else if (isObject(first)) write(logger, level, { ...bindings, ...first }, message ?? "");
      else write(logger, level, bindings, String(first));
    };
  return { debug: method("debug"), info: method("info"), warn: method("warn"), error: method("error") };
}
