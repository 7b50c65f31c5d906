// How values change on the wire, in types.
import type { Below } from "../schema/types.js";

/** A value as the client gets it: dates and bigints are strings, and `toJSON` has run. */
export type Received<T> = unknown extends T
  ? T
  : T extends string | number | boolean | null | undefined
    ? T
    : T extends bigint
      ? string
      : T extends { toJSON(): infer Json }
        ? Received<Json>
        : T extends (...args: never) => unknown
          ? undefined
          : T extends readonly (infer Item)[]
            ? Item[] extends T
              ? Received<Item>[]
              : { -readonly [K in keyof T]: Received<T[K]> }
            : (string extends keyof T ? never : keyof T & "~sent") extends never
              ? { -readonly [K in keyof T]: Received<T[K]> }
              : Received<Required<T>["~sent" & keyof T]>;

/** A value as the client may give it: a date or a bigint may also be its string. `Refused` cannot be sent there. */
export type Sendable<T, Refused = never, Level extends keyof Below = 0> = unknown extends T
  ? T
  : T extends Refused
    ? never
    : T extends Date | bigint
      ? T | string
      : T extends Blob
        ? T
        : T extends Uint8Array
          ? Uint8Array
          : T extends readonly (infer Item)[]
            ? Item[] extends T
              ? readonly Sendable<Item, Refused, Level>[]
              : { readonly [K in keyof T]: Sendable<T[K], Refused, Level> }
            : T extends object
              ? [Level, Refused] extends [3, never]
                ? T | { readonly [K in keyof T]: Sendable<T[K], never, 3> }
                : { readonly [K in keyof T]: Sendable<T[K], Refused, Below[Level]> }
              : T;
