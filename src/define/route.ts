import type { z } from "zod";
import type { AnyErrorKind, ErrorOf } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { Failure, Result } from "../result/result.js";
import type { Absent, In, Out, Schema } from "../schema/types.js";
import type { Awaitable } from "../util/awaitable.js";
import type { After, Guards, InOrder, TellsOf } from "./chain.js";
import type { Answering, CaughtBy, MappedBy, Unwrapped } from "./failure.js";
import type { AnyGuard } from "./guard.js";
import type { HandlerInput } from "./input.js";
import type { ParamNames, PathParams } from "./path.js";
import type { Answers, Expected, ResponseSpec, ResponseSpecs } from "./response.js";
import type { Layer } from "./settings.js";

/** The methods that Node knows, and `ALL`. */
// biome-ignore format: a table
export type Method =
  | "GET" | "POST" | "PUT" | "PATCH" | "DELETE" | "HEAD" | "OPTIONS" | "ALL"
  | "ACL" | "BIND" | "CHECKOUT" | "CONNECT" | "COPY" | "LINK" | "LOCK" | "M-SEARCH" | "MERGE" | "MKACTIVITY"
  | "MKCALENDAR" | "MKCOL" | "MOVE" | "NOTIFY" | "PROPFIND" | "PROPPATCH" | "PURGE" | "QUERY" | "REBIND" | "REPORT"
  | "SEARCH" | "SOURCE" | "SUBSCRIBE" | "TRACE" | "UNBIND" | "UNLINK" | "UNLOCK" | "UNSUBSCRIBE";

/** The fields of a route that no type depends on. */
interface RouteOptions extends Layer {
  readonly summary?: string;
  readonly description?: string;
  /** Added to its routers' tags. */
  readonly tags?: readonly string[];
  /** Defaults to the route's key in its router. */
  readonly operationId?: string;
  readonly deprecated?: boolean;
  /** Leaves the route out of OpenAPI. */
  readonly hidden?: boolean;
}

/** A route with its types erased. A bare literal of this shape is a route too. */
export interface AnyRoute extends RouteOptions {
  readonly method: string;
  readonly path: string;
  readonly params?: z.ZodType;
  readonly query?: z.ZodType;
  readonly headers?: z.ZodType;
  readonly cookies?: z.ZodType;
  readonly body?: z.ZodType;
  readonly response?: ResponseSpec;
  readonly status?: number;
  readonly responses?: ResponseSpecs;
  readonly errors?: readonly AnyErrorKind[];
  readonly catch?: readonly ErrorMapper[];
  readonly guards?: readonly AnyGuard[];
  /** Its scope's guards. They are kept apart from `guards` so that overriding that in a spread cannot drop them. */
  readonly scope?: readonly AnyGuard[];
  readonly handler: (input: HandlerInput) => Awaitable<Result<unknown, unknown>>;
}

/**
 * A finished route. It keeps resolved types rather than schemas: what it `Needs` from `compile`'s context,
 * the `Input` that callers send, the `Output` that they get, and the errors that it `Tells` them of.
 */
export interface Route<in Needs, M extends string, Path extends string, Input, Output, Tells> extends AnyRoute {
  readonly method: M;
  readonly path: Path;
  /** Types only. */
  readonly "~"?: {
    readonly needs: (ctx: Needs) => void;
    readonly input: Input;
    readonly output: Output;
    readonly tells: Tells;
  };
}

type KeysOf<T> = T extends unknown ? keyof T : never;
type Unnamed<Path, Params extends Schema> =
  unknown extends In<Params> ? never : Exclude<ParamNames<Path>, KeysOf<In<Params>>>;

type Naming<Path, Params extends Schema> = [Unnamed<Path, Params>] extends [never]
  ? Params
  : `The path has the parameter '${Unnamed<Path, Params>}', which this schema lacks`;

interface RouteDefinition<M, Path, Params, Query, Headers, Cookies, Body, Spec, Status, Specs, Kind, Mapper, G, Handler>
  extends RouteOptions {
  readonly "~"?: "This is a finished route: put the spread literal in a router as it is, without route()";
  readonly method: M;
  /** Express 5 syntax: `/:id`, `/:name.:ext`, `/*rest`, `{/:optional}`. */
  readonly path: Path;
  /** Without it, the path's parameters are strings. It may also name those of its routers' prefixes. */
  readonly params?: Params;
  readonly query?: Query;
  /** Names match in any case. */
  readonly headers?: Headers;
  readonly cookies?: Cookies;
  readonly body?: Body;
  /** A schema that checks and strips the data, a `content.*` declaration, or `{ body, headers }`. */
  readonly response?: Spec;
  /** The status of a success. Default 200, or 204 without data. */
  readonly status?: Status;
  /** Several successes by status, in place of `response` and `status`. */
  readonly responses?: Specs;
  /** The kinds that the handler may fail with. */
  readonly errors?: readonly Kind[];
  /** `mapError` rules that turn other failures into kinds. */
  readonly catch?: readonly Mapper[];
  /** Guards and providers. They run in order, after the scope's. */
  readonly guards?: G;
  readonly handler: Handler;
}

/** Defines a route whose scope has `Deps` from `compile`, has made `Ctx` of them, and `Tells` of its guards' errors. */
export type DefineRoute<Deps, Ctx, Tells> = <
  const M extends Method,
  const Path extends string,
  Returned extends Awaitable<Expected<Spec, Status, Specs> | Failure<unknown> | Unwrapped>,
  Params extends Schema = Schema<PathParams<Path>, PathParams<Path>>,
  Query extends Schema = Absent,
  Headers extends Schema = Absent,
  Cookies extends Schema = Absent,
  Body extends Schema = Absent,
  Spec extends ResponseSpec | undefined = undefined,
  const Status extends number | undefined = undefined,
  Specs extends ResponseSpecs | undefined = undefined,
  Kind extends AnyErrorKind = never,
  Mapper extends ErrorMapper = never,
  const G extends Guards<Ctx> = readonly [],
>(
  definition: RouteDefinition<
    M,
    Path,
    Naming<Path, Params>,
    Query,
    Headers,
    Cookies,
    M extends "GET" | "HEAD" ? "A GET or HEAD request has no body: use 'query'" : Body,
    Spec,
    Status,
    Specs,
    Kind,
    Mapper,
    InOrder<Ctx, G>,
    (
      input: HandlerInput<After<Ctx, G>, Out<Params>, Out<Query>, Out<Headers>, Out<Cookies>, Out<Body>>,
    ) => Answering<Returned, Tells | TellsOf<G[number]> | ErrorOf<Kind> | MappedBy<Mapper> | CaughtBy<Mapper>>
  >,
) => Route<
  Deps,
  M,
  Path,
  { params: In<Params>; query: In<Query>; headers: In<Headers>; cookies: In<Cookies>; body: In<Body> },
  Answers<Spec, Status, Specs, Returned>,
  Tells | TellsOf<G[number]> | ErrorOf<Kind> | MappedBy<Mapper>
>;
