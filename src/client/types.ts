// What each call of an API takes and gives, worked out from the type of its tree.
import type { ServerEvent } from "../define/events.js";
import type { MappedBy } from "../define/failure.js";
import type {
  DeclaredBy,
  OutputOf,
  ProvidersAnswers,
  ReadsBody,
  ReadsHeaders,
  ReadsQuery,
} from "../define/inferred.js";
import type { Method } from "../define/method.js";
import type { ParamNames, PathParams } from "../define/path.js";
import type { Answer, Offers } from "../define/response.js";
import type { ApiError, ErrorOf } from "../errors/kind.js";
import type { InferOnly, Needed } from "../util/types.js";
import type {
  BuiltInError,
  CallOptions,
  ClientError,
  ClientFailure,
  ClientSuccess,
  HeaderInput,
  UntypedInput,
} from "./call.js";
import type { Endpoint, Find, FindEndpoint, Found, PathOf } from "./lookup.js";
import type { Received, Sendable } from "./wire.js";

type ReceivedEvent<Event> =
  Event extends ServerEvent<infer Name, infer Data>
    ? { event: Name; data: Received<Data>; id?: string; retry?: number }
    : never;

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
            : Kind extends "lines"
              ? ClientSuccess<AsyncIterable<Received<Data>>, Status>
              : Kind extends "decoded"
                ? ClientSuccess<Data, Status>
                : // `fetch` follows a redirect, so the answer is another route's.
                  ClientSuccess<unknown>
    : ClientSuccess<unknown>;

type Represented<Form, Status> = Form extends "text" ? ClientSuccess<string, Status> : ClientSuccess<Blob, Status>;

/** An `Accept` that is not one plain media type, such as a list, may get any of them. */
type SuccessAs<Output, Accept> = Output extends Offers<infer Types> & { readonly status: infer Status }
  ? Accept extends keyof Types
    ? Represented<Types[Accept], Status>
    : Accept extends "application/json" | undefined
      ? SuccessOf<Output>
      : SuccessOf<Output> | Represented<Types[keyof Types], Status>
  : SuccessOf<Output>;

type FileErrors<Output> =
  Output extends Answer<unknown, "binary", unknown>
    ? ApiError<"not_found" | "precondition_failed" | "range_not_satisfiable", undefined>
    : never;

/** `Headers`, with those that an error's kind declares. */
export interface HeadersWith<Declared> extends Headers {
  readonly get: (<Name extends keyof Declared & string>(
    name: Name,
  ) => undefined extends Declared[Name] ? string | null : string) &
    Headers["get"];
}

/** Stands for an error of `contractClient`, whose details are not those of the wire. */
export interface DecodedError<Code, Details, Declared> {
  readonly "~decoded": [Code, Details, Declared];
}

type WithKindsHeaders<Error, Declared> = "~headers" extends keyof Declared
  ? Error & { readonly headers: HeadersWith<NonNullable<Declared["~headers"]>> }
  : Error;

export type ErrorsOf<Declared> =
  Declared extends ApiError<infer Code, infer Details>
    ? Code extends unknown
      ? WithKindsHeaders<ClientError<Code, Received<Details>>, Declared>
      : never
    : Declared extends DecodedError<infer Code extends string, infer Details, infer Own>
      ? WithKindsHeaders<ClientError<Code, Details>, Own>
      : never;

/** An answer to HEAD has no body to hold details or issues. */
type Bodiless<E> = E extends { readonly code: infer Code extends string; readonly details: infer Details }
  ? [Details, E] extends [undefined, { readonly issues?: never; readonly code: string }]
    ? E
    : ClientError<Code, undefined> & Pick<E, keyof E & "headers">
  : never;

type Listed<Options, Key extends string> = Options extends { readonly [K in Key]: readonly (infer Item)[] }
  ? Item
  : never;

