// The fields that a route and a contract share. Browsers' code imports this.
import type { Schema, SomeSchema } from "../schema/types.js";
import type { Content } from "./content.js";
import type { CheckParams } from "./place.js";
import type { DetailedResponse, OpenApiFields } from "./response.js";
import type { Meta, Settings } from "./settings.js";

/** The fields of a route or a contract that no type depends on. */
export interface RouteOptions extends Settings {
  /** Tells `requireAuth` that the route is meant for strangers. Its guards still run. `false` undoes a router's `true`. */
  readonly public?: boolean;
  readonly summary?: string;
  readonly description?: string;
  /** Added to its routers' tags. */
  readonly tags?: readonly string[];
  /** Defaults to the route's key in its router. */
  readonly operationId?: string;
  readonly deprecated?: boolean;
  /** Leaves the route out of OpenAPI. */
  readonly hidden?: boolean;
  /** Merged into its operation in the document, after its routers'. */
  readonly openapi?: OpenApiFields;
  /** Free data for guards. A route's keys override its routers'. */
  readonly meta?: Meta;
}

/** As an interface, its members are worked out only for a route that has a list. */
interface SomeEntries<Data> extends ReadonlyArray<SomeSchema | Content | DetailedResponse<Data>> {}

export type SomeResponse<Data = never> = SomeSchema | Content | DetailedResponse<Data> | SomeEntries<Data>;

/** Stands for a `response` until the compiler has typed the functions in its `as`, which it does from its body's `Data`. */
export type ResponseSoFar<Data> = [Data] extends [never]
  ? undefined
  : (DetailedResponse<Data> & { readonly body: Data & Schema }) | SomeEntries<Data>;

/** The compiler infers an object's `Keys` from this. */
export type Having<Keys extends PropertyKey> = { readonly [K in Keys]?: unknown };

/**
 * The compiler works out a field's type only where that field is given, so the checks are written inside.
 * `M` is always a string. The other branch is there to infer from, as `InferOnly` is, at half the cost.
 */
export interface RouteFields<
  M,
  Path,
  Params extends SomeSchema,
  Query,
  Headers,
  Cookies,
  Body,
  Spec,
  Status,
  Specs,
  Kind,
  Data = never,
> extends RouteOptions {
  readonly method: M;
  /** Express 5 syntax: `/:id`, `/:name.:ext`, `/*rest`, `{/:optional}`. Non-ASCII text matches its encoded form. */
  readonly path: Path;
  /** Without it, the path's parameters are strings. It may also name those of its routers' prefixes. */
  readonly params?: M extends string ? CheckParams<Path, Params>["type"] : CheckParams<Path, Params>["type"] | Params;
  /**
   * Text is converted for its schema: for a pipe's first, or for the one after `z.preprocess`. Spaces around numbers
   * are ignored, a list's indexes have no gaps, and in `a[][b]` a repeated key starts the next item.
   */
  readonly query?: Query;
  /** Names match in any case. */
  readonly headers?: Headers;
  readonly cookies?: Cookies;
  readonly body?: M extends "GET" | "HEAD" ? "A GET or HEAD request has no body: use 'query'" : Body;
  /**
   * A schema that checks and strips the data, a `content.*` declaration, or `{ body, headers, as }`.
   * A list of them, each of another media type, lets the handler choose.
   */
  readonly response?: M extends string
    ? Spec
    : Spec | { readonly body: Data } | readonly { readonly body: Data | Content }[];
  /** The status of a success. Default 200, or 204 without data. */
  readonly status?: Status;
  /** Several successes by status, in place of `response` and `status`. */
  readonly responses?: Specs;
  /** The kinds that the handler may fail with. */
  readonly errors?: readonly Kind[];
}
