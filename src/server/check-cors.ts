// Warns of `cors` values that cannot mean what they seem to. A browser would refuse, and tell only its own console.
import { type DefinitionProblem, reporter } from "../table/problems.js";
import { describe } from "../util/values.js";
import type { CorsOptions } from "./options.js";

export function namesIn(given: string | readonly string[] = []): string[] {
  return [given]
    .flat()
    .flatMap((list) => list.split(",").map((name) => name.trim()))
    .filter(Boolean);
}

/** Whether a browser could send this as `Origin`. Apps and extensions have schemes of their own. */
function isOrigin(text: string): boolean {
  if (!/^[a-z][a-z\d+.-]*:\/\/[^\s/*,?#]*$/.test(text)) return text === "null";
  return !/^https?:/.test(text) || (URL.canParse(text) && new URL(text).origin === text);
}

export function corsWarnings(given: CorsOptions): DefinitionProblem[] {
  const warnings: DefinitionProblem[] = [];
  const warn = (name: string, found: string, fix: string): void =>
    reporter(warnings, "options")("ineffective_cors", `"cors.${name}" ${found}.`, fix);
  const { origin, credentials } = given;
  if (typeof origin === "function") {
    if (origin.length === 1)
      warn("origin", "takes no callback, so requests hang", "Write (origin, decide) => decide(null, allowed).");
  } else {
    for (const one of "origin" in given ? [origin].flat(2) : ["*"]) {
      if (one === "*") {
        if (credentials)
          warn("origin", 'allows any origin, which browsers refuse beside "credentials"', "List the origins.");
      } else if (one instanceof RegExp) {
        if (!one.source.includes("$") && !one.test(""))
          warn("origin", `has ${one}, which also matches a longer host name`, "Put it between ^ and $.");
      } else if (typeof one === "string" ? !isOrigin(one) : typeof one !== "boolean") {
        const fix =
          'Give each as "https://app.example": in lower case, with no path or default port. For subdomains, give a RegExp.';
        warn("origin", `has ${describe(one)}, which matches no origin`, fix);
      }
    }
  }
  for (const field of ["methods", "allowedHeaders", "exposedHeaders"] as const) {
    const odd = namesIn(given[field]).find((name) => !/^[\w!#$%&'*+.^`|~-]+$/.test(name));
    if (odd) warn(field, `has ${describe(odd)}, which is not a name`, "Give a list of names.");
  }
  if (credentials && namesIn(given.exposedHeaders).includes("*")) {
    warn("exposedHeaders", 'has "*", which exposes nothing beside "credentials"', "List the headers.");
  }
  return warnings;
}
