// The only writer: every answer reaches `res` through this file.
import { ServerResponse } from "node:http";
import type { CookieOptions, Response } from "express";
import type { ReplyDetails } from "../define/reply.js";
import { NotFound, PreconditionFailed } from "../errors/standard.js";
import { ignore } from "../util/awaitable.js";
import { expressOwn } from "../util/express-source.js";
import { pendingWorkOf } from "../util/pending-work.js";
import type { Stop } from "../util/stop.js";
import { afterThisTurn, within } from "../util/timers.js";
import type { ReadyAnswer, Sink, StreamBody, WholeBody } from "./answer.js";
import { conditional, etagOf, statusUnder } from "./conditional.js";
import { breakOff, discardUnread, isClosed } from "./connection.js";
import { headerOf } from "./headers.js";

/** Middleware may have set these too, and neither of the two may be lost. */
const ADDED_TO = /^(set-cookie|vary|access-control-expose-headers)$/i;
/** Middleware that has set one of these knows better than a file or a stream does. */
const ONLY_IF_ABSENT = /^(etag|last-modified|cache-control)$/i;

const isExpressJson = expressOwn("response.js", "\nres.json = ");
const isExpressSend = expressOwn("response.js", "\nres.send = ");
const { end: nodeEnd, writeHead: nodeWriteHead } = ServerResponse.prototype;

/**
 * Whether somebody has answered. compression() and its kin end a response some time after they are told to, so behind
 * them a head counts as an answer. That of an event stream does not: one middleware may open it for the next to fill.
 */
export function isAnswered(res: Response): boolean {
  if (!res.headersSent || res.writableEnded) return res.headersSent;
  return res.end !== nodeEnd && !String(res.getHeader("content-type")).startsWith("text/event-stream");
}

/**
 * Sends an answer, and gives a promise if its body takes time. If it throws or rejects with `res.headersSent` still
 * false, another answer can follow. `onLateError` is for a write that fails after it has returned.
 */
export function send(
  res: Response,
  given: ReadyAnswer,
  etag: boolean,
  stop: Stop,
  onLateError: (error: unknown) => void,
): Promise<void> | undefined {
  const { req } = res;
  const kind = given.body?.kind;
  refuseIfWritten(res);
  // A stream or a manual reply may be reading the request itself.
  if (kind === "stream" || kind === "manual") res.prependListener("finish", () => discardUnread(req));
  else discardUnread(req);

  const isTagged = etag && kind === "whole" && given.status === 200;
  if (given.body?.kind === "whole" && typeof given.body.content === "string") {
    if (!isExpressJson(res.json) || !isExpressSend(res.send)) return sendThroughExpress(res, given, isTagged, stop);
  }
  const answer = isTagged || kind === "file" ? conditional(given, res) : given;
  const { status, body } = answer;
  const isEmpty = status === 204 || status === 205 || status === 304;
  if (body?.kind === "stream" && !isEmpty && req.method !== "HEAD") return writeStream(res, answer, body, stop);
  if (body?.kind === "manual") return writeManually(res, answer, body.write, stop);
  if (body?.kind === "redirect") return handOver(res, answer, stop, () => redirect(res, status, body.url));
  if (res.end !== nodeEnd || res.writeHead !== nodeWriteHead) {
    return handOver(res, answer, stop, () => {
      const content = setLength(res, answer);
      res.end(content === undefined ? undefined : toBuffer(content));
    });
  }
  // A busy server that handles all its waiting requests before it writes any answer is much faster than one that
  // goes back and forth. Nothing wraps the response, so nothing can tell.
  setHead(res, answer);
  const content = setLength(res, answer);
  res.writeHead(status);
  afterThisTurn(endLater, res, content, onLateError);
  return undefined;
}

function refuseIfWritten(res: Response): void {
  if (res.headersSent)
    throw new Error("The response had already been written. To write it yourself, use reply.manual().");
}

function endLater(res: Response, content: string | Buffer | undefined, onError: (error: unknown) => void): void {
  try {
    if (!res.writableEnded) res.end(content, "latin1");
  } catch (error) {
    onError(error);
  }
}

