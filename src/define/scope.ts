import type { AddsOf, NeedsOf, Placed, TellsOf } from "./chain.js";
import type { AnyGuard, DefineGuard, DefineProvider, Guard } from "./guard.js";
import type { AnyRoute, DefineRoute } from "./route.js";

/** Defines routes, guards and providers that share a context. `Deps` comes from `compile`, and guards make `Ctx` of it. */
export interface Scope<Deps, Ctx, Tells> {
  /** A new scope, whose routes run this guard or provider wherever they are mounted. */
  readonly use: <G extends AnyGuard>(
    // While `G` is still unknown, the first branch lets a guard that is written in place infer its `ctx`.
    guard: [G] extends [never] ? Guard<Ctx> : Placed<Ctx, NeedsOf<G>, AddsOf<G>, G>,
  ) => Scope<Deps, Ctx & AddsOf<G>, Tells | TellsOf<G>>;
  /** Defines a route. */
  readonly route: DefineRoute<Deps, Ctx, Tells>;
  /** Defines a guard that can read this scope's `ctx`. */
  readonly guard: DefineGuard<Ctx>;
  /** Defines a provider that can read this scope's `ctx`. */
  readonly provider: DefineProvider<Ctx>;
}

/** At run time a scope is only its guards. */
function scopeOf(guards: readonly AnyGuard[]): unknown {
  return {
    use: (guard: AnyGuard) => scopeOf([...guards, guard]),
    route: (route: AnyRoute): AnyRoute =>
      guards.length > 0 ? { ...route, scope: [...guards, ...(route.scope ?? [])] } : route,
    guard: (guard: AnyGuard): AnyGuard => guard,
    provider: (provider: AnyGuard): AnyGuard => ({ ...provider, wraps: true }),
  };
}

/**
 * Starts a scope whose routes need `Deps` in `compile`'s `context`. Keep scopes in files that import no routes.
 * @example
 * const base = scope<{ users: UserStore }>();
 * const authed = base.use(bearer(verify));
 */
export function scope<Deps extends object = object>(): Scope<Deps, Deps, never> {
  return scopeOf([]) as Scope<Deps, Deps, never>;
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
