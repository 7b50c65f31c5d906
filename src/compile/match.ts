// Finds the route for a path in a tree of segments, so the cost follows the path's length and not the number of routes.
import { pathToRegexp, type Token, TokenData } from "path-to-regexp";
import type { PathMatch } from "../request/exchange.js";
import { type ParsedPath, type Part, shapeOf } from "../table/path.js";

export interface MatchOptions {
  readonly caseSensitive?: boolean | undefined;
  readonly strict?: boolean | undefined;
}

export interface Match<T> extends PathMatch {
  readonly target: T;
}

interface Entry<T> {
  readonly target: T;
  /** For a path of whole-segment parameters: their names, in order. */
  readonly names: readonly string[];
  /** For any other path: Express's own expression for it, so that the values are Express's too. */
  readonly exact: ReturnType<typeof pathToRegexp> | undefined;
}

/** An edge that takes an expression: a segment that mixes text and parameters, or a wildcard and all after it. */
interface Edge<T> {
  readonly shape: string;
  readonly regexp: RegExp;
  readonly fixedLength: number;
  readonly node: Node<T>;
}

class Node<T> {
  statics: Map<string, Node<T>> | undefined;
  readonly patterns: Edge<T>[] = [];
  param: Node<T> | undefined;
  readonly wildcards: Edge<T>[] = [];
  entries: Map<string, Entry<T>> | undefined;
}

/** Chooses among the routes that end at a node, or declines so that the search goes on. */
type Pick<T> = (entries: Map<string, Entry<T>>, method: string) => Entry<T> | undefined;

function byMethod<T>(entries: Map<string, Entry<T>>, method: string): Entry<T> | undefined {
  return entries.get(method) ?? (method === "HEAD" ? entries.get("GET") : undefined) ?? entries.get("ALL");
}

function segmentsOf(parts: readonly Part[]): Part[][] {
  const segments: Part[][] = [[]];
  for (const part of parts) {
    if (part.type !== "text") segments.at(-1)?.push(part);
    else {
      for (const [index, value] of part.value.split("/").entries()) {
        if (index > 0) segments.push([]);
        if (value) segments.at(-1)?.push({ type: "text", value });
      }
    }
  }
  return segments.slice(1);
}

function decode<T>(text: string, name: string, match: Match<T>): string {
  if (!text.includes("%")) return text;
  try {
    const decoded = decodeURIComponent(text);
    if (decoded.includes(",")) match.escaped = { ...match.escaped, [name]: text };
    return decoded;
  } catch {
    match.undecodable = [...(match.undecodable ?? []), name];
    return text;
  }
}

export class Matcher<T> {
  readonly #root = new Node<T>();
  /** Paths without parameters, as they were declared. Most requests for them end here. */
  readonly #fixed = new Map<string, Node<T>>();
  readonly #sensitive: boolean;
  readonly #strict: boolean;

  constructor({ caseSensitive = false, strict = false }: MatchOptions) {
    this.#sensitive = caseSensitive;
    this.#strict = strict;
  }

  add(method: string, { tokens, variants, params }: ParsedPath, target: T): void {
    const isWhole = (segment: Part[]): boolean => segment.length < 2 && segment[0]?.type !== "wildcard";
    const segmented = variants.map(segmentsOf);
    const simple = variants.length === 1 && segmented[0]?.every(isWhole);
    const entry: Entry<T> = {
      target,
      names: params.map(({ name }) => name),
      exact: simple ? undefined : this.#expression(tokens, !this.#strict),
    };
    for (const [index, parts] of variants.entries()) {
      const node = this.#nodeFor(segmented[index] as Part[][]);
      node.entries ??= new Map();
      node.entries.set(method, entry);
      if (params.length === 0) this.#fixed.set(shapeOf(parts, true), node);
    }
  }

