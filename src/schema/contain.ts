// Collects what refinements and transforms throw. A throw that went through zod would abandon the promises of
// other fields, and if one of those then rejected, nothing would handle it and the process would end.
import type * as core from "zod/v4/core";
import { callsUserCode, isUserCheck } from "./inspect.js";
import { defOf, type Node, withDef, withRun } from "./nodes.js";

/** A parse's context, with a place for whatever the user's functions throw. */
export interface ContainedContext extends core.ParseContextInternal {
  readonly thrown: unknown[];
}

/** Runs one step of a parse, and turns a throw or a rejection into an issue that carries it. */
function attempt<T>(payload: core.ParsePayload, step: () => T): T | core.ParsePayload | Promise<unknown> {
  const record = (thrown: unknown): core.ParsePayload => {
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

function containCheck(check: core.$ZodCheck<never>): object {
  if (!isUserCheck(check)) return check;
  const run = (payload: core.ParsePayload<never>): unknown => attempt(payload, () => check._zod.check(payload));
  return { _zod: Object.create(check._zod, { check: { value: run } }) };
}

/** The schema, with its refinements kept from throwing. */
export function containChecks(node: Node): Node {
  const { checks } = defOf(node);
  return checks?.some(isUserCheck) ? withDef(node, { checks: checks.map(containCheck) }) : node;
}

/** The schema, with whatever its own functions throw collected in the context. */
export function collectThrown(node: Node): Node {
  if (!callsUserCode(node)) return node;
  return withRun(node, (payload, context) => {
    const collect = (done: core.ParsePayload): core.ParsePayload => {
      for (const issue of done.issues) if ("thrown" in issue) (context as ContainedContext).thrown.push(issue.thrown);
      return done;
    };
    const result = attempt(payload, () => node._zod.run(payload, context));
    return result instanceof Promise
      ? (result as Promise<core.ParsePayload>).then(collect)
      : collect(result as core.ParsePayload);
  });
}
