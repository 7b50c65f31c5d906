import type { Readable, Writable } from "node:stream";
import { isError } from "../util/copies.js";
import { until } from "../util/timers.js";
import type { Bag } from "../util/values.js";
import type { FullLogger, Level, Logger } from "./logger.js";
import { describeError } from "./redact.js";

/** The last two are the streams inside a transport to a file. */
type Transport = Writable & { readonly _stream?: Readable; readonly _dest?: Writable };

interface Winston {
  readonly transports: readonly Transport[];
  log(entry: object): unknown;
}

function isWinston(logger: Logger & Partial<Winston>): logger is Logger & Winston {
  return "transports" in logger && typeof logger.log === "function";
}

/** winston takes the message first, and drops it if it comes second. Any other logger is given back as it is. */
export function withFieldsFirst(logger: Logger): FullLogger {
  if (!isWinston(logger)) return logger;
  const at = (level: Level) => (fields: object, message: string) => {
    // Its JSON format would write a nested error as `{}`.
    const { err } = fields as Bag;
    return logger.log({ ...fields, ...(isError(err) && { err: describeError(err) }), level, message });
  };
  // winston has no flush but `end`, and the logger is not ours to end.
  const isIdle = (): boolean =>
    logger.transports.every((one) => !(one.writableLength || one._stream?.readableLength || one._dest?.writableLength));
  const flush = (done: () => void): Promise<void> => until(1000, isIdle).then(done);
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error"), flush };
}
