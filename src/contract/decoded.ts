// Retypes a tree of contracts for `contractClient`, so that the client's own types need not know of decoding.
import type { DecodedError } from "../client/types.js";
import type { Content } from "../define/content.js";
import type { CallerTypes } from "../define/contract.js";
import type { ServerEvent } from "../define/events.js";
import type { DeclaredBy } from "../define/inferred.js";
import type { Answer, Offers } from "../define/response.js";
import type { ApiError, SentAs } from "../errors/kind.js";
import type { In, Out, Schema, SomeSchema } from "../schema/types.js";

/** What a caller may give for a schema: its input, where a codec takes its output too. */
type Taken<S> = S extends SomeSchema
  ? [In<S>, Out<S>] extends [Out<S>, In<S>]
    ? In<S>
    : TakenBy<S, S["_zod"]["def" & keyof S["_zod"]]>
  : never;

type TakenBy<S extends SomeSchema, Def> = [Def] extends [{ readonly type: infer Type }]
  ? Def extends { readonly reverseTransform: object }
    ? In<S> | Out<S>
    : Def extends { readonly in: infer First; readonly out: infer Last }
      ?
          | Taken<First>
          | (Last extends { readonly _zod: { readonly def: { readonly reverseTransform: object } } } ? Out<S> : never)
      : Def extends { readonly shape: infer Shape }
        ? { [K in keyof In<S>]: K extends keyof Shape ? Taken<Shape[K]> : In<S>[K] }
        : Def extends { readonly element: infer Item }
          ? Taken<Item>[]
          : Def extends { readonly options: readonly (infer Option)[] }
            ? Taken<Option>
            : Def extends { readonly left: infer Left; readonly right: infer Right }
              ? Taken<Left> & Taken<Right>
              : Def extends { readonly innerType: infer Inner } | { readonly getter: () => infer Inner }
                ? Taken<Inner> | Extract<In<S>, null | undefined>
                : Def extends { readonly items: infer Items; readonly rest: infer Rest }
                  ? TakenItems<In<S>, Items, Rest>
                  : [Type, Def] extends ["record", { readonly valueType: infer Value }]
                    ? { [K in keyof In<S>]: Taken<Value> }
                    : // A `z.ZodType<Output, Input>` does not show its parts.
                      In<S> | Out<S>
  : never;

type TakenItems<Input, Items, Rest> = { [K in keyof Input]: Taken<K extends keyof Items ? Items[K] : Rest> };

/** Responses whose schemas take what they give, so that nothing in their answers is encoded. */
type AsOutputs<Spec> = Spec extends SomeSchema
  ? Schema<Out<Spec>, Out<Spec>>
  : Spec extends Content<infer Kind, infer Schemas>
    ? Content<Kind, AsOutputs<Schemas>>
    : Spec extends (...args: never) => unknown
      ? Spec
      : { [K in keyof Spec]: AsOutputs<Spec[K]> };

type DecodedEvent<Event> =
  Event extends ServerEvent<infer Name, infer Data> ? { event: Name; data: Data; id?: string; retry?: number } : never;

type DecodedAnswer<Output> =
  Output extends Answer<infer Status, infer Kind, infer Data>
    ? Kind extends "json"
      ? Answer<Status, "decoded", Data> & (Output extends Offers<infer Types> ? Offers<Types> : unknown)
      : Kind extends "events" | "lines"
        ? Answer<Status, "decoded", AsyncIterable<Kind extends "events" ? DecodedEvent<Data> : Data>>
        : Output
    : never;

type Unmarked<Details> =
  Details extends SentAs<infer Sent> ? (Details extends infer Own & SentAs<Sent> ? Own : Details) : Details;

type DecodedErrors<Declared> =
  Declared extends ApiError<infer Code, infer Details> ? DecodedError<Code, Unmarked<Details>, Declared> : Declared;

export interface DecodedTypes<C> {
  readonly input: {
    [Part in keyof CallerTypes<C>["input"]]: Part extends keyof C ? Taken<C[Part]> : CallerTypes<C>["input"][Part];
  };
  readonly output: DecodedAnswer<
    CallerTypes<{
      [K in keyof C & ("response" | "responses" | "status")]: C[K] extends number ? C[K] : AsOutputs<C[K]>;
    }>["output"]
  >;
  readonly tells: DecodedErrors<DeclaredBy<C>>;
}

/**
 * A tree of contracts as `contractClient` sees it, for `Client`, `RequestOf`, `ResponseOf` and `FailureOf`.
 * @example type Task = ResponseOf<Decoded<typeof api>, "GET /tasks/:id">;
 */
export type Decoded<Tree> = Tree extends { readonly prefix: infer Prefix; readonly routes: infer Routes }
  ? {
      readonly prefix: Prefix;
      readonly routes: { readonly [Name in keyof Routes]: Decoded<Routes[Name]> };
      readonly "~"?: { readonly tells: DecodedErrors<DeclaredBy<Tree>> };
    }
  : Tree extends { readonly method: infer M; readonly path: infer Path; readonly "~"?: CallerTypes<infer Fields> }
    ? { readonly method: M; readonly path: Path; readonly "~"?: DecodedTypes<Fields & Pick<Tree, "~">> }
    : never;
