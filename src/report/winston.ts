import { isError } from "../util/copies.js";
import type { Bag } from "../util/values.js";
import type { Level, Logger } from "./logger.js";
import { describeError } from "./redact.js";

interface Winston {
  readonly transports: unknown;
  log(entry: object): unknown;
}

function isWinston(logger: Logger & Partial<Winston>): logger is Logger & Winston {
  return "transports" in logger && typeof logger.log === "function";
}

/** winston takes the message first, and drops it if it comes second. Any other logger is given back as it is. */
export function withFieldsFirst(logger: Logger): Logger {
  if (!isWinston(logger)) return logger;
  const at = (level: Level) => (fields: object, message: string) => {
    // Its JSON format would write a nested error as `{}`.
    const { err } = fields as Bag;
    return logger.log({ ...fields, ...(isError(err) && { err: describeError(err) }), level, message });
  };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
