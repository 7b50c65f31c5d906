import { parse, pathToRegexp, type Token } from "path-to-regexp";
import type { Report } from "./problems.js";

/** A token that is not an optional group. */
export type Part = Exclude<Token, { type: "group" }>;

export interface PathParam {
  readonly name: string;
  readonly wildcard: boolean;
  readonly optional: boolean;
}

export interface ParsedPath {
  readonly tokens: Token[];
  /** The path with each choice of its optional groups, in the order that Express tries them. */
  readonly variants: readonly (readonly Part[])[];
  readonly params: readonly PathParam[];
}

/** Clients percent-encode these, so that is how they have to be matched. */
function encodeUnsafe(text: string): string {
  return text.replace(/[^\x21-\x7e]+/g, encodeURIComponent);
}

function expand(tokens: readonly Token[]): (readonly Part[])[] {
  if (tokens.every((token) => token.type !== "group")) return [tokens];
  return tokens.reduce<Part[][]>(
    (heads, token) => {
      const tails = token.type === "group" ? [...expand(token.tokens), []] : [[token]];
      return heads.flatMap((head) => tails.map((tail) => [...head, ...tail]));
    },
    [[]],
  );
}

function paramsOf(tokens: readonly Token[], optional: boolean): PathParam[] {
  return tokens.flatMap((token) => {
    if (token.type === "group") return paramsOf(token.tokens, true);
    return token.type === "text" ? [] : [{ name: token.name, wildcard: token.type === "wildcard", optional }];
  });
}

/** The Express 5 spelling of a path in Express 4's syntax, and advice where there is none. */
function express4Fix(path: string): string | undefined {
  const modern = path
    .replace(/([/.]):(\w+)\?/g, "{$1:$2}")
    .replace(/\/:(\w+)\*(?!\w)/g, "{/*$1}")
    .replace(/\/:(\w+)\+/g, "/*$1")
    .replace(/\(\.\*\)|\*(?![\p{ID_Start}$_"])/gu, "*path");
  if (/[()[\]]/.test(modern)) return 'Paths hold no regular expressions: check the value in "params" instead.';
  return modern === path ? undefined : `Write ${modern}`;
}

/** Segments that are each a word or a parameter. Nothing can be wrong with those. */
const ORDINARY = /^(?:\/(?:[\w.-]+|:[a-z_]\w*))*\/?$/i;

/** Reports what is wrong with one route's path or one router's prefix. */
export function checkPath(path: string, report: Report): boolean {
  if (ORDINARY.test(path)) return true;
  try {
    const { tokens } = parse(path);
    if (tokens.some((token) => token.type !== "text")) pathToRegexp(path);
    const astray = expand(tokens).some(([first]) => first && !(first.type === "text" && first.value.startsWith("/")));
    if (astray) report("invalid_path", `${path} does not start with "/".`, `Write /${path}`);
    return !astray;
  } catch (error) {
    const fix = express4Fix(path);
    const cause = (error as Error).message.replace(/; visit .*/, "");
    if (fix) report("express4_path", `${path} is in Express 4's syntax.`, fix);
    else report("invalid_path", `${cause}.`, 'Use /text, /:name, /*name and {optional}. Escape other signs with "\\".');
    return false;
  }
}

export function parsePath(path: string, strict: boolean): ParsedPath {
  const { tokens } = parse(strict ? path : path.replace(/(?<=.)\/+$/, ""), { encodePath: encodeUnsafe });
  return { tokens, variants: expand(tokens), params: paramsOf(tokens, false) };
}

/** The names of the parameters in a path on its own. One that cannot be parsed has none, and `checkPath` reports it. */
export function paramNames(path: string): string[] {
  try {
    return paramsOf(parse(path).tokens, false).map(({ name }) => name);
  } catch {
    return [];
  }
}

/** The same text for two runs of parts that match the same requests. */
export function shapeOf(parts: readonly Part[], caseSensitive: boolean): string {
  const shape = parts.map((part) => (part.type === "text" ? part.value : `\0${part.type}\0`)).join("");
  return caseSensitive ? shape : shape.toLowerCase();
}
