// What a route's `response`, `status` and `responses` ask of its handler, and what they promise its callers.

import type { ApiError } from "../errors/kind.js";
import type { DeepReadonly, Encoded, Out, Parsed, Schema, SomeSchema } from "../schema/types.js";
import type { Awaitable } from "../util/awaitable.js";
import type { Takes } from "../util/types.js";
import type { Content } from "./content.js";
import type { Events, Lines, ServerEvent } from "./events.js";

/** Fields of OpenAPI that have none of their own here: examples, links, `externalDocs`, `x-` extensions. */
export type OpenApiFields = Readonly<Record<string, unknown>>;

/** A response with its headers or its description. Without `body` it has none. */
export interface DetailedResponse<Body = never> {
  readonly body?: OneOrSeveral<Schema | Content>;
  /**
   * Other forms of the checked, stripped data, by media type. `Accept` chooses, and JSON is the default.
   * An `Accept` that allows none gets 406, before the handler runs unless the route also has a response without `as`.
   * @example as: { "text/csv": (rows) => stringify(rows, { escape_formulas: true }) }
   */
  readonly as?: { readonly [type: string]: (data: Represented<Body>) => Awaitable<string | Uint8Array> };
  /** An object schema. The handler has to give these headers. */
  readonly headers?: Schema;
  readonly description?: string;
  /** Merged into this response in the document. */
  readonly openapi?: OpenApiFields;
}

type Represented<Body> = Body extends SomeSchema ? Exclude<Encoded<Body>, undefined> : never;

/** A list declares several kinds under one status, for the handler to choose from. */
export type OneOrSeveral<Entry> = Entry | readonly Entry[];

export type ResponseSpec = OneOrSeveral<Schema | Content | DetailedResponse>;
export type ResponseSpecs = { readonly [status: number]: ResponseSpec };

/** A union with a member for each kind that a response lists. */
type EntriesOf<Spec> = Spec extends readonly (infer Entry)[]
  ? EntriesOf<Entry>
  : Spec extends { readonly body: readonly (infer Body)[] }
    ? Body extends unknown
      ? Omit<Spec, "body"> & { readonly body: Body }
      : never
    : Spec;

/** One of a route's successes, as its callers get it. */
export interface Answer<Status, Kind, Data> {
  readonly status: Status;
  readonly kind: Kind;
  readonly data: Data;
}

/** Marks a JSON `Answer` that `Accept` can also ask for in other `Types`: `{ "text/csv": "text" }`, or `"binary"`. */
export interface Offers<Types> {
  readonly "~as": Types;
}

type OfferedBy<Spec> = Spec extends { readonly as: infer As }
  ? Offers<{
      -readonly [Type in keyof As]: As[Type] extends (data: never) => Awaitable<string> ? "text" : "binary";
    }>
  : unknown;

/** The error of a route whose `response` or `responses` offer a choice. */
export type Unacceptable<Spec, Specs> = Spec extends undefined
  ? Specs extends undefined
    ? never
    : Unacceptable<Specs[keyof Specs], undefined>
  : Spec extends { readonly as: object }
    ? ApiError<"not_acceptable", undefined>
    : Spec extends readonly (infer Entry)[]
      ? Unacceptable<Entry, undefined>
      : never;

/** A success that `ok(data)` is enough for. */
export interface Responds<Data, Kind, Status> {
  readonly success: true;
  readonly data: Data;
  readonly reply?: { readonly kind: Kind; readonly status: Status };
}

/** A success that takes a `reply`. */
export interface RepliesWith<Data, Kind, Status, Headers> {
  readonly success: true;
  readonly data: Data;
  readonly reply: { readonly kind: Kind; readonly status: Status; readonly headers: Headers };
}

type BodyOf<Spec> = Spec extends SomeSchema | Content
  ? Spec
  : Spec extends { body: infer Body }
    ? Body
    : Content<"none">;

