// What a route's `response`, `status` and `responses` ask of its handler, and what they promise its callers.

import type { DeepReadonly, Encoded, Out, Schema } from "../schema/types.js";
import type { Settled } from "../util/awaitable.js";
import type { Content } from "./content.js";
import type { Events, ServerEvent } from "./reply.js";

/** A response with its headers or its description. Without `body` it has none. */
export interface DetailedResponse {
  readonly body?: Schema | Content;
  /** An object schema. The handler has to give these headers. */
  readonly headers?: Schema;
  readonly description?: string;
}

export type ResponseSpec = Schema | Content | DetailedResponse;
export type ResponseSpecs = { readonly [status: number]: ResponseSpec };

/** One of a route's successes, as its callers get it. */
export interface Answer<Status, Kind, Data> {
  readonly status: Status;
  readonly kind: Kind;
  readonly data: Data;
}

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

type BodyOf<Spec> = Spec extends Schema | Content ? Spec : Spec extends { body: infer Body } ? Body : Content<"none">;

type HeadersOf<Spec> = Spec extends { headers: infer Headers extends Schema }
  ? object extends Out<Headers>
    ? DeepReadonly<Out<Headers>> | undefined
    : DeepReadonly<Out<Headers>>
  : unknown;

type EventsIn<Schemas> = {
  [Name in keyof Schemas & string]: Schemas[Name] extends Schema
    ? ServerEvent<Name, DeepReadonly<Out<Schemas[Name]>>>
    : never;
}[keyof Schemas & string];

type EventsOut<Schemas> = {
  [Name in keyof Schemas & string]: Schemas[Name] extends Schema ? ServerEvent<Name, Encoded<Schemas[Name]>> : never;
}[keyof Schemas & string];

/** `Status` includes `undefined` where a reply need not name it. */
type Plainly<Data, Kind, Status, Headers> = [undefined, undefined] extends [Status, Headers]
  ? Responds<Data, Kind, Status>
  : RepliesWith<Data, Kind, Status, Headers>;

type Demand<Body, Status, Headers> = Body extends Schema
  ? Plainly<DeepReadonly<Out<Body>>, "json", Status, Headers>
  : Body extends Content<infer Kind, infer Schemas>
    ? Kind extends "events"
      ? RepliesWith<Events<EventsIn<Schemas>>, Kind, undefined, Headers>
      :
          | (Kind extends "none"
              ? Plainly<undefined, "json", Status, Headers>
              : RepliesWith<unknown, Kind, Status, Headers>)
          | RepliesWith<unknown, "manual", undefined, Headers>
    : never;

type DefaultStatus<Body> = Body extends Content<"none"> ? 204 : Body extends Content<"redirect"> ? 302 : 200;
type StatusOr<Status, Otherwise> = [Status] extends [undefined] ? Otherwise : Status;

/** Whether a reply without a status means this one: it is the usual one for its kind, or the only one. */
type Implied<Specs, Status extends keyof Specs> = keyof Specs extends Status
  ? undefined
  : Status extends DefaultStatus<BodyOf<Specs[Status]>>
    ? undefined
    : never;

/** The successes that a handler may return. */
export type Expected<Spec, Status, Specs> = [Spec] extends [Schema]
  ? Responds<DeepReadonly<Out<Spec>>, "json", StatusOr<Status, 200> | undefined>
  : [Spec] extends [undefined]
    ? [Specs] extends [undefined]
      ? { readonly success: true; readonly data: unknown }
      : { [S in keyof Specs]: Demand<BodyOf<Specs[S]>, S | Implied<Specs, S>, HeadersOf<Specs[S]>> }[keyof Specs]
    : Demand<BodyOf<Spec>, StatusOr<Status, DefaultStatus<BodyOf<Spec>>> | undefined, HeadersOf<Spec>>;

type Declared<Body, Status> = Body extends Schema
  ?
      | Answer<Status, "json", Exclude<Encoded<Body>, undefined>>
      | (undefined extends Out<Body> ? Answer<204, "none", undefined> : never)
  : Body extends Content<infer Kind, infer Schemas>
    ? Answer<Status, Kind, Kind extends "events" ? EventsOut<Schemas> : Kind extends "none" ? undefined : unknown>
    : never;

type InferredJson<Data, Status> = Data extends undefined
  ? Answer<StatusOr<Status, 204>, "none", undefined>
  : Answer<StatusOr<Status, 200>, "json", Data>;

type Inferred<Returned, Status> =
  Returned extends RepliesWith<infer Data, infer Kind, infer Chosen, unknown>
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
export type Answers<Spec, Status, Specs, Returned> = [Spec] extends [undefined]
  ? [Specs] extends [undefined]
    ? Inferred<Settled<Returned>, Status>
    : { [S in keyof Specs]: Declared<BodyOf<Specs[S]>, S> }[keyof Specs]
  : Declared<BodyOf<Spec>, StatusOr<Status, DefaultStatus<BodyOf<Spec>>>>;
