import { listed } from "../table/list.js";
import type { ResolvedRoute } from "../table/resolved-route.js";

/** The route table in aligned columns, one route a line. */
export function formatRoutes(rows: readonly ResolvedRoute[]): string {
  const lines = rows
    .map(listed)
    .map(({ method, path, guards, errors }) => [method, path, guards.join(", "), errors.join(", ")]);
  const table = [["METHOD", "PATH", "GUARDS", "ERRORS"], ...lines];
  const widths = [0, 1, 2].map((column) => table.reduce((most, line) => Math.max(most, line[column]?.length ?? 0), 0));
  return table
    .map(
      (line) =>
        `${line
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}

export function banner(url: string, rows: readonly ResolvedRoute[]): string {
  return `\n${formatRoutes(rows)}\nListening on ${url}\n\n`;
}
