import type { AnyErrorKind, ErrorOf } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { Resolved } from "../util/types.js";
import type { MappedBy } from "./failure.js";
import type { AnyGuard } from "./guard.js";
import type { Before, Guards, InOrder, InOrderAmongThemselves, Without } from "./guard-order.js";
import type { ChildOf, DeclaredBy, NeedsOf } from "./inferred.js";
import type { Layer } from "./layer.js";
import { defined } from "./origin.js";
import type { OpenApiFields } from "./response.js";
import type { AnyRoute } from "./route.js";

/** A route, or a router of them. */
export type Tree = AnyRoute | AnyRouter;

export type Children = readonly Tree[] | { readonly [name: string]: Tree };

interface RouterFields<Prefix, Routes, G, Kind, Mapper> extends Layer {
  /** Goes before each child's path. It may hold parameters. */
  readonly prefix?: Prefix;
  /** Routes and routers, as a record or a list. */
  readonly routes: Routes;
  /** Guards and providers for every route within. They run before the routes' own. */
  readonly guards?: G;
  /** Kinds that any route within may answer with, from middleware, say. */
  readonly errors?: readonly Kind[];
  /** `mapError` rules, tried after those of the routes within. Their kinds are listed for every one of those routes. */
  readonly catch?: readonly Mapper[];
  /** Tells `requireAuth` that the routes within are meant for strangers. Their guards still run. */
  readonly public?: boolean;
  readonly tags?: readonly string[];
  /** Leaves every route within out of OpenAPI. */
  readonly hidden?: boolean;
  /** Marks every route within as deprecated in OpenAPI. */
  readonly deprecated?: boolean;
  /** Merged into the operation of each route within. */
  readonly openapi?: OpenApiFields;
}

/** A router with its types erased. */
export interface AnyRouter extends RouterFields<string, Children, readonly AnyGuard[], AnyErrorKind, ErrorMapper> {
  /** Its scope's guards, which run before `guards`. */
  readonly scope?: readonly AnyGuard[];
  /** The router of contracts that it was made from. */
  readonly implements?: object;
}

/** A finished router: what it `Needs` from `compile`'s context, and the errors that it has `Declared` for all its routes. */
export interface Router<in Needs, Prefix extends string, Routes extends Children, Declared> extends AnyRouter {
  readonly prefix: Prefix;
  readonly routes: Routes;
  /** Types only. */
  readonly "~"?: { readonly needs: (ctx: Needs) => void; readonly tells: Declared };
}

/** What a route or a router needs from the context. A bare router literal needs what its children do. */
export type TreeNeeds<T> = NeedsOf<Finished<T>>;

type Finished<T> = T extends unknown
  ? "~" extends keyof T
    ? T
    : T extends { readonly routes: infer Routes }
      ? Children extends Routes
        ? never
        : Finished<ChildOf<Routes>>
      : never
  : never;

/** Defines a router behind the guards of a scope, which has `Deps` from `compile` and has made `Ctx` of them. */
export type DefineRouter<Deps, Ctx, Declared> = <
  const Routes extends Children,
  const Prefix extends string = "",
  const G extends Guards<Ctx> = readonly [],
  Kind extends AnyErrorKind = never,
  Mapper extends ErrorMapper = never,
>(
  definition: RouterFields<Prefix, Routes, InOrder<Ctx, G>, Kind, Mapper>,
) => Router<
  NeedsBehind<Deps, Ctx, Before<G, TreeNeeds<ChildOf<Routes>>>>,
  Resolved<Prefix>,
  Routes,
  Declared | DeclaredBy<G[number]> | ErrorOf<Kind> | MappedBy<Mapper>
>;

/** What `compile` has to give for a scope, and for what `Needs` more than that scope's `Ctx`. */
export type NeedsBehind<Deps, Ctx, Needs> = [Ctx] extends [Needs] ? Deps : Deps & Without<Needs, Ctx, Deps>;

/**
 * Groups routes and routers under a prefix, with guards, middleware and settings for them all.
 * @example router({ prefix: "/users", routes: { getUser, createUser } })
 */
export function router<
  const Routes extends Children,
  const Prefix extends string = "",
  const G extends Guards = readonly [],
  Kind extends AnyErrorKind = never,
  Mapper extends ErrorMapper = never,
>(
  definition: RouterFields<Prefix, Routes, InOrderAmongThemselves<G>, Kind, Mapper>,
): Router<
  Before<G, TreeNeeds<ChildOf<Routes>>>,
  Resolved<Prefix>,
  Routes,
  DeclaredBy<G[number]> | ErrorOf<Kind> | MappedBy<Mapper>
>;
export function router(definition: { readonly prefix?: string }): unknown {
  return defined({ ...(definition as AnyRouter), prefix: definition.prefix ?? "" });
}
