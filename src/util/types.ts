/** Shows an intersection or a mapped type as one plain object in hovers. */
export type Flatten<T> = { [K in keyof T]: T[K] } & {};

/**
 * Keeps a type parameter from being inferred from here, and unlike `NoInfer` leaves no trace.
 * Around the body of an alias, it makes hovers and declarations show the result rather than the alias.
 */
export type Fixed<T> = [T][T extends unknown ? 0 : never];

/** A field that may be left out if nothing in it is required. */
export type Needed<Key extends string, T> = undefined extends T
  ? { readonly [K in Key]?: T }
  : object extends T
    ? { readonly [K in Key]?: T }
    : { readonly [K in Key]: T };
