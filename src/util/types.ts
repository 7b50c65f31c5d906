/** Shows an intersection or a mapped type as one plain object in hovers. */
export type Flatten<T> = { [K in keyof T]: T[K] } & {};

/** The keys of any member of a union. */
export type KeysOf<T> = T extends unknown ? keyof T : never;

/**
 * Keeps a type parameter from being inferred from here, and unlike `NoInfer` leaves no trace.
 * Around the body of an alias, it makes hovers and declarations show the result rather than the alias.
 */
export type Resolved<T> = [T][T extends unknown ? 0 : never];

/**
 * One outcome of a conditional type that checks an argument, to be read as `Check<…>["type"]`. In a generic function
 * the compiler may be unable to choose a branch. It then accepts nothing for a bare conditional type, but for one
 * that is read this way it accepts what any branch would.
 */
export interface Takes<T> {
  readonly type: T;
}

/** Nothing, once `Text` is known to be a string. Until then the compiler infers the type parameters in `T` from it. */
export type InferOnly<Text, T> = Text extends string ? never : T;

/** A field that may be left out if nothing in it is required. */
export type Needed<Key extends string, T> = undefined extends T
  ? { readonly [K in Key]?: T }
  : object extends T
    ? { readonly [K in Key]?: T }
    : { readonly [K in Key]: T };
