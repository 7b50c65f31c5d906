import * as core from "zod/v4/core";
import { type Awaitable, andThen } from "../awaitable.js";
import { fail, ok, type Result } from "../result.js";
import { bound } from "./bound.js";
import { type ContainedContext, collectThrown, containChecks } from "./contain.js";
import { converting, hidingInherited, type Source } from "./convert.js";
import { callsUserCode, typesIn } from "./inspect.js";
import { explainer, type SchemaIssue, wordIssues } from "./issues.js";
import { defOf, mapChildren, type Node, nodesOf, perSchema, rewriter, withRun } from "./nodes.js";
import type { Schema } from "./types.js";

export type Parsed = Result<unknown, readonly SchemaIssue[]>;

/** Gives a promise only if the schema's own functions make it wait. Throws only what they throw. */
export type Parser = (value: unknown) => Awaitable<Parsed>;

function conclude(payload: core.ParsePayload, context: core.ParseContextInternal): Parsed {
  return payload.issues.length === 0 ? ok(payload.value) : fail(wordIssues(payload.issues, context));
}

/** `z.compile` parses invalid input twice and cannot wait, so it is only for schemas that call no user code. */
function compiledParser(node: Node, error: core.$ZodErrorMap): Parser {
  const { run } = core.compile(runnable(node))._zod;
  return (value) => {
    const context = { async: false, error };
    return conclude(run({ value, issues: [] }, context) as core.ParsePayload, context);
  };
}

function interpretedParser(node: Node, error: core.$ZodErrorMap, direction: "forward" | "backward"): Parser {
  return (value) => {
    const context: ContainedContext = { async: true, error, direction, thrown: [] };
    return andThen(node._zod.run({ value, issues: [] }, context), (payload) => {
      if (context.thrown.length > 0) throw context.thrown[0];
      return conclude(payload, context);
    });
  };
}

/** zod applies no defaults when it encodes. This does, so that a codec elsewhere in a schema changes nothing. */
function defaulting(node: Node): Node {
  const def = defOf(node);
  if (def.type !== "default") return node;
  return withRun(node, (payload, context) => {
    if (context.direction === "backward" && payload.value === undefined) payload.value = def.defaultValue;
    return node._zod.run(payload, context);
  });
}

/** These change how a schema runs, which a further copy would lose. So they are one rewrite, and the last. */
const runnable: (schema: Schema) => Node = rewriter((node) =>
  collectThrown(defaulting(bound(containChecks(node), runnable))),
);

const sending: (schema: Schema) => Node = rewriter((node) => hidingInherited(mapChildren(node, sending)));

function build(schema: Schema, source: Source | undefined): Parser {
  const error = explainer(source);
  if (!source && typesIn(schema).has("codec")) {
    return interpretedParser(runnable(schema), error, "backward");
  }
  const node = source ? converting[source](schema) : sending(schema);
  return nodesOf(schema).some(callsUserCode)
    ? interpretedParser(runnable(node), error, "forward")
    : compiledParser(node, error);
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
