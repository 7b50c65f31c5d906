import type { AnyGuard, Guard } from "../define/guard.js";
import type { AddsOf, Guards } from "../define/guard-order.js";
import type { DeclaredBy, NeedsOf, ReadsBody, ReadsQuery } from "../define/inferred.js";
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
    : Declared extends ReadsBody<infer Body>
      ? ReadsBody<Partial<Body> | undefined>
      : Declared;

/**
 * Passes if one of the guards does, and adds what that one adds. They are tried in order. A fault in one is a 500,
 * and never a reason to try the next.
 * @example base.use(anyOf(bearer(byToken), apiKey({ header: "X-API-Key" }, byKey)))
 */
export function anyOf<Ctx, const G extends Guards<Ctx>>(
  // The second member lets a guard that is written in place infer its `ctx`.
  ...guards: G | readonly Guard<NoInfer<Ctx>>[]
): Guard<Ctx & NeedsOf<G[number]>, Either<AddedBy<G[number]>>, Loosened<DeclaredBy<G[number]>>>;
export function anyOf(...guards: AnyGuard[]): AnyGuard {
  if (guards.length === 0) throw new TypeError("anyOf() takes at least one guard");
  for (const guard of guards) {
    if (!isObject(guard) || !guard.run) throw new TypeError(`anyOf() takes guards, not ${describe(guard)}`);
    if (guard.wraps)
      throw new TypeError(`anyOf() takes guards, and "${guardName(guard)}" is a provider: put it in front`);
  }
  // An alternative that is switched off is a way in that is closed. With none left, `run` refuses everyone.
  const alternatives = guards.filter(({ disabled }) => !disabled);
  return { name: `anyOf(${alternatives.map(guardName).join(", ")})`, alternatives, run: () => false };
}
