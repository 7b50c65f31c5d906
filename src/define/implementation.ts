// The types of `scope.implement`: which handlers fit a tree of contracts, and the routes that they make of it.
import type { ApiError } from "../errors/kind.js";
import type { Failure } from "../result/result.js";
import type { Awaitable } from "../util/awaitable.js";
import type { InferOnly, Resolved, Takes } from "../util/types.js";
import type { AnyContract, CallerTypes, ContractTree, FieldOf, KindsOf } from "./contract.js";
import type { CheckHandler } from "./handler.js";
import type { ChildOf, DeclaredBy, NeedsOf, OutputOf } from "./inferred.js";
import type { JoinedPath, WithoutEndSlash } from "./path.js";
import type { AnyPlace, ParamsAt, PathAt } from "./place.js";
import type { Route, RouteTerms, ScopeTypes } from "./route.js";
import type { Children, NeedsBehind, Router } from "./router.js";

type ContractTerms<S extends ScopeTypes, C> = RouteTerms<
  S,
  keyof C,
  FieldOf<C, "path">,
  FieldOf<C, "params">,
  FieldOf<C, "query">,
  FieldOf<C, "headers">,
  FieldOf<C, "cookies">,
  FieldOf<C, "body">,
  FieldOf<C, "response">,
  FieldOf<C, "status">,
  FieldOf<C, "responses">,
  KindsOf<C>,
  never,
  readonly []
>;

/** An `Error` or a domain object, for a router's `catch`: any object but a kind or its error. */
type Mappable = object & { readonly "~kind"?: never; readonly defaultMessage?: never };

type HandlerOn<Terms extends { input: unknown; usual: unknown; success: unknown; errors: unknown }> = (
  input: Terms["input"],
) => Awaitable<Exclude<Terms["usual"], Failure<unknown>> | Terms["success"] | Failure<Terms["errors"] | Mappable>>;

/**
 * The type of a handler that is written apart from its route: for a contract, in a scope.
 * @example const read: Handler<typeof authed, typeof getTask> = ({ params, ctx }) => ctx.tasks.find(params.id);
 */
export type Handler<S extends { readonly "~"?: ScopeTypes }, C extends AnyContract> = HandlerOn<
  ContractTerms<NonNullable<S["~"]>, C>
>;

type RoutesOf<T> = T extends { readonly routes: infer Routes } ? Routes : never;
type PrefixOf<T> = FieldOf<T, "prefix", ""> & string;

/** `S`, whose handlers may also fail with what the routers around them have `Listed`. */
type Under<S extends ScopeTypes, Listed> = ScopeTypes<S["ctx"], S["declared"] | Listed, S["at"]>;

type CheckFunction<S extends ScopeTypes, C, Given> = Given extends (input: infer Input) => infer Returned
  ? CheckHandler<ContractTerms<S, C>, FieldOf<Input, "ctx", unknown>, Returned>
  : Takes<"Give a handler for this contract, or the route that implement() made of it">;

type Unlisted<Declared, Listed> =
  Declared extends ApiError<infer Code> ? (Declared extends Listed ? never : Code) : never;

/** As `Unlisted`, for every contract in a tree. */
type UnlistedIn<T, Declared, Listed> = T extends { readonly routes: infer Routes }
  ? UnlistedIn<ChildOf<Routes>, Declared, Listed | DeclaredBy<T>>
  : Unlisted<Declared, Listed | DeclaredBy<T>>;

/** `Check`, unless something in front of the handler can answer with `Codes` that the contracts do not list. */
type Promised<Codes, Check> = [Codes] extends [never]
  ? Check
  : Takes<`A guard can answer '${Codes & string}', which the contract does not list: add its kind to the 'errors' of the contract or its router`>;

/** Whether it is a route or a router, rather than a handler or a record of them. */
type IsFinished<Given> = "~" extends keyof Given ? true : false;

type IsRouteOf<C, Given> = [Given, OutputOf<Given>] extends [
  { readonly implements: Pick<C, keyof C & ("method" | "path")> },
  OutputOf<C>,
]
  ? true
  : false;

/** Until the compiler has inferred what is `Given`, that is `never`, and this only types a handler's input. */
type CheckLeaf<S extends ScopeTypes, C, Given, Listed> = [Given] extends [never]
  ? Takes<CheckHandler<ContractTerms<Under<S, Listed>, C>, unknown, never>["type"] | object>
  : IsFinished<Given> extends true
    ? IsRouteOf<C, Given> extends true
      ? Promised<UnlistedIn<C, S["declared"] | DeclaredBy<Given>, Listed>, Takes<unknown>>
      : Takes<"This route does not implement this contract: make it with implement(contract, handler)">
    : Promised<UnlistedIn<C, S["declared"], Listed>, CheckFunction<Under<S, Listed>, C, Given>>;

type ChildKeys<Routes> = Routes extends readonly unknown[]
  ? keyof Routes & `${number}`
  : keyof Routes & (string | number);

/** The keys of a router's contracts that the record `Given` has nothing for. */
type Missing<T, Given> = [Given] extends [never] ? never : Exclude<ChildKeys<RoutesOf<T>>, keyof Given>;

