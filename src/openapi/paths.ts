// Lays the route table out as OpenAPI's paths and methods, and gives each operation its id.
import type { Part } from "../table/path.js";
import { type DefinitionProblem, refuse, reporter } from "../table/problems.js";
import { labelOf, type Row } from "../table/row.js";
import { claim, pascalCase } from "./names.js";
import type { PathSlot } from "./request.js";

export interface Placement {
  readonly row: Row;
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
function rankOf({ method }: Row, parts: readonly Part[]): number {
  return (parts.some(({ type }) => type === "wildcard") ? 2 : 0) + (method === "ALL" ? 1 : 0);
}

/** What stays the same when a route is mounted twice, or spread to another path. A contract has no handler. */
function originOf({ route }: Row): object {
  return route.implements ?? route.handler ?? route;
}

function checkOwnIds(rows: readonly Row[]): Map<string, Row> {
  const owners = new Map<string, Row>();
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
export function place(rows: readonly Row[]): Placement[] {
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
  return [...cells.values()].map((cell) => {
    const own = cell.row.route.operationId;
    if (own !== undefined) return { ...cell, operationId: unclaimed.delete(own) ? own : claim(taken, own) };
    const spelled = cell.method + pascalCase(cell.path.replaceAll("{", " by "));
    return { ...cell, operationId: claim(taken, ...(cell.row.key === undefined ? [] : [cell.row.key]), spelled) };
  });
}
