// Lets start-up compare a spread of a route or a router with what was defined, which its type still describes.
import type { AnyGuard } from "./guard.js";

/** A spread copies a symbol's field, while `Object.keys` and JSON leave it out. */
const ORIGIN: unique symbol = Symbol.for("routeform.origin");

export interface Guarded {
  readonly scope?: readonly AnyGuard[];
  readonly guards?: readonly AnyGuard[];
}

export interface Origin<T> {
  readonly definition: T;
  /** Its guards, and those of any definition that it is a spread of. */
  readonly guards: readonly AnyGuard[];
}

/** `undefined` for a bare literal. */
export function originOf<T extends Guarded>(tree: T): Origin<T> | undefined {
  return (tree as { [ORIGIN]?: Origin<T> })[ORIGIN];
}

/** The same for a definition and for every spread of it. */
export function definitionOf<T extends Guarded>(tree: T): T {
  return originOf(tree)?.definition ?? tree;
}

/** Marks the definition itself, unless it is frozen. What is wrong with it is left for start-up to name. */
export function defined<T extends Guarded>(definition: T): T {
  if (Object(definition) !== definition) return definition;
  const guards = (originOf(definition)?.guards ?? []).concat(definition.scope ?? [], definition.guards ?? []);
  Reflect.set(definition, ORIGIN, { definition, guards });
  return definition;
}

/** Puts a scope's guards in front of those that the tree has from its own. */
export function behind<T extends Guarded>(guards: readonly AnyGuard[], tree: T): T {
  return guards.length > 0 ? { ...tree, scope: [...guards, ...(tree.scope ?? [])] } : tree;
}
