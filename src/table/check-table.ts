// The checks that compare routes with each other.
import type { CompileOptions } from "../define/options.js";
import type { AnyErrorKind } from "../errors/kind.js";
import { LimitExceeded, MalformedBody, Timeout, ValidationFailed } from "../errors/refusals.js";
import {
  InternalServerError,
  NotAcceptable,
  NotFound,
  PayloadTooLarge,
  PreconditionFailed,
  RangeNotSatisfiable,
  UnsupportedMediaType,
} from "../errors/standard.js";
import { unique } from "../util/values.js";
import { shapeOf } from "./path.js";
import { type DefinitionProblem, reporter } from "./problems.js";
import { labelOf, type ResolvedRoute } from "./resolved-route.js";

export function checkDuplicates(
  rows: readonly ResolvedRoute[],
  options: CompileOptions,
  problems: DefinitionProblem[],
): void {
  const owners = new Map<string, ResolvedRoute>();
  for (const row of rows) {
    const keys = row.parsed.variants.map((parts) => {
      const shape = shapeOf(parts, options.caseSensitive ?? false);
      return `${row.method} ${options.strict ? shape : shape.replace(/\/$/, "")}`;
    });
    const rival = keys.map((key) => owners.get(key)).find(Boolean);
    if (rival) {
      const found = `It matches the same requests as ${labelOf(rival)}, defined earlier.`;
      reporter(problems, labelOf(row))("duplicate_route", found, "Remove one, or change its method or path.");
    }
    for (const key of keys) owners.set(key, rival ?? row);
  }
}

const readsBody = (row: ResolvedRoute): boolean => row.bodies.length > 0;
const readersOf = (row: ResolvedRoute) => [row.route, ...row.flatGuards];
const responsesOf = (row: ResolvedRoute) => [...row.responses, ...row.answers];

const BUILT_IN: readonly (readonly [kinds: readonly AnyErrorKind[], applies: (row: ResolvedRoute) => unknown])[] = [
  [
    [ValidationFailed],
    (row) =>
      readsBody(row) ||
      row.parsed.params.length > 0 ||
      readersOf(row).some((one) => one.params ?? one.query ?? one.headers ?? one.cookies),
  ],
  [
    [LimitExceeded],
    (row) =>
      readersOf(row).some(({ query }) => query) ||
      (readsBody(row) && row.accepts.some(({ as }) => as !== "text" && as !== "bytes")),
  ],
  [[MalformedBody, PayloadTooLarge, UnsupportedMediaType], readsBody],
  [[NotFound, PreconditionFailed, RangeNotSatisfiable], (row) => responsesOf(row).some(({ ranges }) => ranges)],
  [[NotAcceptable], (row) => responsesOf(row).some(({ as }) => as)],
  [[InternalServerError], () => true],
  [[Timeout], (row) => row.timeout],
];

/** The errors that routeform itself may answer a route with, beyond those that the route declares. */
export function builtInErrors(row: ResolvedRoute): AnyErrorKind[] {
  return BUILT_IN.flatMap(([kinds, applies]) => (applies(row) ? kinds : []));
}

export function checkErrorCodes(rows: readonly ResolvedRoute[], problems: DefinitionProblem[]): void {
  const kinds = unique([...BUILT_IN.flatMap(([some]) => some), ...rows.flatMap(({ errors }) => errors)]);
  if (unique(kinds.map(({ code }) => code)).length === kinds.length) return;
  const meanings = new Map<string, { kind: AnyErrorKind; where: string }>();
  const seen = new Set<AnyErrorKind>();
  for (const row of rows) {
    for (const kind of [...builtInErrors(row), ...row.errors]) {
      if (seen.has(kind)) continue;
      seen.add(kind);
      const first = meanings.get(kind.code) ?? { kind, where: labelOf(row) };
      meanings.set(kind.code, first);
      if (first.kind.status === kind.status && first.kind.details === kind.details) continue;
      const difference =
        first.kind.status === kind.status ? "other details" : `status ${first.kind.status}, not ${kind.status}`;
      const found = `The code "${kind.code}" already stands for an error with ${difference}, in ${first.where}.`;
      reporter(problems, labelOf(row))(
        "conflicting_error_code",
        found,
        "Share one kind, or give this one its own code.",
      );
    }
  }
}
