// Finds the user's own functions in a schema, and collects what they throw. A throw that went through zod would abandon
// the promises of other fields, and if one of those then rejected, nothing would handle it and the process would end.
import { type Awaitable, andThen } from "../util/awaitable.js";
import {
  type Check,
  isInstanceTest,
  isZodsOverwrite,
  type Node,
  type Payload,
  run,
  standIn,
  wrapCheck,
} from "./internals.js";
import { defOf } from "./nodes.js";

/** The checks of a length or a size. zod runs them even on a value of the wrong type. */
export const MEASURES: readonly string[] = [
  ...["min_length", "max_length", "length_equals"],
  ...["min_size", "max_size", "size_equals"],
];

const ZODS_CHECKS = new Set([
  ...MEASURES,
  ...["greater_than", "less_than", "multiple_of", "number_format", "bigint_format", "mime_type", "describe", "meta"],
]);

/** Whether a check, or a schema that is its own check, may call a function that the user wrote. An unknown one may. */
export function isUserCheck(check: Check | Node): boolean {
  const def: { check?: string; tx?: unknown; fn?: unknown; pattern?: unknown; when?: unknown } = check._zod
    .def as Check["_zod"]["def"];
  if (def.check === undefined || MEASURES.includes(def.check)) return false;
  if (def.when) return true;
  if (def.check === "overwrite") return !isZodsOverwrite(def.tx);
  if (def.check === "string_format") return def.fn !== undefined && !def.pattern;
  return def.check === "custom" ? !isInstanceTest(def.fn) : !ZODS_CHECKS.has(def.check);
}

/** Whether this schema itself, children and defaults aside, may call a function that the user wrote. */
export function callsUserCode(node: Node): boolean {
  const def = defOf(node);
  return "transform" in def || def.type === "catch" || isUserCheck(node) || (def.checks ?? []).some(isUserCheck);
}

/** Runs one step of a parse, and turns a throw or a rejection into an issue that carries it. */
function attempt<T>(payload: Payload, step: () => Awaitable<T>): Awaitable<T | Payload> {
  const record = (thrown: unknown): Payload => {
    payload.issues.push({ code: "custom", input: undefined, continue: false, thrown });
    return payload;
  };
  try {
    const result = step();
    return result instanceof Promise ? result.catch(record) : result;
  } catch (thrown) {
    return record(thrown);
  }
}

/** The checks, kept from throwing. Their schema has to be `collecting`. */
export function containChecks(checks: readonly Check[]): Check[] {
  return checks.map((check) => (isUserCheck(check) ? wrapCheck(check, attempt) : check));
}

/** The schema, with whatever its own functions throw collected in the context. */
export function collecting(node: Node): Node {
  return standIn(node, (payload, context) => {
    const result = andThen(
      attempt(payload, () => run(node, payload, context)),
      (done) => {
        for (const issue of done.issues) if ("thrown" in issue) context.thrown.push(issue.thrown);
        return done;
      },
    );
    if (result instanceof Promise) context.latest = result;
    return result;
  });
}