type HeadersOf<Spec> = Spec extends { headers: infer Headers extends SomeSchema }
  ? object extends Out<Headers>
    ? DeepReadonly<Out<Headers>> | undefined
    : DeepReadonly<Out<Headers>>
  : unknown;

type EventsIn<Schemas> = {
  [Name in keyof Schemas & string]: Schemas[Name] extends SomeSchema
    ? ServerEvent<Name, DeepReadonly<Out<Schemas[Name]>>>
    : never;
}[keyof Schemas & string];

type EventsOut<Schemas> = {
  [Name in keyof Schemas & string]: Schemas[Name] extends SomeSchema
    ? ServerEvent<Name, Encoded<Schemas[Name]>>
    : never;
}[keyof Schemas & string];

type LineOut<Item> = Item extends SomeSchema ? Encoded<Item> : never;

/** `Status` includes `undefined` where a reply need not name it. */
type Plainly<Data, Kind, Status, Headers> = [undefined, undefined] extends [Status, Headers]
  ? Responds<Data, Kind, Status>
  : RepliesWith<Data, Kind, Status, Headers>;

type Demand<Body, Status, Headers> = Body extends SomeSchema
  ? Plainly<DeepReadonly<Out<Body>>, "json", Status, Headers>
  : Body extends Content<infer Kind, infer Schemas>
    ? Kind extends "events"
      ? RepliesWith<Events<EventsIn<Schemas>>, Kind, undefined, Headers>
      : Kind extends "lines"
        ? RepliesWith<Lines<DeepReadonly<Parsed<Schemas>>>, Kind, undefined, Headers>
        :
            | (Kind extends "none"
                ? Plainly<undefined, "json", Status, Headers>
                : RepliesWith<unknown, Kind, Status, Headers>)
            | RepliesWith<unknown, "manual", undefined, Headers>
    : never;

type DefaultStatus<Body> = Body extends Content<"none"> ? 204 : Body extends Content<"redirect"> ? 302 : 200;
type StatusOr<Status, Otherwise> = [Status] extends [undefined] ? Otherwise : Status;

/** A reply may leave its status out if that is the usual one for its kind, or the only one among those `Declared`. */
type EntryDemand<Entry, Status, Declared = Status> = Entry extends unknown
  ? Demand<
      BodyOf<Entry>,
      | StatusOr<Status, DefaultStatus<BodyOf<Entry>>>
      | ([Declared] extends [Status] ? undefined : Status extends DefaultStatus<BodyOf<Entry>> ? undefined : never),
      HeadersOf<Entry>
    >
  : never;

/**
 * A success with just what a schema gives. It needs no branch on `Spec`, so it also serves a generic schema, and its
 * fields are worked out only once. Where `Spec` is no schema, nothing fits it.
 */
export interface JsonSuccess<Spec, Status> {
  readonly success: (Spec extends SomeSchema ? Takes<true> : Takes<never>)["type"];
  readonly data: Parsed<Spec>;
  readonly reply?: { readonly kind: "json"; readonly status: Status };
}

/** As `JsonSuccess`, where a `reply` has to give the status or headers. */
export interface JsonReply<Spec, Status, Headers> extends JsonSuccess<Spec, Status> {
  readonly reply: { readonly kind: "json"; readonly status: Status; readonly headers: Headers };
}

type JsonFor<Spec, Status, Headers> = [undefined, undefined] extends [Status, Headers]
  ? JsonSuccess<Spec, Status>
  : JsonReply<Spec, Status, Headers>;

type DetailedJson<Spec, Status> = Spec extends { readonly body: infer Body }
  ? JsonFor<Body, Status, HeadersOf<Spec>>
  : never;

type JsonStatus<Specs, Status> =
  Status | (keyof Specs extends Status ? undefined : Status extends 200 ? undefined : never);

