import { type Awaitable, andThen } from "../util/awaitable.js";
import { type Context, type Node, type Payload, run, standIn } from "./internals.js";
import type { Slot } from "./nodes.js";

/** Gives a value in the form that a schema wants. One that cannot be converted is left as it came, and is refused. */
export type Convert = (value: unknown) => unknown;

/** Gives the schema that parses `node` under a reading. */
export type Prepare = (node: Node, reading: Reading) => Node;

/** What happens to values beyond zod's own parse, where they come from one source or go to one. */
export interface Reading {
  /** What goes in front of this part. For a `z.coerce` schema, it replaces zod's coercion. */
  readonly conversionFor: (node: Node) => Convert | undefined;
  /** The reading for one of a part's children. */
  readonly within: (node: Node, slot: Slot, child: Node) => Reading;
  /** Whether the values are text, in which a blank may stand for nothing. Only `compiledForText` compiles for them. */
  readonly isText?: boolean;
  /** Whether `replace` wants this part. */
  readonly replaces?: (node: Node) => boolean;
  /** For a part that takes more than a conversion. `usual` prepares a part as if this function were not here. */
  readonly replace?: (node: Node, prepare: Prepare, usual: (node: Node) => Node) => Node;
}

/** `node`, behind a conversion. */
export function behind(convert: Convert, node: Node): Node {
  return standIn(node, (payload, context) => {
    payload.value = convert(payload.value);
    return run(node, payload, context);
  });
}

/** `node`, and then a further step, which also gets the value that `node` was given. */
export function followedBy(
  node: Node,
  step: (done: Payload, context: Context, given: unknown) => Awaitable<Payload>,
): Node {
  return standIn(node, (payload, context) => {
    const given = payload.value;
    return andThen(run(node, payload, context), (done) => step(done, context, given));
  });
}

export function inTurn(...conversions: (Convert | undefined)[]): Convert | undefined {
  const [first, second, ...others] = conversions.filter((convert) => convert !== undefined);
  return first && second ? inTurn((value) => second(first(value)), ...others) : first;
}

/** Stands for a value that could not be read. Any schema with a type refuses it, and the issue then has this message. */
export function unreadable(message: string): symbol {
  return Symbol(message);
}