function setHead(res: Response, { status, headers, implied, body }: ReadyAnswer): void {
  res.status(status);
  if (body?.kind === "whole") res.setHeader("Content-Type", body.type);
  else if ((body?.kind === "stream" || body?.kind === "file") && !res.hasHeader("Content-Type")) {
    res.setHeader("Content-Type", "application/octet-stream");
  }
  for (const name in implied) {
    const value = implied[name];
    if (value === undefined || (ONLY_IF_ABSENT.test(name) && res.hasHeader(name))) continue;
    if (name === "Vary") res.vary(value);
    else setHeader(res, name, value);
  }
  for (const name in headers) setHeader(res, name, headers[name] as string | string[]);
}

function setHeader(res: Response, name: string, value: string | string[]): void {
  if (ADDED_TO.test(name)) res.append(name, value);
  else res.setHeader(name, value);
}

/** Node writes the head in the encoding of a string that follows it, and wrappers expect no bare `Uint8Array`. */
function toBuffer(chunk: string | Uint8Array): Buffer {
  if (typeof chunk === "string") return Buffer.from(chunk);
  if (chunk instanceof Buffer) return chunk;
  if (ArrayBuffer.isView(chunk)) return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw new TypeError(`A stream gives text or bytes, not a value of type ${typeof chunk}`);
}

/**
 * Frames an answer that is ended in one call, as `res.send` would, and gives what to end it with. ASCII stays a string,
 * which Node joins to the head. Writing the two apart costs a small answer a quarter more.
 */
function setLength(res: Response, { status, body }: ReadyAnswer): string | Buffer | undefined {
  if (status === 204 || status === 304) {
    if (body) for (const name of ["Content-Type", "Content-Length", "Transfer-Encoding"]) res.removeHeader(name);
    return undefined;
  }
  // This is a HEAD request, and only the stream's own headers can know its length.
  if (body?.kind === "stream" && status !== 205) return undefined;
  const content = body?.kind === "whole" && status !== 205 ? body.content : "";
  const bytes =
    typeof content === "string" && Buffer.byteLength(content) === content.length ? content : toBuffer(content);
  if (!res.hasHeader("transfer-encoding")) res.setHeader("Content-Length", bytes.length);
  return res.req.method === "HEAD" || !body ? undefined : bytes;
}

/**
 * Sets the head, and runs code that is not ours and may refuse the answer: by a throw, or by `next(error)` at any time
 * before it writes. Only such an answer has anything to take back.
 */
function handOver(res: Response, answer: ReadyAnswer, stop: Stop, write: (takeBack: () => void) => unknown): undefined {
  const before = (answer.headers ?? answer.implied) && res.getHeaders();
  let isOnResponse = true;
  const takeBack = (): void => {
    if (!before || !isOnResponse || res.headersSent) return;
    isOnResponse = false;
    for (const name of Object.keys({ ...answer.implied, ...answer.headers })) {
      const value = before[name.toLowerCase()];
      if (value === undefined) res.removeHeader(name);
      else res.setHeader(name, value);
    }
  };
  if (before && !stop.cause) stop.onStop(takeBack);
  try {
    setHead(res, answer);
    write(takeBack);
  } catch (error) {
    takeBack();
    throw error;
  }
}

/** `res.redirect` may be wrapped, so it is always called. It asks `res.format` for a body that no client shows. */
function redirect(res: Response, status: number, url: string): void {
  res.format = (forms: { default(): void }): Response => {
    Reflect.deleteProperty(res, "format");
    forms.default();
    return res;
  };
  res.redirect(status, url);
}

