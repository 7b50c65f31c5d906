// Where a scope's routes lie: its prefixes, and their parameters.
import type { In, Schema, Sent, SomeSchema } from "../schema/types.js";
import type { Flatten, KeysOf, Takes } from "../util/types.js";
import { type JoinedPath, joinPaths, type ParamNames } from "./path.js";

/** One call of `scope.at`. */
export interface Prefix {
  readonly path: string;
  /** The schema of this path's own parameters. */
  readonly params?: Schema | undefined;
}

/** A scope's whole prefix, with its parameters as handlers get them, and as callers send them. */
export interface Place<Path extends string, Params, SentParams> {
  readonly path: Path;
  readonly params: Params;
  readonly sent: SentParams;
}

export type AnyPlace = Place<string, unknown, unknown>;

/** The place of a scope without a prefix. */
export type Root = Place<"", unknown, unknown>;

export type PathAt<Prefix extends string, Path extends string> = Prefix extends "" ? Path : JoinedPath<Prefix, Path>;

/** A prefix's parameters together with `Own`. A schema that turns its parameters into one value gives only that. */
export type ParamsAt<Outer, Own> = unknown extends Outer
  ? Own
  : Own extends undefined
    ? Outer
    : Own extends object
      ? Flatten<Omit<Outer, keyof Own> & Own>
      : Own;

/** Takes the schema, or a sentence if it lacks one of the path's parameters. */
export type CheckParams<Path, Params extends SomeSchema> =
  ParamNames<Path> extends keyof Sent<Params>
    ? Takes<Params>
    : unknown extends In<Params>
      ? Takes<Params>
      : ParamNames<Path> extends KeysOf<Sent<Params>>
        ? Takes<Params>
        : Takes<`The path has the parameter '${Exclude<ParamNames<Path>, KeysOf<Sent<Params>>>}', which this schema lacks`>;

export function wholePrefix(at: readonly Prefix[]): string {
  return at.map(({ path }) => String(path).replace(/\/+$/, "")).join("");
}

/** A path that is wrong stays as it is, for the start-up checks to name. */
export function pathAt(at: readonly Prefix[], path: string): string {
  return at.length > 0 && typeof path === "string" && /^($|[/{])/.test(path) ? joinPaths(wholePrefix(at), path) : path;
}