/** The successes that most handlers return. They are cheap to check, and can be checked in a generic function. */
export type UsualSuccess<Keys, Spec, Status, Specs> = "response" extends Keys
  ? JsonSuccess<Spec, ("status" extends Keys ? Status : 200) | undefined>
  : "responses" extends Keys
    ? JsonByStatus<Specs>
    : AnySuccess;

type JsonByStatus<Specs> = {
  [S in keyof Specs]: JsonFor<Specs[S], JsonStatus<Specs, S>, unknown> | DetailedJson<Specs[S], JsonStatus<Specs, S>>;
}[keyof Specs];

/** A `JsonSuccess` without a schema. A call such as `.then(…)` may add it to the type that a handler returns. */
export interface NoSuccess {
  readonly success: never;
}

export interface AnySuccess {
  readonly success: true;
  readonly data: unknown;
}

/** Every success that a handler may return. */
export type AllowedSuccess<Spec, Status, Specs> =
  | DeclaredSuccess<Spec, Status, Specs>
  // This adds nothing, unless the body's schema is generic.
  | DetailedJson<Spec, StatusOr<Status, 200> | undefined>;

export type DeclaredSuccess<Spec, Status, Specs> = [Spec] extends [SomeSchema]
  ? Responds<DeepReadonly<Out<Spec>>, "json", StatusOr<Status, 200> | undefined>
  : [Spec] extends [undefined]
    ? [Specs] extends [undefined]
      ? AnySuccess
      : { [S in keyof Specs]: EntryDemand<EntriesOf<Specs[S]>, S, keyof Specs> }[keyof Specs]
    : EntryDemand<EntriesOf<Spec>, Status>;

type JsonAnswer<Body extends SomeSchema, Status> =
  undefined extends Out<Body>
    ? Answer<Status, "json", Exclude<Encoded<Body>, undefined>> | Answer<204, "none", undefined>
    : Answer<Status, "json", Exclude<Encoded<Body>, undefined>>;

type DeclaredAnswer<Body, Status> = Body extends SomeSchema
  ? JsonAnswer<Body, Status>
  : Body extends Content<infer Kind, infer Schemas>
    ? Answer<
        Status,
        Kind,
        Kind extends "events"
          ? EventsOut<Schemas>
          : Kind extends "lines"
            ? LineOut<Schemas>
            : Kind extends "none"
              ? undefined
              : unknown
      >
    : never;

type EntryAnswer<Entry, Status> = Entry extends unknown
  ? DeclaredAnswer<BodyOf<Entry>, StatusOr<Status, DefaultStatus<BodyOf<Entry>>>> & OfferedBy<Entry>
  : never;

type InferredJson<Data, Status> = Data extends undefined
  ? Answer<StatusOr<Status, 204>, "none", undefined>
  : Answer<StatusOr<Status, 200>, "json", Data>;

type Inferred<Returned, Status> =
  Returned extends Promise<infer Value>
    ? Inferred<Value, Status>
    : Returned extends NoSuccess
      ? never
      : Returned extends RepliesWith<infer Data, infer Kind, infer Chosen, unknown>
        ? Kind extends "json"
          ? InferredJson<Data, StatusOr<Chosen, Status>>
          : Answer<
              Kind extends "manual" ? number : StatusOr<Chosen, StatusOr<Status, Kind extends "redirect" ? 302 : 200>>,
              Kind,
              Data extends Events<infer Event> ? Event : unknown
            >
        : Returned extends { readonly success: true; readonly data: infer Data }
          ? InferredJson<Data, Status>
          : never;

/** A route's successes: the declared ones, else those that its handler returns. */
export type Answers<Spec, Status, Specs, Returned> = Spec extends SomeSchema
  ? JsonAnswer<Spec, Status extends number ? Status : 200>
  : Spec extends undefined
    ? [Specs] extends [undefined]
      ? Inferred<Returned, Status>
      : { [S in keyof Specs]: EntryAnswer<EntriesOf<Specs[S]>, S> }[keyof Specs]
    : EntryAnswer<EntriesOf<Spec>, Status>;
