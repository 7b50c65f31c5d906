// Finds routes in the type of a tree. It is flattened once, so the cost follows routes plus calls, not their product.
import type { TellsOf } from "../define/chain.js";
import type { ChildOf } from "../define/router.js";
import type { Fixed } from "../util/types.js";

type Trimmed<Path> = Path extends `${infer Rest}/` ? Rest : Path;
type PrefixOf<T> = "prefix" extends keyof T ? Trimmed<T["prefix"]> & string : "";

/** A route's `/` adds nothing to its router's path. */
type FullPath<Prefix extends string, Path extends string> = Path extends "/" | ""
  ? Prefix extends ""
    ? "/"
    : Prefix
  : `${Prefix}${Path}`;

/** A route at its place in the tree, with what it and the routers around it tell of. */
export interface Found<Route, Tells, M = string, Path = string> {
  readonly route: Route;
  readonly tells: Tells;
  readonly method: M;
  readonly path: Path;
}

/** Routers and routes whose types are erased, as those of `discover` and `docs` are, give nothing. */
type Rows<T, Prefix extends string, Tells> = T extends { readonly routes: infer Routes }
  ? string extends PrefixOf<T>
    ? never
    : Rows<ChildOf<Routes>, `${Prefix}${PrefixOf<T>}`, Tells | TellsOf<T>>
  : T extends { readonly method: string; readonly path: string }
    ? string extends T["method"] | T["path"]
      ? never
      : Found<T, Tells | TellsOf<T>, T["method"], FullPath<Prefix, T["path"]>>
    : never;

type AnyFound = Found<unknown, unknown>;

type PathsIn<Row, M> = Row extends AnyFound ? (Row["method"] extends M | "ALL" ? Row["path"] : never) : never;

/** The full paths that take a method. */
export type Paths<Api, M> = Fixed<PathsIn<Rows<Api, "", never>, M>> & string;

/** It takes the tree rather than its rows, because the compiler walks a type's arguments at each use. */
type Index<Api> = { [Row in Rows<Api, "", never> as `${Row["method"]} ${Row["path"]}`]: Row };

/** Not `keyof` or an indexed access: on a mapped type with renamed keys, those work out every key again each time. */
type At<Table, Key extends string, Otherwise> = Table extends { readonly [K in Key]: infer Row } ? Row : Otherwise;

/** It must not distribute over `Path`, or the compiler would work out every route's input to type the first call. */
export type Find<Api, M extends string, Path extends string> = M extends unknown
  ? At<Index<Api>, `${M} ${Path}`, At<Index<Api>, `ALL ${Path}`, never>>
  : never;
