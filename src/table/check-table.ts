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
import { shapeOf } from "./path.js";
import { type DefinitionProblem, reporter } from "./problems.js";
import { labelOf, type Row } from "./row.js";

export function checkDuplicates(rows: readonly Row[], options: CompileOptions, problems: DefinitionProblem[]): void {
  const owners = new Map<string, Row>();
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

/** The errors that routeform itself may answer a route with, beyond those that the route declares. */
export function builtInErrors(row: Row): AnyErrorKind[] {
  const { parsed, timeout, accepts } = row;
  const readers = [row.route, ...row.readers];
  const responses = [...row.responses, ...row.answers];
  const readsBody = row.bodies.length > 0;
  const readsQuery = readers.some(({ query }) => query);
  const validates = parsed.params.length > 0 || readers.some((r) => r.params ?? r.query ?? r.headers ?? r.cookies);
  const nests = readsBody && accepts.some(({ as }) => as !== "text" && as !== "bytes");
  return [
    ...(validates || readsBody ? [ValidationFailed] : []),
    ...(readsQuery || nests ? [LimitExceeded] : []),
    ...(readsBody ? [MalformedBody, PayloadTooLarge, UnsupportedMediaType] : []),
    ...(responses.some(({ ranges }) => ranges) ? [NotFound, PreconditionFailed, RangeNotSatisfiable] : []),
    ...(responses.some(({ as }) => as) ? [NotAcceptable] : []),
    InternalServerError,
    ...(timeout ? [Timeout] : []),
  ];
}

export function checkErrorCodes(rows: readonly Row[], problems: DefinitionProblem[]): void {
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
