// Says in one sentence why a success does not fit a response. The compiler's own account runs to thousands of characters.
import type { Atom } from "../schema/types.js";
import type { Events, Lines, ServerEvent } from "./events.js";
import type { AnySuccess } from "./response.js";

type NameOf<T> = T extends string
  ? string extends T
    ? "string"
    : T
  : T extends number
    ? number extends T
      ? "number"
      : `${T}`
    : T extends boolean | null | undefined
      ? `${T}`
      : T extends bigint
        ? "bigint"
        : T extends Date
          ? "Date"
          : T extends readonly unknown[]
            ? "array"
            : T extends object
              ? "object"
              : "unknown";

/** One member of a union, and whichever the compiler likes. */
export type OneOf<Union> = (Union extends unknown ? (member: () => Union) => void : never) extends (
  all: infer Overloads,
) => void
  ? Overloads extends () => infer Last
    ? Last
    : never
  : never;

/** The members of a union of strings, as far as the fourth. */
type Listed<Names, Count extends unknown[] = [], Last = OneOf<Names>> = [Names] extends [Last]
  ? Last & string
  : Count["length"] extends 3
    ? `... | ${Last & string}`
    : `${Listed<Exclude<Names, Last>, [...Count, 0]>} | ${Last & string}`;

type Where<Path extends string> = Path extends `.${infer Rest}`
  ? `'${Rest}' of the response`
  : Path extends ""
    ? "the response"
    : `'${Path}' of the response`;

type WrongType<
  Given,
  Wanted,
  Path extends string,
> = `Type '${NameOf<Given>}' is not assignable to type '${Listed<NameOf<Wanted>>}' in ${Where<Path>}`;

type Records<T> = Exclude<Extract<T, object>, Atom | readonly unknown[]>;

/** The members of a union that agree with `Given` on their literal fields, or all of them if none does. */
type Intended<Given, Wanted, Agreeing = Agrees<Given, Wanted>> = [Agreeing] extends [never] ? Wanted : Agreeing;

type Agrees<Given, Wanted> = Wanted extends unknown
  ? true extends {
      [K in keyof Wanted & keyof Given]: Wanted[K] extends string | boolean
        ? Given[K] extends Wanted[K]
          ? never
          : true
        : never;
    }[keyof Wanted & keyof Given]
    ? never
    : Wanted
  : never;

type FieldMismatch<Given, Wanted, Path extends string, Depth extends unknown[]> = Wanted extends unknown
  ? {
      [K in keyof Wanted]-?: K extends keyof Given
        ? Mismatch<Given[K], Wanted[K], `${Path}.${K & (string | number)}`, Depth>
        : string extends K
          ? Mismatch<Given[keyof Given], Wanted[K], `${Path}.*`, Depth>
          : object extends Pick<Wanted, K>
            ? never
            : `Property '${K & (string | number)}' is missing in ${Where<Path>}`;
    }[keyof Wanted]
  : never;

/** A sentence for each place at which `Given` does not fit `Wanted`. It may find none, and gives up six levels down. */
type Mismatch<Given, Wanted, Path extends string = "", Depth extends unknown[] = []> = Given extends Wanted
  ? never
  : Depth["length"] extends 6
    ? never
    : Given extends PromiseLike<unknown>
      ? `There is a promise in ${Where<Path>}: 'await' is missing`
      : Given extends readonly (infer Item)[]
        ? [Extract<Wanted, readonly unknown[]>] extends [never]
          ? WrongType<Given, Wanted, Path>
          : Mismatch<Item, Extract<Wanted, readonly unknown[]>[number], `${Path}[]`, [...Depth, 0]>
        : [Records<Given>] extends [never]
          ? WrongType<Given, Wanted, Path>
          : [Records<Wanted>] extends [never]
            ? WrongType<Given, Wanted, Path>
            : Given extends { readonly success: true; readonly error?: never } | { readonly success: false }
              ? "success" extends keyof Records<Wanted>
                ? FieldMismatch<Given, Intended<Given, Records<Wanted>>, Path, [...Depth, 0]>
                : `There is a Result in ${Where<Path>}: return it as it is, or take its data`
              : FieldMismatch<Given, Intended<Given, Records<Wanted>>, Path, [...Depth, 0]>;

