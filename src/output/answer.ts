import type { Response } from "express";
import type { DeclaredResponse } from "../table/responses.js";
import type { Bag } from "../util/values.js";

export type WireHeaders = Bag<string | string[]>;

/** A response that has been checked and serialised. Nothing of it is on `res` yet, so it can still be given up. */
export interface ReadyAnswer {
  readonly status: number;
  /** The reply's or the error's own. */
  readonly headers: WireHeaders | undefined;
  /** What its body calls for. Its own headers override these, and so do validators and `Cache-Control` on `res`. */
  readonly implied?: Bag<string | undefined> | undefined;
  readonly body: Body | undefined;
  /** The checked data, for a store and for a caller without a socket. */
  readonly data?: unknown;
  /** What a success was checked against. */
  readonly declared?: DeclaredResponse | undefined;
  /** Frees the body's file or source, whether or not it was sent. It may be called more than once. */
  readonly release?: (() => void) | undefined;
}

export type Body = WholeBody | RedirectBody | FileBody | StreamBody | ManualBody;

export interface WholeBody {
  readonly kind: "whole";
  readonly type: string;
  readonly content: string | Uint8Array;
  /** What JSON was made from, for middleware that wraps `res.json`. */
  readonly json?: unknown;
}

interface RedirectBody {
  readonly kind: "redirect";
  readonly url: string;
}

export interface FileBody {
  readonly kind: "file";
  readonly size: number;
  /** The bytes from `start` up to and including `end`. */
  readonly slice: (start: number, end: number) => StreamBody;
}

export interface StreamBody {
  readonly kind: "stream";
  /** Writes until the source ends or the sink closes, and rejects if the source fails. */
  readonly writeTo: (sink: Sink) => Promise<void>;
  /** Set for events and lines, whose items must not be held back, and which may never end by themselves. */
  readonly items?: "events" | "lines";
}

interface ManualBody {
  readonly kind: "manual";
  /** The user's own Express code, which also ends the response. */
  readonly write: (res: Response) => unknown;
}

/** Where a stream's chunks go. It never throws, and takes no notice of calls once it has closed. */
export interface Sink {
  readonly isOpen: boolean;
  /** Whether the head has gone. */
  readonly hasBegun: boolean;
  /** Set while the client is behind. It resolves when the client has caught up, or the sink closes. */
  readonly drained: Promise<void> | undefined;
  /** Sends the head, which otherwise leaves with the first chunk. */
  begin(): void;
  write(chunk: string | Uint8Array): void;
}
