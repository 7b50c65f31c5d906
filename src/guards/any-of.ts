import type { AnyGuard, Guard } from "../define/guard.js";
import type { AddsOf, After, Before, Guards } from "../define/guard-order.js";
import type { DeclaredBy, NeedsOf, ReadsBody, ReadsHeaders, ReadsQuery } from "../define/inferred.js";
import { guardName } from "../table/resolved-route.js";
import type { Flatten, KeysOf } from "../util/types.js";
import { describe, isObject } from "../util/values.js";

/** Each alternative's additions, with the others' keys as absent, so that `if (ctx.key)` tells which one passed. */
type Either<Adds, Keys extends PropertyKey = KeysOf<Adds>> = [Keys] extends [never]
  ? unknown
  : Adds extends unknown
    ? Flatten<Adds & { [K in Exclude<Keys, keyof Adds>]?: undefined }>
    : never;

type AddedBy<G> = G extends unknown ? (unknown extends AddsOf<G> ? object : AddsOf<G>) : never;

/** A caller needs to send only what one alternative reads. */
type Loosened<Declared> =
  Declared extends ReadsQuery<infer Query>
    ? ReadsQuery<Partial<Query>>
    : Declared extends ReadsHeaders<infer Headers>
      ? ReadsHeaders<Partial<Headers>>
      : Declared extends ReadsBody<infer Body>
        ? ReadsBody<Partial<Body> | undefined>
        : Declared;

/** A list, as one guard. */
type Whole<Alternative> = Alternative extends readonly unknown[]
  ? Guard<Before<Alternative, unknown>, After<unknown, Alternative>, DeclaredBy<Alternative[number]>>
  : Alternative;

function checked(guard: AnyGuard): AnyGuard {
  if (!isObject(guard) || !guard.run) throw new TypeError(`anyOf() takes guards, not ${describe(guard)}`);
  if (!guard.wraps) return guard;
  throw new TypeError(`anyOf() takes guards, and "${guardName(guard)}" is a provider: put it in front`);
}

function allOf(guards: readonly AnyGuard[]): AnyGuard {
  if (guards.length === 0) throw new TypeError("anyOf() takes no empty list, which would let everyone in");
  const all = Array.from(guards, checked);
  const list = { name: `[${all.map(guardName).join(", ")}]`, all, run: () => false };
  return all.some(({ disabled }) => disabled) ? { ...list, disabled: true } : list;
}

/**
 * Passes if one of the alternatives does, and adds what that one adds. They are tried in order. A fault in one is a
 * 500, and never a reason to try the next. An alternative may be a list, of which every guard has to pass.
 * `when(false, …)` closes the alternative that it stands in, be that a whole list.
 *
 * The compiler types the members of a list apart from each other. So a guard that is written in place names what it
 * reads of an earlier one's additions, as `requireScopes` does here, and that is checked.
 * @example anyOf([bearer(byToken), requireScopes<{ scope: string }>(["read"], ({ ctx }) => ctx.scope)], basic(byName))
 */
export function anyOf<Ctx, const G extends readonly (Guards<Ctx>[number] | Guards<Ctx>)[]>(
  // The second member lets a guard that is written in place infer its `ctx`.
  ...guards: G | readonly (Guard<NoInfer<Ctx>> | readonly Guard<NoInfer<Ctx>>[])[]
): Guard<Ctx & NeedsOf<Whole<G[number]>>, Either<AddedBy<Whole<G[number]>>>, Loosened<DeclaredBy<Whole<G[number]>>>>;
export function anyOf(...given: (AnyGuard | readonly AnyGuard[])[]): AnyGuard {
  if (given.length === 0) throw new TypeError("anyOf() takes at least one guard");
  const guards = given.map((one) => (Array.isArray(one) ? allOf(one) : checked(one as AnyGuard)));
  // An alternative that is switched off is a way in that is closed. With none left, `run` refuses everyone.
  const alternatives = guards.filter(({ disabled }) => !disabled);
  return { name: `anyOf(${alternatives.map(guardName).join(", ")})`, alternatives, run: () => false };
}