/** A field of a success's `reply`, or `Otherwise` for `ok()`. */
type ReplyField<Success, Key, Otherwise> = Success extends unknown
  ? "reply" extends keyof Success
    ? Key extends keyof NonNullable<Success["reply"]>
      ? NonNullable<Success["reply"]>[Key]
      : Otherwise
    : Otherwise
  : never;

type WithReply<Success, Key, Value> = Success extends unknown
  ? Value extends ReplyField<Success, Key, unknown>
    ? Success
    : never
  : never;

type StatusMistake<Status, Declared> = Status extends number
  ? `Type '${Status}' is not assignable to the declared status, ${Listed<`${Declared & number}`>}`
  : `Say which status this is, ${Listed<`${Declared & number}`>}: reply.json(data, { status })`;

/** The sentence, about a `Part` of a stream. */
type About<Part extends string, Sentence> = Sentence extends `${infer Head}the response${infer Tail}`
  ? `${Head}${Part}${Tail}`
  : never;

type EventMistake<Given, Wanted> = Given extends Wanted
  ? never
  : [Given, Wanted] extends [ServerEvent<infer Name, infer Data>, ServerEvent<infer Names>]
    ? Name extends Names
      ? About<`the event '${Name}'`, Mismatch<Data, Extract<Wanted, ServerEvent<Name>>["data"]>>
      : string extends Name
        ? "An event's name has the type 'string': write 'as const' after it"
        : `The event '${Name}' is not one of those in content.events(): ${Listed<Names>}`
    : never;

/** `Wanted` has the kind and the status of `Given`. */
type ContentMistake<Given extends AnySuccess, Wanted> = Wanted extends AnySuccess
  ? ReplyField<Given, "headers", undefined> extends ReplyField<Wanted, "headers", unknown>
    ? ReplyField<Given, "kind", "json"> extends "json"
      ? Mismatch<Given["data"], Wanted["data"]>
      : [Given["data"], Wanted["data"]] extends [Lines<infer Line>, Lines<infer Item>]
        ? ReplyField<Given, "kind", "json"> extends "lines"
          ? About<"a line", Mismatch<Line, Item>>
          : never
        : never
    : `This response takes a reply with these headers, in their declared types: ${Listed<keyof NonNullable<ReplyField<Wanted, "headers", unknown>>>}`
  : never;

type ReplyMistake<Given extends AnySuccess, OfKind, Status = ReplyField<Given, "status", undefined>> = [
  WithReply<OfKind, "status", Status>,
] extends [never]
  ? StatusMistake<Status, ReplyField<OfKind, "status", never>>
  : ContentMistake<Given, WithReply<OfKind, "status", Status>>;

/** Where only events are allowed, the compiler itself points at the wrong one. Beside JSON, it would blame the JSON. */
type EventsMistake<Given, Allowed, OfKind = WithReply<Allowed, "kind", "events">> = [Allowed] extends [OfKind]
  ? never
  : [WithReply<Given, "kind", "events">, OfKind] extends [{ data: Events<infer Event> }, { data: Events<infer Wanted> }]
    ? unknown extends Event | Wanted
      ? never
      : EventMistake<Event, Wanted>
    : never;

/** A sentence for each success in `Returned` that is not `Allowed`, where there is one to give. */
export type SuccessMistake<Returned, Allowed> = Returned extends Allowed
  ? never
  : Returned extends AnySuccess
    ? [WithReply<Allowed, "kind", ReplyField<Returned, "kind", "json">>] extends [never]
      ? `The route declares a response of the kind '${Listed<Exclude<ReplyField<Allowed, "kind", "json">, "manual">>}', and this one is '${ReplyField<Returned, "kind", "json"> & string}': use the reply that goes with it`
      :
          | ReplyMistake<Returned, WithReply<Allowed, "kind", ReplyField<Returned, "kind", "json">>>
          | EventsMistake<Returned, Allowed>
    : never;
