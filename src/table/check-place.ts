// The checks of a route whose scope, or whose guards' scope, has a prefix.
import type { AnyGuard } from "../define/guard.js";
import type { Prefix } from "../define/place.js";
import { operation } from "../result/result.js";
import { fieldsOf } from "../schema/inspect.js";
import { checkRoute } from "./check-route.js";
import { checkPath, paramNames } from "./path.js";
import type { Report } from "./problems.js";
import { prefixesOf, type ResolvedRoute } from "./resolved-route.js";

/** Says whether the path has all of the prefix's parameters. */
function checkPrefix({ path, params }: Prefix, row: ResolvedRoute, report: Report): boolean {
  if (!checkPath(path, report)) return false;
  const names = paramNames(path);
  const absent = names.filter((name) => !row.parsed.params.some((param) => param.name === name));
  for (const name of absent) {
    const found = `It or one of its guards reads "${name}" from at("${path}"), but its path has no such parameter.`;
    report("param_not_in_path", found, `Define the route with that scope, or put it under ${path}.`);
  }
  // A schema that cannot be looked into is reported with the route's own.
  const fields = params && operation(fieldsOf)(params).data;
  for (const name of fields && !fields.open ? names.filter((name) => !fields.named.has(name)) : []) {
    report(
      "param_missing_from_schema",
      `at("${path}") has "${name}", which its schema lacks.`,
      `Add the key "${name}".`,
    );
  }
  for (const key of [...(fields?.named.keys() ?? [])].filter((key) => !names.includes(key))) {
    report(
      "param_not_in_path",
      `The schema of at("${path}") has the key "${key}", which that path lacks.`,
      "Remove the key.",
    );
    absent.push(key);
  }
  return absent.length === 0;
}

/** `checkRoute`, to which each prefix's schema is shown as a guard's, since the same rules hold for both. */
export function checkPlacedRoute(row: ResolvedRoute, report: Report, warn: Report): void {
  const prefixes = prefixesOf(row)
    .filter((prefix) => checkPrefix(prefix, row, report))
    .map(({ path, params }): AnyGuard => ({ name: `at("${path}")`, params, run: () => true }));
  checkRoute(prefixes.length > 0 ? { ...row, flatGuards: [...row.flatGuards, ...prefixes] } : row, report, warn);
}
