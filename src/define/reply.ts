import type { CookieOptions, Response } from "express";
import type { HeaderValues } from "../errors/kind.js";
import type { Success } from "../result/result.js";
import type { Resolved } from "../util/types.js";
import type { ContentKind } from "./content.js";
import type { Events, Lines, ServerEvent } from "./events.js";

/** A cookie's value, alone or with Express's cookie options. `null` removes the cookie. */
export type CookieValue = string | null | (CookieOptions & { readonly value: string | null });

export interface ReplyOptions<Headers> {
  readonly headers?: Headers;
  /** They are `HttpOnly` and `SameSite=Lax` unless their options say otherwise. A `__Host-` or `__Secure-` name adds `Secure`. */
  readonly cookies?: Readonly<Record<string, CookieValue>>;
}

interface StatusOptions<Status, Headers> extends ReplyOptions<Headers> {
  /** Defaults to the route's `status`. */
  readonly status?: Status;
}

interface JsonExtras {
  /** For a format that wraps successes, such as `envelope`. */
  readonly message?: string;
  /** For a format that wraps successes, such as `envelope`. */
  readonly meta?: unknown;
}

interface TypeOption {
  /** A media type, or a file extension. */
  readonly type?: string;
}

interface DownloadOptions extends TypeOption {
  /** Makes the answer a download with this file name. */
  readonly name?: string;
}

interface RootOption {
  /** The folder that the path is relative to, and cannot leave. Required for a relative path. */
  readonly root?: string;
}

interface HeartbeatOption {
  /** Milliseconds between the comments that keep an idle stream open. Default 15,000. */
  readonly heartbeat?: number | false;
}

export type ReplyKind = ContentKind | "json" | "manual";

/** Everything that a reply may say beside its data. */
export interface ReplyDetails
  extends StatusOptions<number, HeaderValues>,
    JsonExtras,
    DownloadOptions,
    RootOption,
    HeartbeatOption {
  readonly kind: ReplyKind;
  /** Which of two replies of one kind this is. */
  readonly via?: "render" | "file";
}

/** A success that says more than its data. */
export interface Reply<Kind, Status, Data, Headers> extends Success<Data> {
  readonly reply: { readonly kind: Kind; readonly status: Status; readonly headers: Headers };
}

type EventSource<Event> = AsyncIterable<Event> | ((signal: AbortSignal) => AsyncIterable<Event>);

/** A Node stream, a web stream, or any other iterable of chunks. */
export type StreamSource = AsyncIterable<Uint8Array | string> | readonly (Uint8Array | string)[];

export interface View {
  readonly view: string;
  readonly locals: object | undefined;
}

type Given = HeaderValues | undefined;
type Chosen = number | undefined;

