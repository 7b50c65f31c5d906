// Follows `ctx` through a list of guards, in types.
import type { Flatten } from "../util/types.js";
import type { AnyGuard, Guard } from "./guard.js";
import type { NeedsOf } from "./inferred.js";

export type AddsOf<G> = G extends Guard<never, infer Adds, unknown> ? Adds : unknown;

/** A list of guards. Naming `Ctx` lets a guard that is written in place infer its `ctx`. */
export type Guards<Ctx = unknown> = readonly (Guard<Ctx, unknown, unknown> | AnyGuard)[];

/** `ctx` with a guard's additions. A key that the guard may leave out keeps the type that it had. */
export type Extended<Ctx, Adds> = [keyof Adds & keyof Ctx] extends [never] ? Ctx & Adds : Replaced<Ctx, Adds>;

type Replaced<Ctx, Adds> = Ctx extends unknown
  ? Adds extends unknown
    ? Flatten<
        { [K in keyof Ctx as K extends Sure<Adds> ? never : K]: Ctx[K] } & {
          [K in keyof Adds as K extends Exclude<keyof Ctx, Sure<Adds>> ? never : K]: Adds[K];
        }
      >
    : never
  : never;

/** The keys that are not optional. */
type Sure<T> = { [K in keyof T]-?: object extends Pick<T, K> ? never : K }[keyof T];

/** The keys that `Adds` would replace with a value that does not fit. */
type Misfit<Ctx, Adds> = Adds extends unknown
  ? { [K in keyof Adds & keyof Ctx]: Required<Adds>[K] extends Ctx[K] ? never : K }[keyof Adds & keyof Ctx]
  : never;

/** `ctx` after the guards. A list that is not a tuple may be empty, so it adds nothing. */
export type After<Ctx, G> = G extends readonly [infer First, ...infer Rest]
  ? After<Extended<Ctx, AddsOf<First>>, Rest>
  : Ctx;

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
  ? [Misfit<Ctx, Adds>] extends [never]
    ? Otherwise
    : `This guard adds '${Misfit<Ctx, Adds> & string}', which ctx already has with another type: a replacement has to fit it`
  : `This guard needs '${Unmet<Ctx, Needs> & string}' in ctx: put the guard that adds it first, or start from a scope that has it`;

type Checked<Ctx, G> = G extends readonly [infer First, ...infer Rest]
  ? readonly [Placed<Ctx, NeedsOf<First>, AddsOf<First>, First>, ...Checked<Extended<Ctx, AddsOf<First>>, Rest>]
  : G extends readonly []
    ? G
    : G extends readonly (infer Each)[]
      ? readonly Placed<Ctx, NeedsOf<Each>, unknown, Each>[]
      : never;

/** The list itself or, where a guard is out of place, the list with a sentence in that guard's stead. */
export type InOrder<Ctx, G> = [G, Checked<Ctx, G>] extends [Checked<Ctx, G>, unknown] ? G : NoInfer<Checked<Ctx, G>>;

/**
 * What is left of `Needs` once `Adds` is in `ctx`. No context can make up for an addition that does not fit, so a
 * sentence is needed in its place. That does not hold for the keys that `Adds` has only because they were `Given`.
 */
export type Without<Needs, Adds, Given = unknown> = [keyof Needs & keyof Adds] extends [never]
  ? Needs
  : {
      [K in keyof Needs as K extends keyof Adds ? (K extends Unmet<Adds, Needs> ? K : never) : K]: K extends Exclude<
        Misfit<Needs, Adds>,
        Untouched<Given, Adds>
      >
        ? `A guard adds '${K & string}' with a type that does not fit what comes after it`
        : Needs[K];
    };

type Untouched<Given, Ctx> = Exclude<keyof Given, Misfit<Ctx, Given>>;

/** What `ctx` must hold before the guards, for them and for what comes after them. */
export type Before<G, Needs> = G extends readonly [infer First, ...infer Rest]
  ? NeedsOf<First> & Without<Before<Rest, Needs>, AddsOf<First>>
  : G extends readonly []
    ? Needs
    : G extends readonly (infer Each)[]
      ? NeedsOf<Each> & Needs
      : Needs;

/** Checks a router's guards against each other. What none of them adds is left for `compile` to demand. */
export type InOrderAmongThemselves<G> = InOrder<Omit<Before<G, unknown>, Introduced<G, Before<G, unknown>>>, G>;

/** The keys that the guards add. One that a guard needs itself, or narrows from what is `Needed`, it only replaces. */
type Introduced<G, Needed> = G extends readonly [infer First, ...infer Rest]
  ? Exclude<
      keyof AddsOf<First> | Introduced<Rest, Needed>,
      keyof AddsOf<First> &
        (keyof NeedsOf<First> | Exclude<Misfit<AddsOf<First>, Needed>, Misfit<Needed, AddsOf<First>>>)
    >
  : never;
