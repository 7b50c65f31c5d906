import type { ServerEvent } from "../define/events.js";
import type { MappedBy } from "../define/failure.js";
import type { DeclaredBy, OutputOf, ReadsQuery } from "../define/inferred.js";
import type { Method } from "../define/method.js";
import type { PathParams } from "../define/path.js";
import type { Answer } from "../define/response.js";
import type { BodyType } from "../define/settings.js";
import type { ApiError, ErrorOf } from "../errors/kind.js";
import type { Issue } from "../errors/refusals.js";
import type { Needed } from "../util/types.js";
import type { Find, Found, Paths } from "./lookup.js";
import type { Received, Sendable } from "./wire.js";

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
}

/** The options of `createClient`. */
export interface ClientOptions {
  /** Where the tree is mounted. In a browser it may be relative, or empty. */
  readonly baseUrl: string | URL;
  /** Sent with every request. A function is called for each. */
  readonly headers?: HeaderInput | (() => HeaderInput | Promise<HeaderInput>);
  /** Replaces the global `fetch`: to add `credentials`, say. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Reads the error bodies of a custom format. Without it they are `unexpected_response`. */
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
}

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

/** A call that was not. */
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

type ReceivedEvent<Event> =
  Event extends ServerEvent<infer Name, infer Data> ? { event: Name; data: Received<Data>; id?: string } : never;

type SuccessOf<Output> =
  Output extends Answer<infer Status, infer Kind, infer Data>
    ? Kind extends "json" | "none"
      ? ClientSuccess<Received<Data>, Status>
      : Kind extends "text" | "html"
        ? ClientSuccess<string, Status>
        : Kind extends "binary"
          ? ClientSuccess<Blob, Status | 206>
          : Kind extends "events"
            ? ClientSuccess<AsyncIterable<ReceivedEvent<Data>>, Status>
            : // `fetch` follows a redirect, so the answer is another route's.
              ClientSuccess<unknown>
    : ClientSuccess<unknown>;

type FileErrors<Output> =
  Output extends Answer<unknown, "binary", unknown>
    ? ApiError<"not_found" | "precondition_failed" | "range_not_satisfiable", undefined>
    : never;

type ErrorsOf<Declared> =
  Declared extends ApiError<infer Code, infer Details>
    ? Code extends unknown
      ? ClientError<Code, Received<Details>>
      : never
    : never;

type Listed<Options, Key extends string> = Options extends { readonly [K in Key]: readonly (infer Item)[] }
  ? Item
  : never;

/** What the options of `compile` declare for every route. */
type DeclaredByOptions<Options> =
  DeclaredBy<Listed<Options, "guards">> | MappedBy<Listed<Options, "catch">> | ErrorOf<Listed<Options, "errors">>;

type ResultOf<F, M, App> =
  F extends Found<infer Route, infer Declared>
    ?
        | (M extends "HEAD" ? ClientSuccess<undefined> : SuccessOf<OutputOf<Route>>)
        | ClientFailure<ErrorsOf<Declared | App | FileErrors<OutputOf<Route>>> | BuiltInError>
    : never;

type GuardQuery<Declared> = (Declared extends ReadsQuery<infer Query> ? (query: Query) => void : never) extends (
  query: infer All,
) => void
  ? All
  : unknown;

/** `Own` and `More` together. `undefined` and `unknown` stand for nothing on either side. */
type Both<Own, More> = [Own] extends [undefined] ? (unknown extends More ? undefined : More) : Own & More;

/** The parameters of the prefixes are known only from the full path. */
type PrefixParams<Path, Own> = keyof PathParams<Path> extends keyof Own
  ? unknown
  : {
      [K in keyof Omit<PathParams<Path>, keyof Own>]:
        | PathParams<Path>[K]
        | (string extends PathParams<Path>[K] ? number : never);
    };

type InputOf<F, Path, App> =
  F extends Found<{ readonly "~"?: { readonly input: infer Input } }, infer Declared>
    ? Input extends { params: infer Params; query: infer Query; headers: infer Headers; body: infer Body }
      ? CallOptions &
          Needed<"params", Sendable<Params & PrefixParams<Path, Params>, null>> &
          Needed<"query", Sendable<Both<Query, GuardQuery<Declared | App>>, null>> &
          (object extends Headers
            ? { readonly headers?: Sendable<Headers> & HeaderInput }
            : [Headers] extends [undefined]
              ? { readonly headers?: HeaderInput }
              : { readonly headers: Sendable<Headers> & HeaderInput }) &
          (undefined extends Body ? { readonly body?: Sendable<Body> } : { readonly body: Sendable<Body> })
      : UntypedInput
    : UntypedInput;

/** For a route written as a bare literal, whose types are not kept. */
export interface UntypedInput extends CallOptions {
  readonly params?: object;
  readonly query?: object;
  readonly headers?: HeaderInput;
  readonly body?: unknown;
}

/** After a wrong path anything goes, so that the error is about the path. */
type Arguments<Input> = [Input] extends [never]
  ? [input?: unknown]
  : object extends Input
    ? [input?: Input]
    : [input: Input];

/** `Routes` is the method whose routes are called: HEAD calls GET's too. */
type Call<Api, M extends string, App, Routes extends string = M> = <Path extends string>(
  path: [Path] extends [Paths<Api, Routes>] ? Path : Paths<Api, Routes>,
  ...input: Arguments<InputOf<Find<Api, Routes, Path>, Path, App>>
) => Promise<ResultOf<Find<Api, Routes, Path>, M, App>>;

/** Calls an API by method and path template. No call throws: each gives a Result with `status` and `headers`. */
export interface Client<Api, Options = unknown> {
  readonly get: Call<Api, "GET", DeclaredByOptions<Options>>;
  readonly post: Call<Api, "POST", DeclaredByOptions<Options>>;
  readonly put: Call<Api, "PUT", DeclaredByOptions<Options>>;
  readonly patch: Call<Api, "PATCH", DeclaredByOptions<Options>>;
  readonly delete: Call<Api, "DELETE", DeclaredByOptions<Options>>;
  /** Gives the call for any other method: `client.method("HEAD")("/files/:name", …)`. HEAD takes GET's paths too. */
  readonly method: <M extends Exclude<Method, "ALL">>(
    method: M,
  ) => Call<Api, M, DeclaredByOptions<Options>, M extends "HEAD" ? M | "GET" : M>;
}
