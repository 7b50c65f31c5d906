import type { ApiError, HeaderValues } from "../errors/kind.js";
import type { Awaitable } from "../util/awaitable.js";
import type { Resolved } from "../util/types.js";
import type { Endpoint, FindEndpoint, Found } from "./lookup.js";
import type { DeclaredByOptions, FailureOf, RequestOf, ResponseOf } from "./types.js";

export interface ReplyOptions {
  readonly status?: number;
  readonly headers?: HeaderValues | undefined;
}

/** An error as a server would send it. Those that the client makes by itself cannot be sent. */
type Written<E> = E extends { readonly code: infer Code; readonly details: infer Details }
  ? Code extends "network_error" | "aborted" | "unexpected_response"
    ? never
    : ReplyOptions & {
        readonly code: Code;
        readonly status: number;
        readonly message?: string;
      } & (undefined extends Details ? { readonly details?: Details } : { readonly details: Details }) &
        Pick<E, keyof E & "issues">
  : never;

type KindsAt<F, App> = F extends Found<unknown, infer Declared> ? Extract<Declared | App, ApiError> : never;

type Whole<Data> = Data extends AsyncIterable<unknown> ? never : Data;
type ItemOf<Data> = Data extends AsyncIterable<infer Item> ? Item : never;
type Source<Item> = readonly Item[] | AsyncIterable<Item>;
type Part<Input, Name> = Name extends keyof Input ? Input[Name] : undefined;

/** A request, with what a stub needs to answer it. `params`, `query` and `body` are as the client was given them. */
export interface StubInput<Key extends Endpoint<Api>, Api, Options> {
  readonly params: NonNullable<Part<RequestOf<Api, Key, Options>, "params">>;
  readonly query: NonNullable<Part<RequestOf<Api, Key, Options>, "query">>;
  readonly body: Part<RequestOf<Api, Key, Options>, "body">;
  readonly headers: Headers;
  readonly signal: AbortSignal | undefined;
  /** A success with a status or headers of its own. */
  readonly reply: (data: Whole<ResponseOf<Api, Key, Options>>, options: ReplyOptions) => Response;
  /** One of the route's errors: `fail(NotFound())`, or `fail({ code: "not_found", status: 404 })`. */
  readonly fail: (
    error: Written<FailureOf<Api, Key, Options>> | KindsAt<FindEndpoint<Api, Key>, DeclaredByOptions<Options>>,
  ) => Response;
  /** Answers a route of events. */
  readonly events: (source: Source<ItemOf<ResponseOf<Api, Key, Options>>>) => Response;
  /** Answers a route of lines. */
  readonly lines: (source: Source<ItemOf<ResponseOf<Api, Key, Options>>>) => Response;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a stub for a route without data may have no `return`.
type Returned<Data> = Resolved<Whole<Data> | Response | (undefined extends Data ? void : never)>;

export type Stub<Data, Request> = (request: Request) => Awaitable<Returned<Data>>;

/** What `mockFetch` takes: a function for each route that a test needs. */
export type Stubs<Api, Options = unknown> = {
  readonly [Key in Endpoint<Api>]?: Stub<ResponseOf<Api, Key, Options>, StubInput<Key, Api, Options>>;
};