/** A router's contracts, if each has been given something. If not, `CheckRecord` has the sentence. */
type Covered<T, Given> = [Missing<T, Given>] extends [never] ? RoutesOf<T> : never;

type CheckRecord<T, Given> = [Missing<T, Given>] extends [never]
  ? Takes<never>
  : Takes<`Property '${Missing<T, Given>}' is missing: give a record with a handler for each contract`>;

type CheckSubtree<S extends ScopeTypes, T, Given, Listed> = [Given] extends [never]
  ? Takes<object>
  : IsFinished<Given> extends true
    ? [Given, ChildKeys<RoutesOf<T>>] extends [ImplementsAll<PrefixOf<T>>, keyof RoutesOf<Given>]
      ? Promised<UnlistedIn<T, S["declared"], Listed>, Takes<unknown>>
      : Takes<"This router does not implement these contracts: make it with implement(contracts, handlers)">
    : CheckRecord<T, Given>;

type ChildAt<Given, Key> = [Given] extends [never]
  ? never
  : IsFinished<Given> extends true
    ? never
    : FieldOf<Given, Key, never>;

/**
 * A handler, a route or a router under each key. A record is a member of the union rather than a branch, because the
 * compiler types a wrapper's argument from a mapped type's field, but not through a conditional type.
 */
type Handlers<S extends ScopeTypes, Routes, Given, Listed> = {
  readonly [K in keyof Routes]:
    | Handlers<S, Covered<Routes[K], ChildAt<Given, K>>, ChildAt<Given, K>, Listed | DeclaredBy<Routes[K]>>
    | CheckChild<S, Routes[K], ChildAt<Given, K>, Listed>["type"];
};

type CheckChild<S extends ScopeTypes, T, Given, Listed> = T extends { readonly routes: unknown }
  ? CheckSubtree<S, T, Given, Listed>
  : CheckLeaf<S, T, Given, Listed>;

/** A lone contract need not list its guards' errors: the route has them, and a tree that takes it checks them. */
type CheckLone<S extends ScopeTypes, T, Given> = T extends { readonly routes: unknown }
  ? CheckRecord<T, Given>
  : [Given] extends [never]
    ? CheckHandler<ContractTerms<S, T>, unknown, never>
    : CheckFunction<S, T, Given>;

/** A route that was made from the contract of method `M` and `Path`. */
export interface Implements<M, Path> {
  readonly implements: { readonly method: M; readonly path: Path };
}

/** A router that was made from the router of contracts with this `Prefix`. */
export interface ImplementsAll<Prefix> {
  readonly implements: { readonly prefix: Prefix };
}

type RouteFrom<Needs, Declared, At extends AnyPlace, C extends AnyContract, Path extends string> = Route<
  Needs,
  C["method"],
  Path,
  Resolved<{
    [K in keyof CallerTypes<C>["input"]]: K extends "params"
      ? ParamsAt<At["sent"], CallerTypes<C>["input"][K]>
      : CallerTypes<C>["input"][K];
  }>,
  OutputOf<C>,
  Declared | DeclaredBy<C>
> &
  Implements<C["method"], C["path"]>;

type TreeFrom<Needs, Declared, At extends AnyPlace, T, Prefix extends string> = T extends AnyContract
  ? RouteFrom<Needs, Declared, At, T, PathAt<Prefix, T["path"]>>
  : RoutesOf<T> extends infer Routes
    ? { readonly [K in keyof Routes]: TreeFrom<Needs, Declared, At, Routes[K], ""> } extends infer Made extends Children
      ? Router<Needs, `${Prefix}${PrefixOf<T>}`, Made, DeclaredBy<T>> & ImplementsAll<PrefixOf<T>>
      : never
    : never;

type PathsOf<T, Prefix extends string = ""> = T extends AnyContract
  ? JoinedPath<Prefix, T["path"]>
  : string extends PrefixOf<T>
    ? never
    : PathsOf<ChildOf<RoutesOf<T>>, `${Prefix}${WithoutEndSlash<PrefixOf<T>>}`>;

/** A scope's prefix, unless the contracts' paths already hold it. */
type PrefixToAdd<Prefix extends string, T> = Prefix extends ""
  ? ""
  : [Extract<`${PathsOf<T>}/`, `${string}${Prefix}/${string}`>] extends [never]
    ? Prefix
    : "";

type FinishedIn<Given> = Given extends (input: never) => unknown
  ? never
  : IsFinished<Given> extends true
    ? Given
    : FinishedIn<ChildOf<Given>>;

/** Gives handlers to contracts, in a scope that has `Deps` from `compile` and has made `Ctx` of them. */
export type Implement<Deps, Ctx, Declared, At extends AnyPlace> = <T extends ContractTree, const Given = never>(
  contracts: T,
  handlers:
    | CheckLone<ScopeTypes<Ctx, Declared, At>, T, Given>["type"]
    | Handlers<ScopeTypes<Ctx, Declared, At>, Covered<T, Given>, Given, DeclaredBy<T>>
    | InferOnly<T extends unknown ? string : never, Given>,
) => TreeFrom<NeedsBehind<Deps, Ctx, NeedsOf<FinishedIn<Given>>>, Declared, At, T, PrefixToAdd<At["path"], T>>;
