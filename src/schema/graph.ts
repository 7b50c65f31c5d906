// Questions about all that a schema leads to. In a large API each schema leads to most of the others, so an answer is
// worked out once for all the parts that it concerns, and without recursion.
import type { Node } from "./internals.js";
import { childrenOf, defOf, isSchema, nodeOf, perSchema } from "./nodes.js";
import type { Schema } from "./types.js";

/** Several times what the largest published APIs have. Only a schema that builds parts without end gets here. */
const [MOST_PARTS, MOST_LEVELS] = [250_000, 25_000];

/** A part has an answer once `needs` of these parts have one. */
type Rule = (node: Node) => { readonly parts: readonly Node[]; readonly needs: number };

interface Open {
  needs: number;
  readonly level: number;
  readonly askers: Node[];
}

/**
 * Gives what follows from a rule, or `undefined` where nothing does: a part that could have its answer only from itself
 * has none. `answer` gets the part whose own answer came last, and may ask about any that has one.
 */
export function inferring<T>(rule: Rule, answer: (node: Node, last?: Node) => T): (schema: Schema) => T | undefined {
  const answers = new WeakMap<Schema, T | undefined>();
  const infer = (root: Node): void => {
    const open = new Map<Node, Open>([[root, { needs: 0, level: 0, askers: [] }]]);
    const ready: [Node, Node | undefined][] = [];
    for (const [node, state] of open) {
      if (open.size > MOST_PARTS || state.level > MOST_LEVELS)
        throw new RangeError("it builds a new copy of itself at every level");
      const { parts, needs } = rule(node);
      const known = parts.filter((part) => answers.get(part) !== undefined);
      state.needs = needs - known.length;
      if (state.needs <= 0) ready.push([node, known[0]]);
      for (const part of state.needs > 0 ? parts : []) {
        if (!isSchema(part)) throw new TypeError("a part of it is undefined, or is not a schema of zod 4");
        if (!answers.has(part))
          open.get(part)?.askers.push(node) ?? open.set(part, { needs: 0, level: state.level + 1, askers: [node] });
      }
    }
    for (const node of open.keys()) answers.set(node, undefined);
    for (const [node, last] of ready) {
      answers.set(node, answer(node, last));
      for (const asker of (open.get(node) as Open).askers) {
        if (--(open.get(asker) as Open).needs === 0) ready.push([asker, node]);
      }
    }
  };
  return (schema) => {
    if (!answers.has(schema)) infer(nodeOf(schema));
    return answers.get(schema);
  };
}

/** A part has an answer if it passes a test, or if any of its parts has one. */
function anyPart(test: (node: Node) => boolean, partsOf: (node: Node) => readonly Node[]): Rule {
  return (node) => (test(node) ? { parts: [], needs: 0 } : { parts: partsOf(node), needs: 1 });
}

/** Gives a part that passes a test, the schema itself included. */
export function finding(
  test: (node: Node) => boolean,
  partsOf: (node: Node) => readonly Node[] = childrenOf,
): (schema: Schema) => Node | undefined {
  const find: (schema: Schema) => Node | undefined = inferring(anyPart(test, partsOf), (node, last) =>
    last ? (find(last) as Node) : node,
  );
  return find;
}

/** Says whether any part of a schema passes a test. */
export function holding(test: (node: Node) => boolean): (schema: Schema) => boolean {
  const find = finding(test);
  return (schema) => find(schema) !== undefined;
}

/** How many parts a schema has when each is written out wherever it is used. Each level counts as ten at least. */
const sizeOf: (schema: Schema) => number | undefined = inferring(
  (node) => {
    const parts = childrenOf(node);
    return { parts, needs: parts.length };
  },
  (node) => {
    const sizes = childrenOf(node).map((child) => sizeOf(child) as number);
    const [sum, most] = [sizes.reduce((a, b) => a + b, 1), sizes.reduce((a, b) => Math.max(a, b), 0)];
    return most > 0 ? Math.max(sum, most + 10) : sum;
  },
);

/** Whether a schema, or a part of it, holds itself. This looks at every part, and throws if one cannot be read. */
export function isRecursive(schema: Schema): boolean {
  return sizeOf(schema) === undefined;
}

/** Whether a schema is too much to compile, or to walk by recursion. A recursive one is. */
export function isLarge(schema: Schema): boolean {
  return (sizeOf(schema) ?? Number.POSITIVE_INFINITY) > 1000;
}

/** A part, with what it adds to a dotted path: a key, or nothing. */
export type Step = readonly [key: string, part: Node];

/** An object's fields by their keys, and any other children. */
function stepsOf(node: Node): Step[] {
  const def = defOf(node);
  const keys = def.type === "object" ? Object.keys(def.shape) : [];
  return childrenOf(node).map((child, index) => [keys[index] ?? "", child]);
}

/** Schemas that refer to each other have too many paths to try them all. */
const SEARCH = { steps: 200, depth: 30, paths: 10 };

const dotted = (path: string, key = ""): string => (path && key ? `${path}.${key}` : path || key);

/** Gives the dotted paths of a few findings, for a message. `foundAt` gives those of one part, where `""` is itself. */
export function locating(
  foundAt: (node: Node) => readonly string[],
  stepsFrom: (node: Node) => readonly Step[] = stepsOf,
): (schema: Schema) => string[] {
  const nextFrom = inferring(
    anyPart(
      (node) => foundAt(node).length > 0,
      (node) => stepsFrom(node).map(([, part]) => part),
    ),
    (node, last) => last ?? node,
  );
  return perSchema((schema) => {
    const found = new Set<string>();
    let steps = 0;
    const search = (node: Node, path: string, within: readonly Node[]): void => {
      for (const key of foundAt(node)) found.add(dotted(path, key));
      for (const [key, part] of within.length < SEARCH.depth ? stepsFrom(node) : []) {
        if (nextFrom(part) && !within.includes(part) && steps++ < SEARCH.steps)
          search(part, dotted(path, key), [...within, part]);
      }
    };
    let [node, path] = [nodeOf(schema), ""];
    if (!nextFrom(node)) return [];
    search(node, path, [node]);
    // The search may have given up, but one short way is known.
    for (let next = nextFrom(node) as Node; next !== node; [node, next] = [next, nextFrom(next) as Node])
      path = dotted(path, stepsFrom(node).find(([, part]) => part === next)?.[0]);
    for (const key of foundAt(node)) found.add(dotted(path, key));
    const paths = [...found].sort((a, b) => a.split(".").length - b.split(".").length);
    return paths
      .slice(0, SEARCH.paths)
      .map((one) => (one.length > 200 ? `${one.slice(0, 100)}…${one.slice(-100)}` : one));
  });
}