  find(method: string, path: string): Match<T> | undefined {
    const fixed = this.#fixed.get(path)?.entries;
    const values: string[] = [];
    const entry = (fixed && byMethod(fixed, method)) ?? this.#search(this.#root, path, 0, method, byMethod, values);
    if (!entry) return undefined;
    const match: Match<T> = { target: entry.target, params: {}, undecodable: undefined };
    if (entry.exact) {
      const groups = entry.exact.regexp.exec(path) ?? [];
      for (const [index, { name, type }] of entry.exact.keys.entries()) {
        const text = groups[index + 1];
        if (text === undefined) continue;
        match.params[name] =
          type === "wildcard" ? text.split("/").map((part) => decode(part, name, match)) : decode(text, name, match);
      }
    } else {
      for (let index = 0; index < values.length; index++) {
        const name = entry.names[index] as string;
        match.params[name] = decode(values[index] as string, name, match);
      }
    }
    return match;
  }

  /** The method of every route that matches a path. */
  methodsFor(path: string): string[] {
    const methods: string[] = [];
    const collect: Pick<T> = (entries) => void methods.push(...entries.keys());
    this.#search(this.#root, path, 0, "", collect, []);
    return methods;
  }

  /** `at` is the slash before the next segment, or the path's end. `values` gathers whole-segment parameters. */
  #search(
    node: Node<T>,
    path: string,
    at: number,
    method: string,
    pick: Pick<T>,
    values: string[],
  ): Entry<T> | undefined {
    if (at === path.length) return node.entries && pick(node.entries, method);
    const slash = path.indexOf("/", at + 1);
    const end = slash === -1 ? path.length : slash;
    const segment = path.slice(at + 1, end);
    let found: Entry<T> | undefined;

    const child =
      node.statics &&
      (node.statics.get(segment) ?? (this.#sensitive ? undefined : node.statics.get(segment.toLowerCase())));
    if (child) found = this.#search(child, path, end, method, pick, values);
    if (!found && at === path.length - 1 && !this.#strict && node.entries) found = pick(node.entries, method);
    for (let index = 0; !found && index < node.patterns.length; index++) {
      const edge = node.patterns[index] as Edge<T>;
      if (edge.regexp.test(segment)) found = this.#search(edge.node, path, end, method, pick, values);
    }
    if (!found && node.param && segment !== "") {
      values.push(segment);
      found = this.#search(node.param, path, end, method, pick, values);
      if (!found) values.pop();
    }
    for (let index = 0; !found && index < node.wildcards.length; index++) {
      const edge = node.wildcards[index] as Edge<T>;
      if (edge.node.entries && edge.regexp.test(path.slice(at + 1))) found = pick(edge.node.entries, method);
    }
    return found;
  }

  #nodeFor(segments: readonly Part[][]): Node<T> {
    let node = this.#root;
    for (const [index, segment] of segments.entries()) {
      if (segment.some(({ type }) => type === "wildcard")) {
        const rest = segments.slice(index).flatMap((later): Part[] => [{ type: "text", value: "/" }, ...later]);
        return this.#edge(node.wildcards, rest.slice(1), !this.#strict);
      }
      if (segment.every(({ type }) => type === "text")) {
        const key = shapeOf(segment, this.#sensitive);
        node.statics ??= new Map();
        if (!node.statics.has(key)) node.statics.set(key, new Node());
        node = node.statics.get(key) as Node<T>;
      } else if (segment.length === 1) node = node.param ??= new Node();
      else node = this.#edge(node.patterns, segment, false);
    }
    return node;
  }

  /** Edges with more fixed text come first, and ties go by shape, so that the order of declaration never decides. */
  #edge(edges: Edge<T>[], parts: Part[], trailing: boolean): Node<T> {
    const shape = shapeOf(parts, this.#sensitive);
    let edge = edges.find((other) => other.shape === shape);
    if (!edge) {
      const fixedLength = parts.reduce((sum, part) => sum + (part.type === "text" ? part.value.length : 0), 0);
      edge = { shape, fixedLength, regexp: this.#expression(parts, trailing).regexp, node: new Node() };
      edges.push(edge);
      edges.sort((a, b) => b.fixedLength - a.fixedLength || (a.shape < b.shape ? -1 : 1));
    }
    return edge.node;
  }

  #expression(tokens: Token[], trailing: boolean): ReturnType<typeof pathToRegexp> {
    return pathToRegexp(new TokenData(tokens), { sensitive: this.#sensitive, trailing });
  }
}
