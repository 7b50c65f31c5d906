import { brokenAssumptions, TESTED_ZOD } from "../schema/probe.js";
import { definitionError } from "./problems.js";

/** Refuses to start on a zod that routeform could misread. */
export function checkZod(): void {
  const [broken] = brokenAssumptions();
  if (broken === undefined) return;
  throw definitionError({
    code: "unsupported_zod",
    where: "zod",
    found: `The installed zod differs from what routeform relies on, which is that ${broken}.`,
    fix: `Install a zod from ${TESTED_ZOD}, or a routeform that supports this one.`,
  });
}
