/** Any zod 4 schema. It is cheaper to check than `z.ZodType`, and gives shorter compiler errors. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly _zod: { readonly output: Output; readonly input: Input };
}

/** Stands in for a schema that was not given. */
export type Absent = Schema<undefined, undefined>;

export type Out<S extends Schema> = S["_zod"]["output"];
export type In<S extends Schema> = S["_zod"]["input"];

/** Objects that mapped types must leave whole. */
export type Atom = Date | Blob | Uint8Array | string | number | bigint | boolean;

/**
 * `ok()` infers literals and readonly arrays, so the data that a schema asks for is compared as readonly.
 * Plain arrays are spelled out, here and in the client, because mapping over a recursive one would never end.
 */
export type DeepReadonly<T> = T extends Atom
  ? T
  : T extends readonly (infer Item)[]
    ? Item[] extends T
      ? readonly DeepReadonly<Item>[]
      : { readonly [K in keyof T]: DeepReadonly<T[K]> }
    : T extends object
      ? { readonly [K in keyof T]: DeepReadonly<T[K]> }
      : T;

/** What a schema gives on the way out: defaults are filled in, and codecs are encoded. */
export type Encoded<S extends Schema> = [In<S>] extends [Out<S>] ? Out<S> : Reencoded<In<S>, Out<S>>;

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
