import * as core from "zod/v4/core";
import { fail, ok, type Result } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { bound } from "./bound.js";
import { type ContainedContext, collectThrown, containChecks } from "./contain.js";
import { converting, type Source } from "./convert.js";
import { encoding } from "./encode.js";
import { callsUserCode } from "./inspect.js";
import { reconciling } from "./intersect.js";
import { explainer, type SchemaIssue, wordIssues } from "./issues.js";
import { defOf, mapChildren, type Node, nodesOf, perSchema, rewriter } from "./nodes.js";
import type { Schema } from "./types.js";

export type Parsed = Result<unknown, readonly SchemaIssue[]>;

/** Gives a promise only if the schema's own functions make it wait. Throws only what they throw. */
export type Parser = (value: unknown) => Awaitable<Parsed>;

function conclude(payload: core.ParsePayload, context: core.ParseContextInternal): Parsed {
  return payload.issues.length === 0 ? ok(payload.value) : fail(wordIssues(payload.issues, context));
}

/** `z.compile` parses invalid input twice and cannot wait, so it is only for schemas that call no user code. */
function compiledParser(node: Node, error: core.$ZodErrorMap): Parser {
  const { run } = core.compile(node)._zod;
  return (value) => {
    const context = { async: false, error };
    return conclude(run({ value, issues: [] }, context) as core.ParsePayload, context);
  };
}

function interpretedParser(node: Node, error: core.$ZodErrorMap): Parser {
  return (value) => {
    const context: ContainedContext = { async: true, error, thrown: [] };
    return andThen(node._zod.run({ value, issues: [] }, context), (payload) => {
      if (context.thrown.length > 0) throw context.thrown[0];
      return conclude(payload, context);
    });
  };
}

/** These change how a schema runs, which a further copy would lose. So they are one rewrite, and the last. */
const runnable: (schema: Schema) => Node = rewriter((node) => {
  // The other side of an intersection may yet accept the keys that a record refuses, so that record must not stop early.
  const isIntersection = defOf(node).type === "intersection";
  const child = (one: Node): Node =>
    isIntersection && defOf(one).type === "record" && !defOf(one).checks ? mapChildren(one, runnable) : runnable(one);
  return collectThrown(reconciling(bound(containChecks(node), child)));
});

function build(schema: Schema, source: Source | undefined): Parser {
  const node = runnable(source ? converting[source](schema) : encoding(schema));
  return (nodesOf(schema).some(callsUserCode) ? interpretedParser : compiledParser)(node, explainer(source));
}

/** Each parser is built when it first runs: generating code for thousands of routes would add seconds to start-up. */
function parsers(source: Source | undefined): (schema: Schema) => Parser {
  return perSchema((schema): Parser => {
    let parser: Parser | undefined;
    return (value) => {
      parser ??= build(schema, source);
      return parser(value);
    };
  });
}

/** Converts and checks values that arrive as text. */
export const textParser: (schema: Schema) => Parser = parsers("text");
/** Checks values that arrive as JSON, reading dates and bigints from strings. */
export const jsonParser: (schema: Schema) => Parser = parsers("json");
/** Checks values on their way out: strips undeclared keys, fills in defaults and encodes codecs. */
export const outputParser: (schema: Schema) => Parser = parsers(undefined);