/** Gives wrappers of `res.json` and `res.send` their call, and keeps `res.send` from deciding anything by itself. */
function sendThroughExpress(res: Response, answer: ReadyAnswer, isTagged: boolean, stop: Stop): undefined {
  const { req, app, end } = res;
  const { json, content } = answer.body as WholeBody & { content: string };
  if (isTagged && statusUnder(req, 200, (name) => headerOf(answer, res, name)) === 412) throw PreconditionFailed();
  // It tags the final bytes by the app's setting. For this response, the route's takes its place.
  const settings = Object.create(app.settings, { "etag fn": { value: isTagged ? etagOf : undefined } });
  const value = Object.create(app, { settings: { value: settings } });
  Object.defineProperty(res, "app", { value, configurable: true, writable: true });
  const get = (): boolean =>
    isTagged && statusUnder(req, res.statusCode, (name) => res.getHeader(name)?.toString()) === 304;
  Object.defineProperty(req, "fresh", { get, configurable: true });

  return handOver(res, answer, stop, () => {
    const type = String(res.getHeader("Content-Type"));
    const mediaOf = (text: unknown): string | undefined => String(text).split(";")[0]?.toLowerCase();
    // It also adds a charset to the type, and ends with a string where that is short.
    res.end = ((...args: [unknown?, unknown?]) => {
      if (!res.headersSent && mediaOf(res.getHeader("Content-Type")) === mediaOf(type))
        res.setHeader("Content-Type", type);
      const isText = typeof args[0] === "string" && args[1] === "utf8" && args.length === 2;
      return Reflect.apply(end, res, isText ? [Buffer.from(args[0] as string)] : args);
    }) as Response["end"];
    if (json === undefined) res.send(content);
    else res.json(isUnchanged(json, content) ? json : JSON.parse(content));
  });
}

/** Whether `res.json` would make the checked text of this value. It may hold a bigint, or have changed since. */
function isUnchanged(json: unknown, text: string): boolean {
  try {
    return JSON.stringify(json) === text;
  } catch {
    return false;
  }
}

function writeManually(
  res: Response,
  answer: ReadyAnswer,
  write: (res: Response) => unknown,
  stop: Stop,
): Promise<void> {
  return new Promise((resolve, reject) =>
    handOver(res, answer, stop, (takeBack) => {
      const fail = (error: unknown): void => {
        takeBack();
        reject(error);
      };
      // Express's helpers, such as `res.sendFile` and `res.format`, report their errors here.
      res.req.next = (error?: unknown) => fail(error ?? NotFound());
      Promise.resolve(write(res)).then(() => stop.onStop(resolve), fail);
    }),
  );
}

/**
 * Writes no faster than the client reads. It resolves as soon as the request stops, even if the source is stuck in a
 * wait. If the source fails, or does not have the length that was promised, it rejects without ending the response.
 */
function writeStream(res: Response, answer: ReadyAnswer, body: StreamBody, stop: Stop): Promise<void> {
  const promised = headerOf(answer, res, "content-length");
  const pending = pendingWorkOf(res.req);
  let [isOpen, hasBegun, length] = [true, false, 0];
  /** The chunk that completes the promised length. It waits for the source's end, or more would go unnoticed. */
  let last: Buffer | undefined;
  let drained: Promise<void> | undefined;
  let wake = ignore;

  return new Promise((resolve, reject) => {
    const close = (error?: { readonly thrown: unknown }): void => {
      isOpen = false;
      wake();
      pending?.streams.delete(atShutdown);
      if (error) reject(error.thrown);
      else resolve();
    };
    /** Calls a method of `res` that sends the head, if that has not gone yet. */
    const attempt = (write: () => unknown): void => {
      if (!sink.isOpen) return;
      try {
        if (hasBegun) return void write();
        refuseIfWritten(res);
        handOver(res, answer, stop, write);
        hasBegun = true;
      } catch (thrown) {
        close({ thrown });
      }
    };
    const wrongLength = (found: string): Error =>
      new RangeError(`The stream has ${found} bytes, but its Content-Length is ${promised}`);
    const sink: Sink = {
      get isOpen() {
        return isOpen && !res.writableEnded && !isClosed(res);
      },
      get hasBegun() {
        return hasBegun;
      },
      get drained() {
        return drained;
      },
      begin: () => (hasBegun ? undefined : attempt(() => res.flushHeaders())),
      write(chunk) {
        try {
          const bytes = toBuffer(chunk);
          length += bytes.length;
          if (promised !== undefined && !(length <= Number(promised))) throw wrongLength(`at least ${length}`);
          if (length === Number(promised)) last ??= bytes.length > 0 ? Buffer.from(bytes) : undefined;
          else attempt(() => writeChunk(bytes));
        } catch (thrown) {
          close({ thrown });
        }
      },
    };
    const writeChunk = (bytes: Buffer): void => {
      // As for `pipe`, only `false` asks for a pause. A serverless adapter's `write` gives nothing, and never drains.
      if (res.write(bytes) === false) {
        drained ??= new Promise((caughtUp) => {
          wake = caughtUp;
        });
      }
      if (body.items) flush(res);
    };
    const end = (): void => {
      if (sink.isOpen && promised !== undefined && length !== Number(promised))
        close({ thrown: wrongLength(`${length}`) });
      if (last) attempt(() => res.write(last));
      attempt(() => res.end());
      close();
    };
    // Browsers ask again for the events of a GET. An end to anything else would pass for all that there was.
    const atShutdown = (): void => {
      if (body.items === "events") return void afterThisTurn(end);
      close();
      breakOff(res);
    };

    // One lasting listener: compression() moves listeners to its own stream, where `once` could not remove them.
    res.on("drain", () => {
      drained = undefined;
      wake();
    });
    if (body.items === "lines" || (body.items === "events" && res.req.method === "GET")) {
      pending?.streams.add(atShutdown);
      if (pending?.closing) atShutdown();
    }
    stop.onStop(() => close());
    if (isOpen) body.writeTo(sink).then(end, (thrown) => close(sink.isOpen ? { thrown } : undefined));
  });
}

