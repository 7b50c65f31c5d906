// Lays the route table out as OpenAPI's paths and methods, and gives each operation its id.
import type { Part } from "../table/path.js";
import { type DefinitionProblem, refuse, reporter } from "../table/problems.js";
import { labelOf, type ResolvedRoute } from "../table/resolved-route.js";
import { claim, pascalCase } from "./names.js";
import type { PathSlot } from "./request.js";

export interface Placement {
  readonly row: ResolvedRoute;
  /** In OpenAPI's syntax. */
  readonly path: string;
  /** In lower case. */
  readonly method: string;
  readonly slots: readonly PathSlot[];
  readonly operationId: string;
}

const ALL = ["get", "post", "put", "patch", "delete"];

function templateOf(parts: readonly Part[], nameOf: (name: string) => string): string {
  return parts.map((part) => (part.type === "text" ? part.value : `{${nameOf(part.name)}}`)).join("") || "/";
}

/** Lower wins: a named method over `ALL`, and a parameter over a wildcard, as in matching. */
function rankOf({ method }: ResolvedRoute, parts: readonly Part[]): number {
  return (parts.some(({ type }) => type === "wildcard") ? 2 : 0) + (method === "ALL" ? 1 : 0);
}

/** What stays the same when a route is mounted twice, or spread to another path. A contract has no handler. */
function originOf({ route }: ResolvedRoute): object {
  return route.implements ?? route.handler ?? route;
}

function checkOwnIds(rows: readonly ResolvedRoute[]): Map<string, ResolvedRoute> {
  const owners = new Map<string, ResolvedRoute>();
  const problems: DefinitionProblem[] = [];
  for (const row of rows) {
    const { operationId } = row.route;
    if (operationId === undefined) continue;
    const owner = owners.get(operationId) ?? row;
    owners.set(operationId, owner);
    // One route under several parents keeps its id for the first, and is numbered for the rest.
    if (originOf(owner) === originOf(row)) continue;
    const found = `${labelOf(owner)} also has the operationId "${operationId}".`;
    reporter(problems, labelOf(row))("duplicate_operation_id", found, "Give each route its own, or leave it out.");
  }
  refuse(problems);
  return owners;
}

/** OpenAPI has no optional segments, so a path with groups appears once for each choice of them. */
export function place(
  rows: readonly ResolvedRoute[],
  isQualified: boolean,
  warnings: DefinitionProblem[],
): Placement[] {
  const firstWithShape = new Map<string, readonly Part[]>();
  const cells = new Map<string, Omit<Placement, "operationId"> & { rank: number }>();
  for (const row of rows) {
    for (const parts of row.parsed.variants) {
      // Paths that differ only in their parameters' names are one path to OpenAPI.
      const shape = templateOf(parts, () => "");
      const model = firstWithShape.get(shape) ?? parts;
      firstWithShape.set(shape, model);
      const aliases = model.flatMap((part) => (part.type === "text" ? [] : part.name));
      const slots = parts
        .flatMap((part) => (part.type === "text" ? [] : part))
        .map(({ name, type }, index) => ({ name, alias: aliases[index] ?? name, wildcard: type === "wildcard" }));
      const [path, rank] = [templateOf(model, String), rankOf(row, parts)];
      for (const method of row.method === "ALL" ? ALL : [row.method.toLowerCase()]) {
        const key = `${method} ${shape}`;
        if (rank < (cells.get(key)?.rank ?? Number.POSITIVE_INFINITY))
          cells.set(key, { row, path, method, slots, rank });
      }
    }
  }
  const unclaimed = checkOwnIds(rows);
  const taken = new Set(unclaimed.keys());
  const nameOf = (row: ResolvedRoute): string | undefined =>
    row.key !== undefined && isQualified ? qualified(row, row.key) : row.key;
  const rivals = new Map<string | undefined, Set<ResolvedRoute>>();
  for (const { row } of cells.values()) {
    if (row.route.operationId === undefined) rivals.set(nameOf(row), (rivals.get(nameOf(row)) ?? new Set()).add(row));
  }
  for (const [name, [first, ...others]] of isQualified ? [] : rivals) {
    if (name === undefined || !first || others.length === 0) continue;
    const found = `It shares the key "${name}" with ${others.map(labelOf).join(", ")}, so their order decides which has that id.`;
    reporter(warnings, labelOf(first))(
      "unstable_operation_id",
      found,
      'Set operationIds: "qualified", or give each an operationId.',
    );
  }
  return [...cells.values()].map((cell) => {
    const own = cell.row.route.operationId;
    if (own !== undefined) return { ...cell, operationId: unclaimed.delete(own) ? own : claim(taken, own) };
    const spelled = cell.method + pascalCase(cell.path.replaceAll("{", " by "));
    const name = nameOf(cell.row);
    const isShared = isQualified && (rivals.get(name)?.size ?? 0) > 1;
    return { ...cell, operationId: claim(taken, ...(name === undefined || isShared ? [] : [name]), spelled) };
  });
}

/** A route's key behind the fixed words of its routers' prefixes: `list` under `/api/users` is `apiUsersList`. */
function qualified({ path, route }: ResolvedRoute, key: string): string {
  const prefix = route.path === "/" ? path : path.slice(0, path.length - route.path.length);
  const name = pascalCase(`${prefix.split("/").filter((segment) => !/^[:*{]/.test(segment))} ${key}`);
  return name.charAt(0).toLowerCase() + name.slice(1);
}