// `Resolved` in each return type keeps a status or a header that the route asks for from being inferred into being.
interface Replies {
  /** JSON, with a status, headers or cookies. */
  json<const T, const S extends Chosen = undefined, const H extends Given = undefined>(
    data: T,
    options?: StatusOptions<S, H> & JsonExtras,
  ): Reply<"json", Resolved<S>, T, Resolved<H>>;
  /** JSON with 201. */
  created<const T = undefined, const H extends Given = undefined>(
    data?: T,
    options?: ReplyOptions<H> & JsonExtras,
  ): Reply<"json", 201, Resolved<T>, Resolved<H>>;
  /** JSON with 202. */
  accepted<const T = undefined, const H extends Given = undefined>(
    data?: T,
    options?: ReplyOptions<H> & JsonExtras,
  ): Reply<"json", 202, Resolved<T>, Resolved<H>>;
  /** 204. */
  noContent<const H extends Given = undefined>(options?: ReplyOptions<H>): Reply<"json", 204, undefined, Resolved<H>>;
  /** A redirect. The status defaults to the declared one, else to 302. */
  redirect<const H extends Given = undefined>(
    url: string | URL,
    options?: ReplyOptions<H>,
  ): Reply<"redirect", undefined, string, Resolved<H>>;
  redirect<const S extends 300 | 301 | 302 | 303 | 307 | 308, const H extends Given = undefined>(
    url: string | URL,
    status: S,
    options?: ReplyOptions<H>,
  ): Reply<"redirect", S, string, Resolved<H>>;
  /** Text, as `text/plain` unless `type` says otherwise. */
  text<const S extends Chosen = undefined, const H extends Given = undefined>(
    text: string,
    options?: StatusOptions<S, H> & TypeOption,
  ): Reply<"text", Resolved<S>, string, Resolved<H>>;
  /** HTML, sent as it is: escape any text from users. */
  html<const S extends Chosen = undefined, const H extends Given = undefined>(
    html: string,
    options?: StatusOptions<S, H>,
  ): Reply<"html", Resolved<S>, string, Resolved<H>>;
  /** A view, rendered by the Express app's view engine. */
  render<const S extends Chosen = undefined, const H extends Given = undefined>(
    view: string,
    data?: object,
    options?: StatusOptions<S, H>,
  ): Reply<"html", Resolved<S>, View, Resolved<H>>;
  /**
   * A file on disk or in memory, with ranges and conditional requests.
   * @example reply.file(params.path.join("/"), { root: "public" })
   */
  file<const H extends Given = undefined>(
    source: string | Uint8Array | Blob,
    options?: ReplyOptions<H> & DownloadOptions & RootOption,
  ): Reply<"binary", undefined, string | Uint8Array | Blob, Resolved<H>>;
  /** A stream, read no faster than the client takes it, and closed when the client leaves. */
  stream<const S extends Chosen = undefined, const H extends Given = undefined>(
    source: StreamSource,
    options?: StatusOptions<S, H> & DownloadOptions,
  ): Reply<"binary", Resolved<S>, StreamSource, Resolved<H>>;
  /**
   * Server-sent events. A function gets a signal that aborts when the client leaves or the server shuts down.
   * @example reply.events(async function* () { yield { event: "tick", data: { at: new Date() } }; })
   */
  events<const Event extends ServerEvent, const H extends Given = undefined>(
    source: EventSource<Event>,
    options?: ReplyOptions<H> & HeartbeatOption,
  ): Reply<"events", undefined, Events<Event>, Resolved<H>>;
  /**
   * Newline-delimited JSON, read no faster than the client takes it. A function gets a signal, as for `events`.
   * @example reply.lines(db.selectFrom("tasks").selectAll().stream())
   */
  lines<const Item, const H extends Given = undefined>(
    source: EventSource<Item> | readonly Item[],
    options?: ReplyOptions<H>,
  ): Reply<"lines", undefined, Lines<Item>, Resolved<H>>;
  /** Leaves the response to `write`, which has to end it. */
  manual<const H extends Given = undefined>(
    write: (res: Response) => unknown,
    options?: ReplyOptions<H>,
  ): Reply<"manual", undefined, (res: Response) => unknown, Resolved<H>>;
}

/** The one place where a reply's literal types are taken on trust. */
function make(data: unknown, options: object | undefined, fixed: ReplyDetails): never {
  return { success: true, data, reply: { ...options, ...fixed } } as never;
}

/** Successes that say more than `ok(data)`. Each takes `headers` and `cookies`. */
export const reply: Replies = {
  json: (data, options) => make(data, options, { kind: "json" }),
  created: (data, options) => make(data, options, { kind: "json", status: 201 }),
  accepted: (data, options) => make(data, options, { kind: "json", status: 202 }),
  noContent: (options) => make(undefined, options, { kind: "json", status: 204 }),
  redirect: (url: string | URL, status?: number | object, options?: object) =>
    make(String(url), typeof status === "object" ? status : { ...options, status }, { kind: "redirect" }),
  text: (text, options) => make(text, options, { kind: "text" }),
  html: (html, options) => make(html, options, { kind: "html" }),
  render: (view, locals, options) => make({ view, locals }, options, { kind: "html", via: "render" }),
  file: (source, options) => make(source, options, { kind: "binary", via: "file" }),
  stream: (source, options) => make(source, options, { kind: "binary" }),
  events: (source, options) => make(source, options, { kind: "events" }),
  lines: (source, options) => make(source, options, { kind: "lines" }),
  manual: (write, options) => make(write, options, { kind: "manual" }),
};
