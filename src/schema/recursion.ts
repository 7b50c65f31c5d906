import * as core from "zod/v4/core";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { type Context, type Node, type Payload, run, standIn } from "./internals.js";

/** Containers add to an issue's path in place, so each taker gets issues of its own. */
function handOver(done: Payload, payload: Payload): Payload {
  for (const issue of done.issues) payload.issues.push({ ...issue, path: [...(issue.path ?? [])] });
  return Object.assign(payload, done, { issues: payload.issues });
}

function resultsOf(node: Node, context: Context): Map<unknown, Awaitable<Payload>> {
  context.results ??= new Map();
  const results = context.results.get(node) ?? new Map();
  context.results.set(node, results);
  return results;
}

/**
 * A part of a recursive schema that parses each object once. The alternatives of a union all come this way, which would
 * otherwise double the work at each level. zod has such a memory too, but it does not outlive a conversion, and it takes
 * an object for right while an async refinement is still looking at it.
 */
export function parsingOnce(node: Node): Node {
  return standIn(node, (payload, context) => {
    const { value } = payload;
    if (typeof value !== "object" || value === null) return run(node, payload, context);
    const results = resultsOf(node, context);
    const result = results.get(value) ?? run(node, { value, issues: [] }, context);
    results.set(value, result);
    return andThen(result, (done) => handOver(done, payload));
  });
}

/** Stands where a schema refers back to itself. */
export function backReference(target: () => Node): Node {
  return parsingOnce(new core.$ZodLazy({ type: "lazy", getter: target }));
}
