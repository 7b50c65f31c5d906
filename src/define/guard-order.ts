// Follows `ctx` through a list of guards, in types.
import type { AnyGuard, Guard } from "./guard.js";
import type { NeedsOf } from "./inferred.js";

export type AddsOf<G> = G extends Guard<never, infer Adds, unknown> ? Adds : unknown;

/** A list of guards. Naming `Ctx` lets a guard that is written in place infer its `ctx`. */
export type Guards<Ctx = unknown> = readonly (Guard<Ctx, unknown, unknown> | AnyGuard)[];

/** `ctx` after the guards. A list that is not a tuple may be empty, so it adds nothing. */
export type After<Ctx, G> = G extends readonly [infer First, ...infer Rest] ? After<Ctx & AddsOf<First>, Rest> : Ctx;

/** The keys of `Needs` that `Ctx` lacks, or has with another type. */
export type Unmet<Ctx, Needs> = {
  [K in keyof Needs]-?: K extends keyof Ctx
    ? Pick<Ctx, K> extends Pick<Needs, K>
      ? never
      : K
    : object extends Pick<Needs, K>
      ? never
      : K;
}[keyof Needs];

/** A sentence if a guard that needs `Needs` and adds `Adds` cannot follow `Ctx`, else `Otherwise`. */
export type Placed<Ctx, Needs, Adds, Otherwise> = [Ctx] extends [Needs]
  ? [keyof Adds & keyof Ctx] extends [never]
    ? Otherwise
    : `This guard adds '${keyof Adds & keyof Ctx & string}', which ctx already has`
  : `This guard needs '${Unmet<Ctx, Needs> & string}' in ctx: put the guard that adds it first`;

type Checked<Ctx, G> = G extends readonly [infer First, ...infer Rest]
  ? readonly [Placed<Ctx, NeedsOf<First>, AddsOf<First>, First>, ...Checked<Ctx & AddsOf<First>, Rest>]
  : G extends readonly []
    ? G
    : G extends readonly (infer Each)[]
      ? readonly Placed<Ctx, NeedsOf<Each>, unknown, Each>[]
      : never;

/** The list itself or, where a guard is out of place, the list with a sentence in that guard's stead. */
export type InOrder<Ctx, G> = [G, Checked<Ctx, G>] extends [Checked<Ctx, G>, unknown] ? G : NoInfer<Checked<Ctx, G>>;

/** What is left of `Needs` once `Adds` is in `ctx`. */
export type Without<Needs, Adds> = [keyof Needs & keyof Adds] extends [never]
  ? Needs
  : {
      [K in keyof Needs as K extends keyof Adds ? (K extends Unmet<Adds, Needs> ? K : never) : K]: Needs[K];
    };

/** What `ctx` must hold before the guards, for them and for what comes after them. */
export type Before<G, Needs> = G extends readonly [infer First, ...infer Rest]
  ? NeedsOf<First> & Without<Before<Rest, Needs>, AddsOf<First>>
  : G extends readonly []
    ? Needs
    : G extends readonly (infer Each)[]
      ? NeedsOf<Each> & Needs
      : Needs;

/** Checks a router's guards against each other. What none of them adds is left for `compile` to demand. */
export type InOrderAmongThemselves<G> = InOrder<Omit<Before<G, unknown>, keyof After<unknown, G>>, G>;