/** Under a Cache-Control of the app's own, compression() has to be told to let each item go. */
function flush(res: Response): void {
  (res as { flush?: () => void }).flush?.();
}

/** Clients drop what they have not yet read when a connection breaks. */
const NOTICE_MS = 250;

/** Breaks off a response that has begun, so that it cannot pass for whole, after a notice of why if it can carry one. */
export async function cutShort(res: Response, stop: Stop, notice: string | undefined): Promise<void> {
  try {
    if (res.writableEnded || isClosed(res) || !res.headersSent) return;
    // compression() may still hold the head. A client that gets no byte at all may send its request again.
    res.flushHeaders();
    if (notice === undefined || res.hasHeader("Content-Length")) return;
    const stopped = new Promise<void>((resolve) => stop.onStop(resolve));
    const isFull = res.write(Buffer.from(notice)) === false;
    flush(res);
    if (isFull) await Promise.race([stopped, new Promise((resolve) => res.on("drain", resolve))]);
    await within(NOTICE_MS, stopped);
  } catch {
    // A wrapper of `res.write` may be what has failed.
  } finally {
    if (!res.writableEnded) breakOff(res);
  }
}

/** In lower case, which spares Node a new string for each question. */
const OF_THE_BODY = [
  "content-type",
  "content-length",
  "content-encoding",
  "content-disposition",
  "content-range",
  "etag",
  "last-modified",
  "reply-type",
];

/** Takes away what middleware or a handler has said of a body that an error now replaces. */
export function clearForError(res: Response, status: number): void {
  // A fault must not be cached for as long as the answer would have been.
  if (status >= 500 && /max-?age|public/.test(String(res.getHeader("Cache-Control"))))
    res.removeHeader("Cache-Control");
  for (const name of OF_THE_BODY) if (res.hasHeader(name)) res.removeHeader(name);
  discardUnread(res.req);
}

/** Browsers ignore these cookies without `Secure`, and so their removal too. */
function needsSecure(name: string, { sameSite, partitioned }: CookieOptions): boolean {
  return /^__(?:host|secure|http)-/i.test(name) || sameSite === "none" || partitioned === true;
}

/** Has `res.cookie` spell a reply's cookies, since middleware may sign or encrypt them, and leaves `res` as it was. */
export function cookieLines(res: Response, cookies: NonNullable<ReplyDetails["cookies"]>): string[] {
  if (res.headersSent) return [];
  const earlier = res.getHeader("Set-Cookie");
  res.removeHeader("Set-Cookie");
  try {
    for (const [name, cookie] of Object.entries(cookies)) {
      const { value, ...own } = typeof cookie === "string" || cookie === null ? { value: cookie } : cookie;
      const options = {
        httpOnly: true,
        sameSite: "lax",
        ...(needsSecure(name, own) && { secure: true }),
        ...own,
      } as const;
      if (value === null) res.clearCookie(name, options);
      else res.cookie(name, value, options);
    }
    return [res.getHeader("Set-Cookie") ?? []].flat().map(String);
  } finally {
    if (earlier === undefined) res.removeHeader("Set-Cookie");
    else res.setHeader("Set-Cookie", earlier);
  }
}
