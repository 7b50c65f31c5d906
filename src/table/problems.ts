import { type Logger, write } from "../report/logger.js";
import { shareAcrossCopies } from "../util/copies.js";
import type { PROBLEM_CODES, WARNING_CODES } from "./codes.js";

/** One thing that is wrong with a definition or an option. */
export interface DefinitionProblem {
  /** Stable, and documented with its fix. */
  readonly code: (typeof PROBLEM_CODES)[number] | (typeof WARNING_CODES)[number];
  /** `METHOD /path` for a route. */
  readonly where: string;
  /** What is wrong. */
  readonly found: string;
  /** What to do about it. */
  readonly fix: string;
}

/** Records a problem at a place that the function already knows. */
export type Report = (code: DefinitionProblem["code"], found: string, fix: string) => void;

export function reporter(problems: DefinitionProblem[], where: string): Report {
  return (code, found, fix) => void problems.push({ code, where, found, fix });
}

export function warningText({ where, found, fix }: DefinitionProblem): string {
  return `${where}: ${found} Fix: ${fix}`;
}

export function logWarning(logger: Logger, warning: DefinitionProblem): void {
  write(logger, "warn", { code: warning.code, route: warning.where }, warningText(warning));
}

export function formatProblem({ code, where, found, fix }: DefinitionProblem): string {
  return `  ${where} [${code}]\n    ${found}\n    Fix: ${fix}`;
}

/** Thrown at start-up, with every problem in the routes and options. */
export class DefinitionError extends Error {
  static {
    // biome-ignore lint/complexity/noThisInStatic: a bundler renames a class that names itself, and Node prints that name.
    shareAcrossCopies(this, "routeform.DefinitionError");
  }

  override readonly name = "DefinitionError";
  declare readonly problems: readonly DefinitionProblem[];

  constructor(problems: readonly DefinitionProblem[], options?: ErrorOptions) {
    const list = problems.map(formatProblem);
    super(
      `${problems.length} ${problems.length === 1 ? "problem" : "problems"} found\n\n${list.join("\n\n")}\n`,
      options,
    );
    // Not enumerable, or an uncaught error would print every problem twice.
    Object.defineProperty(this, "problems", { value: problems });
  }
}

export function definitionError(problem: DefinitionProblem, cause?: unknown): DefinitionError {
  return new DefinitionError([problem], cause === undefined ? undefined : { cause });
}

export function refuse(problems: readonly DefinitionProblem[]): void {
  if (problems.length > 0) throw new DefinitionError(problems);
}
