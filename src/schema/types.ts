import type { $brand, output } from "zod/v4/core";
import type { Takes } from "../util/types.js";

/** Any zod 4 schema. It is cheaper to check than `z.ZodType`, and gives shorter compiler errors. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly _zod: { readonly output: Output; readonly input: Input };
}

/** Any schema too. To check one against `Schema`, the compiler works out its input, which most routes never need. */
export interface SomeSchema {
  readonly _zod: { readonly output: unknown };
}

/** Stands in for a schema that was not given. */
export type Absent = Schema<undefined, undefined>;

export type Out<S extends SomeSchema> = S["_zod"]["output"];
export type In<S extends SomeSchema> = S["_zod"]["input" & keyof S["_zod"]];

/** As `Out`, in the spelling that users' generic code has. For an unknown schema the compiler tells the two apart. */
export type { output as Parsed };

/** Any value but one with zod's brand, which only a schema's output has. */
type Unbranded = { readonly [$brand]?: never; toString(): unknown } | null | undefined;

// A branded schema is an intersection. The compiler checks one as a whole only against fields that are optional.
interface PlainScalar<Type, Input> {
  readonly _zod?: { readonly def: { readonly type: Type }; readonly input: Input; readonly output?: Unbranded };
}

/** A `catchall` is not looked into. */
interface PlainObject {
  readonly _zod?: {
    readonly def: { readonly shape: { readonly [key: string]: Plain } };
    readonly config: { readonly out: { readonly [key: string]: never } };
    readonly output?: Unbranded;
  };
}

interface PlainWrapper {
  readonly _zod?: {
    readonly def:
      | { readonly type: "array"; readonly element: Plain }
      | { readonly type: "optional" | "nullable"; readonly innerType: Plain };
    readonly output?: Unbranded;
  };
}

/** A schema that is sure to give the type that it takes. Asking costs the compiler far less than working out both. */
type Plain =
  | PlainObject
  | PlainScalar<"string", string>
  | PlainScalar<"number", number>
  | PlainScalar<"boolean", boolean>
  | PlainScalar<"date", Date>
  | PlainScalar<"enum" | "literal", unknown>
  | PlainWrapper;

/** What callers send. */
export type Sent<S extends SomeSchema> = S extends Plain ? Out<S> : In<S>;

/**
 * A `z.ZodType<T>` does not say what it takes. Where `T` is a function's type parameter, this makes it take a `T`.
 * Only then can the compiler not choose a branch for `keyof T`, and so lets `"generic"` through: see `Takes`.
 */
export type TakingItsOutput<S> = "shape" extends keyof S
  ? S
  : S extends Schema<infer T, infer Input>
    ? (unknown extends Input ? Takes<"generic"> : Takes<"known">) extends Takes<
        (keyof T extends PropertyKey ? Takes<never> : Takes<"generic">)["type"]
      >
      ? Schema<T, T>
      : S
    : S;

/** Objects that mapped types must leave whole. */
export type Atom = Date | Blob | Uint8Array | string | number | bigint | boolean;

/**
 * `ok()` infers literals and readonly arrays, so the data that a schema asks for is compared as readonly.
 * Plain arrays are spelled out, here and in the client, because mapping over a recursive one would never end.
 */
export type DeepReadonly<T, Level extends keyof Below = 0> = T extends Atom
  ? T
  : T extends readonly (infer Item)[]
    ? Item[] extends T
      ? readonly DeepReadonly<Item, Level>[]
      : { readonly [K in keyof T]: DeepReadonly<T[K], Level> }
    : T extends object
      ? Level extends 3
        ? T | { readonly [K in keyof T]: DeepReadonly<T[K], 3> }
        : { readonly [K in keyof T]: DeepReadonly<T[K], Below[Level]> }
      : T;

/**
 * From the last level on, a type is also offered as it is. The compiler can then stop there, where it would otherwise
 * follow hundreds of types that refer to each other, and give up.
 */
export type Below = { 0: 1; 1: 2; 2: 3; 3: 3 };

/** What a schema gives on the way out: defaults are filled in, and codecs are encoded. */
export type Encoded<S extends SomeSchema> = S extends Plain
  ? Out<S>
  : [In<S>] extends [Out<S>]
    ? Out<S>
    : Reencoded<In<S>, Out<S>>;

type Reencoded<I, O> = unknown extends I
  ? O
  : I extends undefined
    ? Extract<O, undefined>
    : I extends Atom | null
      ? I
      : [Extract<O, I>] extends [never]
        ? WithCodecs<I, O>
        : Extract<O, I>;

type WithCodecs<I, O> = I extends readonly unknown[]
  ? { [K in keyof I]: Reencoded<I[K], Extract<O, readonly unknown[]>[number]> }
  : ReencodedObject<I, Counterpart<I, O>>;

/** The members of the output union that have the same keys as one member of the input union. */
type Counterpart<I, O> = O extends object ? ([keyof I, keyof O] extends [keyof O, keyof I] ? O : never) : never;

type ReencodedObject<I, O> = [O] extends [never] ? I : { [K in keyof O]: Reencoded<I[K & keyof I], O[K & keyof O]> };