/** What the options of `compile` declare for every route. */
export type DeclaredByOptions<Options> =
  DeclaredBy<Listed<Options, "guards">> | MappedBy<Listed<Options, "catch">> | ErrorOf<Listed<Options, "errors">>;

/** The value of a header among those that a call was given, in any case. */
type Header<Given, Name> = {
  [Key in keyof Given]: Lowercase<Key & string> extends Name ? Given[Key] : never;
}[keyof Given];

/** The errors that a route declares, as the server makes them. */
export type KindsAt<F, App> =
  F extends Found<infer Route, infer Declared>
    ? Extract<Declared | App, ApiError> | FileErrors<OutputOf<Route>>
    : never;

/** Every call may get the errors that its route declares. Only one with a condition may get a 304. */
export type ErrorAt<F, App, Given = unknown> =
  F extends Found<infer Route, infer Declared>
    ?
        | ErrorsOf<Declared | App | FileErrors<OutputOf<Route> | ProvidersAnswers<Declared | App>>>
        | BuiltInError
        | (unknown extends Given
            ? never
            : [Header<Given, "if-none-match" | "if-modified-since">] extends [undefined]
              ? never
              : ClientError<"not_modified", undefined>)
    : never;

export type SuccessAt<F, M, App, Given = unknown> =
  F extends Found<infer Route, infer Declared>
    ? M extends "HEAD"
      ? ClientSuccess<undefined>
      : unknown extends Given
        ? SuccessOf<OutputOf<Route> | ProvidersAnswers<Declared | App>>
        : SuccessAs<
            OutputOf<Route> | ProvidersAnswers<Declared | App>,
            [Header<Given, "accept">] extends [never] ? undefined : Header<Given, "accept">
          >
    : never;

export type DataOf<Success> = Success extends { readonly data: infer Data } ? Data : never;

type ResultOf<F, M, App, Given> = F extends unknown
  ?
      | SuccessAt<F, M, App, Given>
      | ClientFailure<M extends "HEAD" ? Bodiless<ErrorAt<F, App, Given>> : ErrorAt<F, App, Given>>
  : never;

type GuardQuery<Declared> = (Declared extends ReadsQuery<infer Query> ? (query: Query) => void : never) extends (
  query: infer All,
) => void
  ? All
  : unknown;

type GuardBody<Declared> = (Declared extends ReadsBody<infer Body> ? (body: Body) => void : never) extends (
  body: infer All,
) => void
  ? All
  : unknown;

type GuardHeaders<Declared> = (Declared extends ReadsHeaders<infer Read> ? (headers: Read) => void : never) extends (
  headers: infer All,
) => void
  ? All
  : unknown;

type HeadersField<Read, Loose> = object extends Read
  ? { readonly headers?: (Sendable<Read> & HeaderInput) | Extract<Loose, Headers> }
  : [Read] extends [undefined]
    ? { readonly headers?: HeaderInput | Extract<Loose, Headers> }
    : { readonly headers: Sendable<Read> & HeaderInput };

type BodyField<Body, Loose> = undefined extends Body
  ? { readonly body?: Sendable<Body> | ([Body] extends [undefined] ? never : Extract<Loose, FormData>) }
  : { readonly body: Sendable<Body> | Extract<Loose, FormData> };

/** What a call takes beyond its route's own types. `RequestOf` leaves them out, so that its fields can be read. */
export type Untyped = FormData | Headers;

/** `Own` and `More` together. `undefined` and `unknown` stand for nothing on either side. */
type Both<Own, More> = [Own] extends [undefined] ? (unknown extends More ? undefined : More) : Own & More;

/** The parameters of the prefixes are known only from the full path. */
type PrefixParams<Path, Own> =
  ParamNames<Path> extends keyof Own
    ? unknown
    : {
        [K in keyof Omit<PathParams<Path>, keyof Own>]:
          | PathParams<Path>[K]
          | (string extends PathParams<Path>[K] ? number : never);
      };

