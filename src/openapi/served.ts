import { definitionOf } from "../define/origin.js";
import type { ResolvedRoute } from "../table/resolved-route.js";

/**
 * A tree's routes as a larger tree serves them, with its prefixes, guards and settings, or `undefined` if it does not.
 * Where it serves them several times, the place under `preferred` is taken.
 */
export function asServed(
  own: readonly ResolvedRoute[],
  served: readonly ResolvedRoute[],
  preferred: string,
): ResolvedRoute[] | undefined {
  const places = new Map<object, ResolvedRoute[]>();
  for (const row of served) {
    // A contract is served as the route that implements it, and `implement` copies a route to give it guards.
    for (const key of [row.route, definitionOf(row.route), row.route.implements]) {
      if (key) places.set(key, [...(places.get(key) ?? []), row]);
    }
  }
  const tail = ({ path }: ResolvedRoute): string => (path === "/" ? "" : path);
  const [first] = own;
  const prefixes = first
    ? (places.get(first.route) ?? []).map((row) => tail(row).slice(0, tail(row).length - tail(first).length))
    : [];
  for (const prefix of [preferred, ...prefixes]) {
    const rows = own.flatMap((one) => places.get(one.route)?.find((row) => tail(row) === prefix + tail(one)) ?? []);
    if (rows.length === own.length) return rows;
  }
  return undefined;
}
