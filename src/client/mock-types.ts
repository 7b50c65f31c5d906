import type { HeaderValues } from "../errors/kind.js";
import type { Awaitable } from "../util/awaitable.js";
import type { Resolved } from "../util/types.js";
import type { BuiltInError } from "./call.js";
import type { Endpoint, FindEndpoint } from "./lookup.js";
import type { DataOf, DeclaredByOptions, ErrorsOf, KindsAt, RequestOf, SuccessAt } from "./types.js";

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

type Whole<Data> = Data extends AsyncIterable<unknown> ? never : Data;
type Items<Data> = Data extends AsyncIterable<infer Item> ? readonly Item[] | AsyncIterable<Item> : never;
type Part<Input, Name> = Name extends keyof Input ? Input[Name] : undefined;

/** A request, with what a stub needs to answer it. `params`, `query` and `body` are as the client was given them. */
export interface StubInput<Data, Params, Query, Body, Kinds> {
  readonly params: NonNullable<Params>;
  readonly query: NonNullable<Query>;
  readonly body: Body;
  readonly headers: Headers;
  readonly signal: AbortSignal | undefined;
  /** A success with a status or headers of its own. */
  readonly reply: (data: Whole<Data>, options: ReplyOptions) => Response;
  /** One of the route's errors: `fail(NotFound())`, or `fail({ code: "not_found", status: 404 })`. */
  readonly fail: (error: Written<ErrorsOf<Kinds> | BuiltInError> | Kinds) => Response;
  /** Answers a route of events. */
  readonly events: (source: Items<Data>) => Response;
  /** Answers a route of lines. */
  readonly lines: (source: Items<Data>) => Response;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a stub for a route without data may have no `return`.
type Returned<Data> = Resolved<Whole<Data> | Response | (undefined extends Data ? void : never)>;

/** It takes the parts rather than the tree, because the compiler prints its arguments for a wrong stub. */
export type Stub<Data, Params, Query, Body, Kinds> = (
  request: StubInput<Data, Params, Query, Body, Kinds>,
) => Awaitable<Returned<Data>>;

/** A route's data, and the text or the Blob of each other form that a call's `Accept` may ask for. */
type AnyForm<Api, Key extends Endpoint<Api>, Options> = Key extends `${infer M} ${string}`
  ? DataOf<SuccessAt<FindEndpoint<Api, Key>, M, DeclaredByOptions<Options>, { accept: string }>>
  : never;

/** What `mockFetch` takes: a function for each route that a test needs. */
export type Stubs<Api, Options = unknown> = {
  readonly [Key in Endpoint<Api>]?: Stub<
    AnyForm<Api, Key, Options>,
    Part<RequestOf<Api, Key, Options>, "params">,
    Part<RequestOf<Api, Key, Options>, "query">,
    Part<RequestOf<Api, Key, Options>, "body">,
    KindsAt<FindEndpoint<Api, Key>, DeclaredByOptions<Options>>
  >;
};