export type InputOf<F, Path, App, Loose = never> =
  F extends Found<{ readonly "~"?: { readonly input: infer Input } }, infer Declared>
    ? Input extends { params: infer Params; query: infer Query; headers: infer Headers; body: infer Body }
      ? CallOptions &
          Needed<"params", Sendable<Params & PrefixParams<Path, Params>, null>> &
          Needed<"query", Sendable<Both<Query, GuardQuery<Declared | App>>, null>> &
          HeadersField<Both<Headers, GuardHeaders<Declared | App>>, Loose> &
          BodyField<Both<Body, GuardBody<Declared | App>>, Loose>
      : UntypedInput
    : UntypedInput;

/** After a wrong path anything goes, so that the error is about the path. `unknown` would hide `WithHeaders`' literal. */
export type Arguments<Input> = [Input] extends [never]
  ? [input?: object]
  : object extends Input
    ? [input?: Input]
    : [input: Input];

/**
 * The compiler infers a call's headers from this, because `Accept` and `If-None-Match` change what it may get.
 * The literal keeps their values from being widened to `string`.
 */
export type WithHeaders<Path, Given> = InferOnly<Path, [input: { readonly headers: Given | Record<string, ""> }]>;

/** `Routes` is the method whose routes are called: HEAD calls GET's too. */
type Call<Api, M extends string, App, Routes extends string = M> = <Path extends string, Given = unknown>(
  path: PathOf<Api, Routes, Path>,
  ...input: Arguments<InputOf<Find<Api, Routes, Path>, Path, App, Untyped>> | WithHeaders<Path, Given>
) => Promise<ResultOf<Find<Api, Routes, Path>, M, App, Given>>;

/** Calls an API by method and path template. No call throws: each gives a Result with `status` and `headers`. */
export interface Client<Api, Options = unknown> {
  readonly get: Call<Api, "GET", DeclaredByOptions<Options>>;
  readonly post: Call<Api, "POST", DeclaredByOptions<Options>>;
  readonly put: Call<Api, "PUT", DeclaredByOptions<Options>>;
  readonly patch: Call<Api, "PATCH", DeclaredByOptions<Options>>;
  readonly delete: Call<Api, "DELETE", DeclaredByOptions<Options>>;
  /**
   * Gives the call for any other method: `client.method("HEAD")("/files/:name", …)`. HEAD takes GET's paths too.
   * A failed HEAD has its `code`, from the `Error-Code` header, but no `details` or `issues`.
   */
  readonly method: <M extends Exclude<Method, "ALL">>(
    method: M,
  ) => Call<Api, M, DeclaredByOptions<Options>, M extends "HEAD" ? M | "GET" : M>;
  /** Only in the types, for `createQueries`. */
  readonly "~"?: { readonly api: Api; readonly options: Options };
}

/**
 * The input of a call.
 * @example type NewTask = RequestOf<typeof api, "POST /tasks">["body"];
 */
export type RequestOf<Api, Key extends Endpoint<Api>, Options = unknown> = Key extends `${string} ${infer Path}`
  ? InputOf<FindEndpoint<Api, Key>, Path, DeclaredByOptions<Options>>
  : never;

/**
 * The `data` of a call that succeeds.
 * @example type Task = ResponseOf<typeof api, "GET /tasks/:id">;
 */
export type ResponseOf<Api, Key extends Endpoint<Api>, Options = unknown> = Key extends `${infer M} ${string}`
  ? DataOf<SuccessAt<FindEndpoint<Api, Key>, M, DeclaredByOptions<Options>>>
  : never;

/**
 * The `error` of a call that fails.
 * @example function explain(error: FailureOf<typeof api, "GET /tasks/:id">): string
 */
export type FailureOf<Api, Key extends Endpoint<Api>, Options = unknown> = ErrorAt<
  FindEndpoint<Api, Key>,
  DeclaredByOptions<Options>
>;
