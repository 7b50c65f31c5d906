import * as core from "zod/v4/core";
import { andThen } from "../util/awaitable.js";
import { type Context, type Node, opaqueStandIn, type Payload, type Run, run, standIn } from "./internals.js";
import { isContainer } from "./nodes.js";

/** Containers put their keys in front of an issue's path in place, so each later taker gets the paths as they were. */
function remember({ issues, ...state }: Payload): (payload: Payload) => Payload {
  const found = issues.map((issue) => [issue, issue.path?.length ?? 0] as const);
  return (payload) => {
    for (const [issue, length] of found)
      payload.issues.push({ ...issue, path: issue.path?.slice(issue.path.length - length) ?? [] });
    return Object.assign(payload, state);
  };
}

/** By the object that was parsed: a promise while it waits, then the object that it gave, or a `remember` of the rest. */
function resultsOf(node: Node, context: Context): Map<unknown, object> {
  context.results ??= new Map();
  const results = context.results.get(node) ?? new Map();
  context.results.set(node, results);
  return results;
}

const isReference = (value: unknown): value is object => typeof value === "object" && value !== null;

/** Parses each object once. A body may have half a million, so little is kept of each. */
function onceEach(node: Node): Run {
  const parse: Run = (payload, context) => {
    const { value } = payload;
    if (!isReference(value)) return run(node, payload, context);
    const [results, outer] = [resultsOf(node, context), context.within];
    const known = results.get(value);
    if (known instanceof Promise) {
      // Parsed in batches, a value that holds itself would wait for itself rather than overflow the stack.
      for (let one = outer; one; one = one.outer)
        if (one.node === node && one.value === value) throw new RangeError("The value holds itself");
      return known.then(() => parse(payload, context));
    }
    if (known) return typeof known === "function" ? known(payload) : Object.assign(payload, { value: known });
    const keep = (done: Payload): Payload => {
      const isPlain = done.issues.length === 0 && isReference(done.value) && !(done.value instanceof Promise);
      // A container that gives back what it got has refused its type, and done no work.
      if (isPlain || done.value !== value || !isContainer(node))
        results.set(value, isPlain ? (done.value as object) : remember(done));
      else results.delete(value);
      for (const issue of done.issues) payload.issues.push(issue);
      return Object.assign(payload, done, { issues: payload.issues });
    };
    context.within = { node, value, outer };
    try {
      const result = andThen(run(node, { value, issues: [] }, context), keep);
      if (result instanceof Promise) results.set(value, result);
      return result;
    } finally {
      context.within = outer;
    }
  };
  return parse;
}

/** A container that the alternatives of a union may share. As under zod, its items' refinements then run once. */
export function shared(container: Node): Node {
  return standIn(container, onceEach(container));
}

/**
 * Stands for a schema that is not ready yet, as where one refers back to itself. With `isShared`, it parses each object
 * once: the alternatives of a union all come this way, which would otherwise double the work at each level. zod is kept
 * from seeing a cycle, since its own memory does not outlive a conversion, and takes an object for right while an async
 * refinement is still looking at it.
 */
export function reference(target: () => Node, isShared: boolean): Node {
  const lazy = new core.$ZodLazy({ type: "lazy", getter: target });
  return opaqueStandIn(lazy, isShared ? onceEach(lazy) : (payload, context) => run(lazy, payload, context));
}
