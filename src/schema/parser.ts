import { fail, ok, type Result } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { compilableAs, compiled, compiledForText, REFUSED } from "./compiled.js";
import { sentOf } from "./encoded.js";
import { FROM_BYTES, FROM_JSON } from "./from-json.js";
import { FROM_TEXT } from "./from-text.js";
import { type Context, type Node, run } from "./internals.js";
import { type SchemaIssue, wordIssues } from "./issues.js";
import { nodeOf, perSchema } from "./nodes.js";
import { interpreted } from "./prepare.js";
import type { Reading } from "./reading.js";
import { outgoingReading } from "./to-wire.js";
import type { Schema } from "./types.js";
import { explainer, type Source } from "./wording.js";

export type Parsed = Result<unknown, readonly SchemaIssue[]>;

/** Gives a promise only if the schema's own functions make it wait. Throws only what they throw. */
export type Parser = (value: unknown, readJson?: Context["readJson"]) => Awaitable<Parsed>;

function interpreter(node: Node, reading: Reading, source: Source | undefined): Parser {
  const error = explainer(source);
  return (value, readJson) => {
    const context: Context = { async: true, error, thrown: [], readJson };
    return andThen(run(interpreted(node, reading, false), { value, issues: [] }, context), (done) => {
      if (context.thrown.length > 0) throw context.thrown[0];
      return done.issues.length === 0 ? ok(sentOf(done.value)) : fail(wordIssues(done.issues, error));
    });
  };
}

const READINGS: Readonly<Record<Source, Reading>> = { text: FROM_TEXT, json: FROM_JSON, bytes: FROM_BYTES };

function build(node: Node, source: Source | undefined): Parser {
  const reading = source ? READINGS[source] : outgoingReading(node);
  const interpret = interpreter(node, reading, source);
  const compilable = compilableAs(node, reading);
  const quick = reading.isText ? compiledForText(node) : compilable && compiled(compilable);
  if (!quick) return interpret;
  return (value, readJson) => {
    const data = quick(value);
    return data === REFUSED ? interpret(value, readJson) : ok(data);
  };
}

/** Each parser is built when it first runs: generating code for thousands of routes would add seconds to start-up. */
function parsers(source: Source | undefined): (schema: Schema) => Parser {
  return perSchema((schema): Parser => {
    let parser: Parser | undefined;
    return (value, readJson) => {
      parser ??= build(nodeOf(schema), source);
      return parser(value, readJson);
    };
  });
}

/** Converts and checks values that arrive as text. */
export const textParser: (schema: Schema) => Parser = parsers("text");
/** Checks values that arrive as JSON, reading dates and bigints. */
export const jsonParser: (schema: Schema) => Parser = parsers("json");
/** Checks a body that is a file or a buffer. */
export const bytesParser: (schema: Schema) => Parser = parsers("bytes");
/** Checks values on their way out: strips undeclared keys, fills in defaults and encodes codecs. */
export const outputParser: (schema: Schema) => Parser = parsers(undefined);
