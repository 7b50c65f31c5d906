// Finds routes in the type of a tree. It is flattened once, so the cost follows routes plus calls, not their product.
import type { ChildOf, DeclaredBy } from "../define/inferred.js";
import type { Method } from "../define/method.js";
import type { JoinedPath, WithoutEndSlash } from "../define/path.js";
import type { Resolved } from "../util/types.js";

type PrefixOf<T> = "prefix" extends keyof T ? WithoutEndSlash<T["prefix"]> & string : "";

/** A route at its place in the tree, with what is declared for it. */
export interface Found<Route, Declared, M = string, Path = string> {
  readonly route: Route;
  readonly declared: Declared;
  readonly method: M;
  readonly path: Path;
}

/** Routers and routes whose types are erased, as those of `discover` and `docs` are, give nothing. */
type Rows<T, Prefix extends string, Declared> = T extends { readonly routes: infer Routes }
  ? string extends PrefixOf<T>
    ? never
    : Rows<ChildOf<Routes>, `${Prefix}${PrefixOf<T>}`, Declared | DeclaredBy<T>>
  : T extends { readonly method: string; readonly path: string }
    ? string extends T["method"] | T["path"]
      ? never
      : Found<T, Declared, T["method"], JoinedPath<Prefix, T["path"]>>
    : never;

type AnyFound = Found<unknown, unknown>;

type PathsIn<Row extends AnyFound, M> = Row extends unknown
  ? Row["method"] extends M | "ALL"
    ? Row["path"]
    : never
  : never;

/** The full paths that take a method. */
export type Paths<Api, M> = Resolved<PathsIn<Rows<Api, "", never>, M>> & string;

/** Keeps the compiler from going through every route while it is still inferring `Path`. */
type OnceKnown<Path, Api> = [Api][Path extends unknown ? 0 : never];

type MethodsIn<Key, Path extends string> = Key extends `${infer M} ${Path}` ? M : never;

type Instead<Methods extends string, M extends string, Right> = [Methods] extends [never]
  ? [Right] extends [never]
    ? `This API has no ${M} route`
    : Right
  : `This path takes ${Methods}, not ${M}`;

/** What a call's path has to be: itself, or else a sentence about the method, or else any path that takes the method. */
export type PathOf<Api, M extends string, Path extends string> = [Path] extends [Paths<Api, M>]
  ? Path
  : Path extends unknown
    ? string extends Path
      ? Paths<Api, M>
      : Instead<MethodsIn<Endpoint<OnceKnown<Path, Api>>, Path>, M, Paths<Api, M>>
    : never;

/** It takes the tree rather than its rows, because the compiler walks a type's arguments at each use. */
type Index<Api> = {
  [Row in Rows<Api, "", never> as `${Row["method"]} ${Row["path"]}`]: Row;
};

/** Not `keyof` or an indexed access: on a mapped type with renamed keys, those work out every key again each time. */
type At<Table, Key extends string, Otherwise> = Table extends { readonly [K in Key]: infer Row } ? Row : Otherwise;

/** What a route itself declares is read only once it is called. */
type WithOwn<Row> = Row extends AnyFound ? Found<Row["route"], Row["declared"] | DeclaredBy<Row["route"]>> : never;

/** It must not distribute over `Path`, or the compiler would work out every route's input to type the first call. */
export type Find<Api, M extends string, Path extends string> = M extends unknown
  ? WithOwn<At<Index<Api>, `${M} ${Path}`, At<Index<Api>, `ALL ${Path}`, never>>>
  : never;

type EndpointsIn<Row extends AnyFound> = Row extends unknown
  ? `${Row["method"] extends "ALL" ? Exclude<Method, "ALL"> : Row["method"]} ${Row["path"]}`
  : never;

/** A method with a full path, as in `"GET /tasks/:id"`. */
export type Endpoint<Api> = Resolved<EndpointsIn<Rows<Api, "", never>>> & string;

export type FindEndpoint<Api, Key> = Key extends `${infer M} ${infer Path}` ? Find<Api, M, Path> : never;
