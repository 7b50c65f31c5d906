// Joins paths, and reads parameter names out of one in types. That follows path-to-regexp's grammar.
import type { Flatten, Takes } from "../util/types.js";

type Delimiter = "." | "-" | "{" | "}" | ":" | "*" | "," | "@" | "~" | "=" | ";" | "&" | "%" | "\\" | "'" | " " | "|";

/** Splits the text after `:` or `*` into the name and what follows. Most names fill their segment. */
type Name<Text extends string> = Text extends `"${infer Quoted}"${infer Rest}`
  ? [Quoted, Rest]
  : Text extends `${infer Segment}/${infer Rest}`
    ? NameIn<Segment, `/${Rest}`>
    : NameIn<Text, "">;

type NameIn<Segment extends string, Rest extends string> = Segment extends `${string}${Delimiter}${string}`
  ? NameByLetter<Segment, "", Rest>
  : [Segment, Rest];

type NameByLetter<Text, Done extends string, Rest extends string> = Text extends `${infer Letter}${infer More}`
  ? Letter extends Delimiter
    ? [Done, `${Text}${Rest}`]
    : NameByLetter<More, `${Done}${Letter}`, Rest>
  : [Done, Rest];

type NamesAfter<Path, Mark extends string, Found = never> = Path extends `${infer Before}${Mark}${infer After}`
  ? Before extends `${string}\\`
    ? NamesAfter<After, Mark, Found>
    : Name<After> extends [infer First, infer Rest]
      ? NamesAfter<Rest, Mark, Found | Exclude<First, "">>
      : never
  : Found;

/** The path without its optional groups, innermost first. */
type WithoutGroups<Path> = Path extends `${infer Head}}${infer Tail}`
  ? WithoutGroups<`${BeforeLastBrace<Head>}${Tail}`>
  : Path;

type BeforeLastBrace<Text> = Text extends `${infer Head}{${infer Tail}`
  ? Tail extends `${string}{${string}`
    ? `${Head}{${BeforeLastBrace<Tail>}`
    : Head
  : Text & string;

/** The names of a path's parameters and wildcards. */
export type ParamNames<Path> = (Path extends `${string}${"*" | "\\"}${string}`
  ? NamesAfter<Path, ":"> | NamesAfter<Path, "*">
  : Path extends `${string}:${infer Rest}`
    ? NamesFrom<Rest>
    : never) &
  string;

/** In an interface, the compiler does not go through the alternatives again for each path. */
interface MoreThanAName {
  readonly type: "" | `${string}${Delimiter | "/" | '"'}${string}`;
}

/** The names in what follows a colon. Most often that is one name and nothing else. */
type NamesFrom<Rest extends string> = Takes<Rest> extends MoreThanAName ? NamesAfter<`:${Rest}`, ":"> : Rest;

type ParamValue<Path, Key> = Key extends NamesAfter<Path, "*"> ? string[] : string;

/** The parameters of a path, as they are without a schema: strings, or segments for a wildcard. */
export type PathParams<Path> = string extends Path
  ? Record<string, string | string[] | undefined>
  : Path extends `${string}{${string}`
    ? Flatten<
        { [K in ParamNames<WithoutGroups<Path>>]: ParamValue<Path, K> } & {
          [K in Exclude<ParamNames<Path>, ParamNames<WithoutGroups<Path>>>]?: ParamValue<Path, K>;
        }
      >
    : { [K in ParamNames<Path>]: ParamValue<Path, K> };

export type WithoutEndSlash<Path> = Path extends `${infer Rest}/` ? Rest : Path;

/** A route's `/` adds nothing to its router's path. */
export type JoinedPath<Prefix extends string, Path extends string> = Path extends "/" | ""
  ? Prefix extends ""
    ? "/"
    : Prefix
  : `${Prefix}${Path}`;

/** A child's `/` is its router's own path. */
export function joinPaths(prefix: string, path: string): string {
  const base = prefix.replace(/\/+$/, "");
  return (path === "/" ? base : base + path) || "/";
}
