import type { Parsed, Schema, Sent } from "../schema/types.js";
import type { InferOnly } from "../util/types.js";
import type { ContractTree } from "./contract.js";
import type { AnyGuard, DefineGuard, DefineProvider, Guard } from "./guard.js";
import type { AddsOf, Extended, Placed } from "./guard-order.js";
import { implement, type Scoped } from "./implement.js";
import type { Implement } from "./implementation.js";
import type { DeclaredBy, NeedsOf } from "./inferred.js";
import { behind, defined } from "./origin.js";
import type { PathParams, WithoutEndSlash } from "./path.js";
import { type AnyPlace, type CheckParams, type ParamsAt, type Place, pathAt, type Root } from "./place.js";
import type { AnyRoute, DefineRoute, ScopeTypes } from "./route.js";
import type { AnyRouter, DefineRouter } from "./router.js";

/**
 * Defines routes, guards and providers that share a context. `Deps` comes from `compile`, and guards make `Ctx` of it.
 * `Declared` holds those guards' errors, and `At` the prefix that the routes lie under.
 */
export interface Scope<Deps, Ctx, Declared, At extends AnyPlace = Root> {
  /** A new scope, whose routes run this guard or provider wherever they are mounted. This one stays as it is. */
  readonly use: <G extends AnyGuard>(
    // While `G` is still unknown, the first branch lets a guard that is written in place infer its `ctx`.
    guard: [G] extends [never] ? Guard<Ctx> : Placed<Ctx, NeedsOf<G>, AddsOf<G>, G>,
  ) => Scope<Deps, Extended<Ctx, AddsOf<G>>, Declared | DeclaredBy<G>, At>;
  /**
   * A new scope, whose routes lie under a prefix. Its handlers, guards and providers get the prefix's parameters.
   * The schema runs once, after the guards that were added before `at`. A router's `prefix` goes in front of this one.
   * @example const org = authed.at("/orgs/:orgId", z.object({ orgId: z.int() }));
   */
  readonly at: <const Path extends string, Params extends Schema<object> = Schema<PathParams<Path>, PathParams<Path>>>(
    prefix: Path,
    params?: CheckParams<Path, Params>["type"] | InferOnly<Path, Params>,
  ) => Scope<
    Deps,
    Ctx,
    Declared,
    Place<
      `${At["path"]}${WithoutEndSlash<Path>}`,
      ParamsAt<At["params"], Parsed<Params>>,
      ParamsAt<At["sent"], Sent<Params>>
    >
  >;
  /** Defines a route. */
  readonly route: DefineRoute<Deps, Ctx, Declared, At>;
  /** Defines a router with this scope's guards on everything inside. It adds no prefix but the one that it is given. */
  readonly router: DefineRouter<Deps, Ctx, Declared>;
  /**
   * Makes a route of a contract and its handler, or a router of a router of contracts and a record of handlers.
   * @example authed.implement(tasksApi, { getTask: ({ params, ctx }) => ctx.tasks.find(params.id), addTask })
   */
  readonly implement: Implement<Deps, Ctx, Declared, At>;
  /** Defines a guard that can read this scope's `ctx`, and its prefix's parameters. */
  readonly guard: DefineGuard<Ctx, At>;
  /** Defines a provider that can read this scope's `ctx`, and its prefix's parameters. */
  readonly provider: DefineProvider<Ctx, At>;
  /** Types only. */
  readonly "~"?: ScopeTypes<Ctx, Declared, At>;
}

function scopeOf(scoped: Scoped): unknown {
  const { guards, at } = scoped;
  const guarded = <T extends AnyRoute | AnyRouter>(tree: T): T => defined(behind(guards, tree));
  const placed = (guard: AnyGuard): AnyGuard => (at.length > 0 ? { ...guard, at } : guard);
  return {
    use: (guard: AnyGuard) => scopeOf({ guards: [...guards, guard], at }),
    at: (path: string, params?: Schema) => scopeOf({ guards, at: [...at, { path, params }] }),
    route: (route: AnyRoute): AnyRoute =>
      guarded(at.length > 0 ? { ...route, path: pathAt(at, route.path), at: [...at, ...(route.at ?? [])] } : route),
    router: (router: AnyRouter): AnyRouter => guarded({ ...router, prefix: router.prefix ?? "" }),
    implement: (contracts: ContractTree, handlers: unknown) => implement(contracts, handlers, scoped),
    guard: placed,
    provider: (provider: AnyGuard): AnyGuard => ({ ...placed(provider), wraps: true }),
  };
}

/**
 * Starts a scope whose routes need `Deps` in `compile`'s `context`. Keep scopes in files that import no routes.
 * A guard on a router around the routes may supply `Deps` instead.
 * @example
 * const base = scope<{ users: UserStore }>();
 * const authed = base.use(bearer(verify));
 */
export function scope<Deps extends object = object>(): Scope<Deps, Deps, never> {
  return scopeOf({ guards: [], at: [] }) as Scope<Deps, Deps, never>;
}

const empty = scope();

/**
 * Defines a route that needs no context. It only adds inference: the result is a plain object.
 * @example route({ method: "GET", path: "/hello/:name", handler: ({ params }) => ok({ hello: params.name }) })
 */
export const route: DefineRoute<object, object, never> = empty.route;

/**
 * Defines a guard that needs no context.
 * @example guard({ deny: Forbidden, run: ({ req }) => req.ip === "127.0.0.1" })
 */
export const guard: DefineGuard<object> = empty.guard;

/**
 * Defines a provider that needs no context. It goes wherever a guard goes, and wraps the rest of the request.
 * @example provider({ run: (_input, next) => db.transaction((tx) => next.orThrow({ tx })) })
 */
export const provider: DefineProvider<object> = empty.provider;
