import type { Response } from "express";
import type { Awaitable } from "../util/awaitable.js";
import type { WireHeaders } from "./headers.js";

/** A response that has been checked and serialised, and can still be given up. */
export interface Output {
  readonly status: number;
  /** The handler's or the error's own. */
  readonly headers: WireHeaders | undefined;
  /** The checked data, as a caller without a socket gets it. */
  readonly data: unknown;
  readonly type?: string | undefined;
  /** A body that is sent whole. */
  readonly body?: string | undefined;
  /** What a JSON body was made from, for middleware that wraps `res.json`. */
  readonly json?: unknown;
  /** Writes any other body, and ends the response. */
  readonly write?: (res: Response) => Awaitable<void>;
  /** Whether the handler's signal aborts when this output ends, however it ends. */
  readonly endsSignal?: boolean;
  /** Whether `release` stops `write` for good, so that another answer can be given while nothing has been sent. */
  readonly withdrawable?: boolean;
  /** Whether `write` is the user's own Express code. */
  readonly manual?: boolean;
  /** Frees what `write` would have used. It runs whether or not `write` did. */
  readonly release?: () => unknown;
}
