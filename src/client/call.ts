// The client's types that are the same for every API. Those that are worked out from a tree are in types.ts.
import type { BodyType } from "../define/settings.js";
import type { Issue } from "../errors/refusals.js";

export type HeaderInput = Readonly<
  Record<string, string | number | boolean | bigint | Date | undefined | readonly unknown[]>
>;

/** An error that the server answered with, or one of the client's own. `code` narrows it. */
export interface ClientError<Code extends string = string, Details = unknown> {
  readonly code: Code;
  /** 0 if there was no response. */
  readonly status: number;
  readonly message: string;
  readonly details: Details;
  readonly requestId?: string;
  /** From the envelope format, if the error was given one. */
  readonly meta?: unknown;
}

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** What is left of `fetch`'s options for the caller. `cache` is named because Node's types lack it. */
export interface FetchOptions extends Omit<RequestInit, "method" | "headers" | "body" | "signal"> {
  readonly cache?: "default" | "force-cache" | "no-cache" | "no-store" | "only-if-cached" | "reload";
}

/** The options of `createClient`. */
export interface ClientOptions {
  /** Where the tree is mounted. In a browser it may be relative, or empty. */
  readonly baseUrl: string | URL;
  /** Sent with every request. A function is called for each. */
  readonly headers?: HeaderInput | Headers | (() => HeaderInput | Headers | Promise<HeaderInput | Headers>);
  /** Given to `fetch` with every request: `{ credentials: "include" }`, say. */
  readonly init?: FetchOptions;
  /** Interceptors for every call, the first outermost. */
  readonly use?: readonly Interceptor[];
  /** Replaces the global `fetch`: with `mockFetch`, say. */
  readonly fetch?: Fetch;
  /** Reads a custom format's errors, which are otherwise `unexpected_response`. Return the code, and any `details` and `issues`. */
  readonly readError?: (
    body: unknown,
    status: number,
    headers: Headers,
  ) => (Partial<ClientError> & { readonly code: string; readonly issues?: readonly Issue[] }) | undefined;
  /** Takes the data out of the JSON successes of a custom format. `envelope` needs none. */
  readonly readData?: (body: unknown) => unknown;
}

export interface CallOptions {
  readonly signal?: AbortSignal | undefined;
  /** For a route that does not accept the default: multipart if the body holds a file, bytes for bytes, else JSON. */
  readonly bodyType?: BodyType;
  /** Given to `fetch`, over the client's own `init`. */
  readonly init?: FetchOptions | undefined;
  /** Interceptors for this call. They go around the client's own. */
  readonly use?: readonly Interceptor[] | undefined;
}

/** For a route written as a bare literal, whose types are not kept. */
export interface UntypedInput extends CallOptions {
  readonly params?: object;
  readonly query?: object;
  readonly headers?: HeaderInput;
  readonly body?: unknown;
}

/** A call on its way out, as an interceptor gets it. Nothing in it has been turned into text yet. */
export interface ClientCall extends Omit<UntypedInput, "use"> {
  readonly method: string;
  /** The template, as in `/tasks/:id`. */
  readonly path: string;
  /** The call's own. The client's `headers` are read beneath these each time that it is sent. */
  readonly headers: HeaderInput;
  /** What will send it, if not the global `fetch`. */
  readonly fetch?: Fetch | undefined;
  /** Only for `reconnect`. */
  readonly "~watcher"?: Watcher;
}

/** Learns from a stream's reader what its events do not show: an id or a `retry` without data, and each wait for bytes. */
export interface Watcher {
  id?: string | undefined;
  retry?: number | undefined;
  readonly wait?: <Step>(read: Promise<Step>, headers: Headers) => Promise<Step>;
}

/** The result of any call, as an interceptor gets it. */
export type ClientResult = ClientSuccess<unknown> | ClientFailure<ClientError>;

/**
 * Goes around a call. It may give `next` a changed call, call it again, or answer by itself. `next` never rejects.
 * @example const traced: Interceptor = (call, next) => next({ ...call, headers: { ...call.headers, "X-Trace": id } });
 */
export type Interceptor = (
  call: ClientCall,
  next: (call?: ClientCall) => Promise<ClientResult>,
) => ClientResult | Promise<ClientResult>;

/** A call that was answered with a success. */
export interface ClientSuccess<Data, Status = number> {
  readonly success: true;
  readonly data: Data;
  readonly error?: never;
  readonly status: Status;
  readonly headers: Headers;
  /** From the envelope format. */
  readonly meta?: unknown;
  /** From the envelope format. */
  readonly message?: string;
}

/** A call that was refused, or got no answer. `error.code` says which. */
export interface ClientFailure<E> {
  readonly success: false;
  readonly error: E;
  readonly data?: never;
  /** 0 if there was no response. */
  readonly status: number;
  readonly headers: Headers;
}

/** What any call may fail with. */
export type BuiltInError =
  | (ClientError<"validation_failed", undefined> & { readonly issues: readonly Issue[] })
  | ClientError<"malformed_body", undefined>
  | ClientError<"limit_exceeded", undefined>
  | ClientError<"payload_too_large", undefined>
  | ClientError<"unsupported_media_type", undefined>
  | ClientError<"internal_server_error", undefined>
  | ClientError<"timeout", undefined>
  | (ClientError<"network_error", undefined> & { readonly cause: unknown })
  | (ClientError<"aborted", undefined> & { readonly cause: unknown })
  | (ClientError<"unexpected_response", undefined> & { readonly body: unknown });
