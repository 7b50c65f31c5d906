// Finds routes in the type of a tree. Walking it for each call costs far less than flattening it once.

import type { TellsOf } from "../define/chain.js";
import type { ChildOf } from "../define/router.js";
import type { Fixed } from "../types.js";

type Trimmed<Path> = Path extends `${infer Rest}/` ? Rest : Path;
type PrefixOf<T> = "prefix" extends keyof T ? Trimmed<T["prefix"]> & string : "";

/** A route's `/` adds nothing to its router's path. Routers whose types are erased, as `discover`'s, have no paths. */
type Within<T, M> = T extends { readonly routes: infer Routes }
  ? string extends PrefixOf<T>
    ? never
    : `${PrefixOf<T>}${Within<ChildOf<Routes>, M> & string}`
  : T extends { readonly method: M | "ALL"; readonly path: infer Path }
    ? Path extends "/"
      ? ""
      : Path
    : never;

type Rooted<Path> = Path extends "" ? "/" : Path;

/** The full paths that take a method. */
export type Paths<Api, M> = Fixed<Rooted<Within<Api, M>> & string>;

/** A route, with what the routers around it tell of. */
export interface Found<Route, Tells> {
  readonly route: Route;
  readonly tells: Tells;
}

type Search<T, M, Path, Tells> = T extends { readonly routes: infer Routes }
  ? string extends PrefixOf<T>
    ? never
    : Path extends `${PrefixOf<T>}${infer Rest}`
      ? Search<ChildOf<Routes>, M, Rest, Tells | TellsOf<T>>
      : never
  : T extends { readonly method: M; readonly path: Path extends "" ? "" | "/" : Path }
    ? Found<T, Tells | TellsOf<T>>
    : never;

type Or<First, Api, Path> = [First] extends [never] ? Search<Api, "ALL", Path, never> : First;

export type Find<Api, M, Path> = Or<
  Search<Api, M, Path extends "/" ? "" : Path, never>,
  Api,
  Path extends "/" ? "" : Path
>;
