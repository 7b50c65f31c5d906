// Reads the types that routes, contracts, routers and guards keep in their `"~"` field. Browsers' code imports this.
import type { Resolved } from "../util/types.js";

/** What must be in `ctx` beforehand. */
export type NeedsOf<T> = [T] extends [{ readonly "~"?: { readonly needs: (ctx: infer Needs) => void } }]
  ? Needs
  : unknown;

/** What callers learn from it: its errors, what a guard reads, and what a provider answers. */
export type DeclaredBy<T> = Resolved<
  T extends { readonly "~"?: { readonly tells: infer Declared } }
    ? unknown extends Declared
      ? never
      : Declared
    : never
>;

/** What a route answers with. */
export type OutputOf<Route> = Route extends { readonly "~"?: { readonly output: infer Output } } ? Output : unknown;

export type ChildOf<Routes> = Routes extends readonly unknown[] ? Routes[number] : Routes[keyof Routes];

/** Tells a client about the query that a guard reads. */
export interface ReadsQuery<Query> {
  readonly "~query": Query;
}

/** Tells a client about the headers that a guard with `perCall` wants in each call. */
export interface ReadsHeaders<Headers> {
  readonly "~reads": Headers;
}

/** Tells a client about the body that a guard reads. */
export interface ReadsBody<Body> {
  readonly "~body": Body;
}

/** Tells a client about the `Answer`s in a provider's `responses`, which it may get in place of the route's. */
export interface AlsoAnswers<Output> {
  readonly "~answers": Output;
}

export type ProvidersAnswers<Declared> = Declared extends AlsoAnswers<infer Output> ? Output : never;
