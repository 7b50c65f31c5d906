import * as core from "zod/v4/core";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { type Context, type Node, opaqueStandIn, type Payload, type Run, run, standIn } from "./internals.js";

/** A finished parse of one object, for each part that asks for it. */
type Remembered = (payload: Payload) => Payload;

/** Containers put their keys in front of an issue's path in place, so each later taker gets the paths as they were. */
function remember(done: Payload): Remembered {
  const { issues, ...state } = done;
  const found = issues.map((issue) => [issue, issue.path?.length ?? 0] as const);
  let isTaken = false;
  return (payload) => {
    for (const [issue, length] of found) {
      payload.issues.push(isTaken ? { ...issue, path: issue.path?.slice(issue.path.length - length) ?? [] } : issue);
    }
    isTaken = true;
    return Object.assign(payload, state);
  };
}

function resultsOf(node: Node, context: Context): Map<unknown, Awaitable<Remembered>> {
  context.results ??= new Map();
  const results = context.results.get(node) ?? new Map();
  context.results.set(node, results);
  return results;
}

/** Parses each object once. */
function onceEach(node: Node): Run {
  return (payload, context) => {
    const { value } = payload;
    if (typeof value !== "object" || value === null) return run(node, payload, context);
    const results = resultsOf(node, context);
    const result = results.get(value) ?? andThen(run(node, { value, issues: [] }, context), remember);
    results.set(value, result);
    return andThen(result, (handOver) => handOver(payload));
  };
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
