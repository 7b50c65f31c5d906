// Finds the routes that are open by accident, and the spreads whose types have become false.
import type { AnyGuard } from "../define/guard.js";
import { definitionOf, type Guarded, originOf } from "../define/origin.js";
import type { AnyRoute } from "../define/route.js";
import { defOf, isSchema } from "../schema/nodes.js";
import type { Schema } from "../schema/types.js";
import { isObject, unique } from "../util/values.js";
import { type DefinitionProblem, type Report, reporter } from "./problems.js";
import { guardName, labelOf, type ResolvedRoute } from "./resolved-route.js";
import { declaredResponses } from "./responses.js";

/** Whether no request gets past the guard without a credential. */
function demandsCredential({ all, alternatives, security, optional }: AnyGuard): boolean {
  if (all) return all.some(demandsCredential);
  return alternatives ? alternatives.every(demandsCredential) : security !== undefined && !optional;
}

const isOpen = (row: ResolvedRoute): boolean => !row.isPublic && !row.guards.some(demandsCredential);

const namesOf = (guards: readonly AnyGuard[]): string => guards.map((guard) => `"${guardName(guard)}"`).join(", ");

/** The check of `requireAuth`. A contract has no guards yet, and nobody can reach it. */
export function checkOpenRoutes(rows: readonly ResolvedRoute[], problems: DefinitionProblem[]): void {
  for (const row of rows.filter((one) => isOpen(one) && one.route.handler !== undefined)) {
    const why =
      row.guards.length === 0
        ? "no guard runs before it"
        : `its guards (${namesOf(row.guards)}) have no "security", or let a request through without the credential`;
    const fix =
      "Define it with the scope that use(bearer(…)) returns, or put it behind another guard that demands a credential. " +
      "If it is meant for strangers, set public: true on it, or on a router around it.";
    reporter(problems, labelOf(row))("open_route", `A stranger can reach this route: ${why}.`, fix);
  }
}

/**
 * The guards that keep strangers from one place of a route, if nothing stands in for them at an open place.
 * A guard without `security` may be a login too. It counts if it comes from a router, and the open place has no guard.
 */
function guardsLost(place: ResolvedRoute, open: ResolvedRoute, everywhere: readonly AnyGuard[]): AnyGuard[] {
  const mayBeLogin = (guard: AnyGuard): boolean =>
    !guard.wraps && !guard.optional && guard.deny?.status !== 429 && !everywhere.includes(guard);
  const left = open.guards.filter(mayBeLogin);
  if (left.some((guard) => !place.guards.includes(guard))) return [];
  const isOwn = (guard: AnyGuard): boolean => [place.route.scope, place.route.guards].flat().includes(guard);
  return place.guards.filter(
    (guard) => demandsCredential(guard) || (left.length === 0 && mayBeLogin(guard) && !isOwn(guard)),
  );
}

/** `everywhere` are the guards in the options. */
export function checkPlaces(
  rows: readonly ResolvedRoute[],
  everywhere: readonly AnyGuard[],
  warnings: DefinitionProblem[],
): void {
  const places = new Map<AnyRoute, ResolvedRoute[]>();
  for (const row of rows) places.get(definitionOf(row.route))?.push(row) ?? places.set(definitionOf(row.route), [row]);
  for (const same of places.values()) {
    for (const open of same.length > 1 ? same.filter(isOpen) : []) {
      const guarded = same.find((place) => guardsLost(place, open, everywhere).length > 0);
      if (!guarded) continue;
      const found = `The same route is behind ${namesOf(guardsLost(guarded, open, everywhere))} at ${labelOf(guarded)}, and open here.`;
      const fix = 'A spread of a router\'s "routes" leaves its guards behind: add them here too, or set public: true.';
      reporter(warnings, labelOf(open))("guarded_elsewhere", found, fix);
    }
  }
}

/** `guards` are all that the route or router has at its place, so a guard may move to a router around it. */
export function checkDroppedGuards(tree: Guarded, guards: readonly AnyGuard[], warn: Report): void {
  // A definition that is not served itself has not been checked, so its guards may be anything.
  const dropped = originOf(tree)?.guards.filter(
    (had) => isObject(had) && !had.disabled && !guards.some(({ run }) => run === had.run),
  );
  if (!dropped?.length) return;
  const found = `It was defined with ${namesOf(unique(dropped))}, which a spread has dropped.`;
  warn("dropped_guard", found, "List it again, or add the other guards on a router around the original.");
}

const SCHEMA_FIELDS = ["params", "query", "headers", "cookies", "body", "response", "responses"] as const;

/** `.describe()` and `.meta()` make a new schema of the same definition, which is no swap. */
function definitionsIn(route: AnyRoute, field: (typeof SCHEMA_FIELDS)[number]): unknown[] {
  const schemas: (Schema | undefined)[] =
    field === "response" || field === "responses"
      ? declaredResponses(route).flatMap(({ schema, item, events = {} }) => [schema, item, ...Object.values(events)])
      : [route[field]];
  return schemas.flatMap((schema) => (isSchema(schema) ? [defOf(schema)] : []));
}

/** With a handler of its own, a spread may well have other schemas. */
export function checkSwappedSchemas(route: AnyRoute, warn: Report): void {
  const original = definitionOf(route);
  if (original === route || original.handler !== route.handler) return;
  for (const field of SCHEMA_FIELDS) {
    if (!original[field] || original[field] === route[field]) continue;
    if (definitionsIn(original, field).every((one) => definitionsIn(route, field).includes(one))) continue;
    const found = `A spread has replaced "${field}", but the handler and the route's type were made for the original.`;
    warn("swapped_schema", found, "Define a route of its own with route(), so that the handler is checked against it.");
  }
}
