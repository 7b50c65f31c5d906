import type { z } from "zod";
import type { AnyErrorKind, ErrorOf } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { Result } from "../result/result.js";
import type { Absent, Parsed, Schema, Sent, SomeSchema, TakingItsOutput } from "../schema/types.js";
import type { Awaitable } from "../util/awaitable.js";
import type { CaughtBy, MappedBy } from "./failure.js";
import type { Having, ResponseSoFar, RouteFields, RouteOptions, SomeResponse } from "./fields.js";
import type { AnyGuard } from "./guard.js";
import type { After, Guards, InOrder } from "./guard-order.js";
import type { CheckHandler, GivenHandler, UsualFailure } from "./handler.js";
import type { DeclaredBy } from "./inferred.js";
import type { HandlerInput } from "./input.js";
import type { Layer } from "./layer.js";
import type { Method } from "./method.js";
import type { PathParams } from "./path.js";
import type { AnyPlace, ParamsAt, PathAt, Prefix, Root } from "./place.js";
import type { AllowedSuccess, Answers, ResponseSpec, ResponseSpecs, Unacceptable, UsualSuccess } from "./response.js";

/** A route with its types erased. A bare literal of this shape is a route too. */
export interface AnyRoute extends RouteOptions, Layer {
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
  /** Its scope's prefixes, whose parameters the handler gets. */
  readonly at?: readonly Prefix[];
  /** The contract that it was made from. */
  readonly implements?: object;
  readonly handler: (input: HandlerInput) => Awaitable<Result<unknown, unknown>>;
}

/**
 * A finished route. It keeps resolved types rather than schemas: what it `Needs` from `compile`'s context,
 * the `Input` that callers send, the `Output` that they get, and the errors that it has `Declared`.
 */
export interface Route<in Needs, M extends string, Path extends string, Input, Output, Declared> extends AnyRoute {
  readonly method: M;
  readonly path: Path;
  /** Types only. */
  readonly "~"?: {
    readonly needs: (ctx: Needs) => void;
    readonly input: Input;
    readonly output: Output;
    readonly tells: Declared;
  };
}

/** What a scope has made `ctx`, the errors of its guards, and its prefix. */
export interface ScopeTypes<Ctx = unknown, Declared = unknown, At extends AnyPlace = AnyPlace> {
  readonly ctx: Ctx;
  readonly declared: Declared;
  readonly at: At;
}

interface RouteDefinition<
  S extends ScopeTypes,
  Keys,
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
  Mapper,
  G extends readonly unknown[],
  Needs,
  Returned,
  Data,
> extends RouteFields<M, Path, Params, Query, Headers, Cookies, Body, Spec, Status, Specs, Kind, Data>,
    Layer {
  readonly "~"?: "This is a finished route: put the spread literal in a router as it is, without route()";
  /** `mapError` rules that turn other failures into kinds. */
  readonly catch?: readonly Mapper[];
  /** Guards and providers. They run in order, after the scope's. */
  readonly guards?: InOrder<S["ctx"], G>;
  /** Returns `ok()`, `fail()` or a `reply`, or a promise of one. */
  readonly handler:
    | CheckHandler<
        RouteTerms<S, Keys, Path, Params, Query, Headers, Cookies, Body, Spec, Status, Specs, Kind, Mapper, G>,
        Needs,
        Returned
      >["type"]
    // This is `InferOnly`, spelled out because the alias costs the compiler more.
    | (M extends string ? never : GivenHandler<Needs, Returned>);
}

/**
 * What a route's handler gets and may return. The compiler keeps an interface's fields once it has worked them out.
 *
 * `Keys` are the fields that the route has. While the compiler types a wrapper around the handler, the type parameter
 * of a missing field is a `never` that stops inference from any type that holds it. So `input` asks `Keys` first.
 */
export interface RouteTerms<
  S extends ScopeTypes,
  Keys,
  Path,
  Params,
  Query,
  Headers,
  Cookies,
  Body,
  Spec,
  Status,
  Specs,
  Kind,
  Mapper,
  G extends readonly unknown[],
> {
  readonly input: HandlerInput<
    "guards" extends Keys ? After<S["ctx"], G> : S["ctx"],
    ParamsAt<S["at"]["params"], "params" extends Keys ? Parsed<Params> : PathParams<Path>>,
    "query" extends Keys ? Parsed<Query> : undefined,
    "headers" extends Keys ? Parsed<Headers> : undefined,
    "cookies" extends Keys ? Parsed<Cookies> : undefined,
    "body" extends Keys ? Parsed<Body> : undefined
  >;
  readonly usual: UsualSuccess<Keys, Spec, Status, Specs> | UsualFailure<S["declared"], Kind>;
  readonly success: AllowedSuccess<Spec, Status, Specs>;
  readonly errors: RouteErrors<S["declared"], G, Kind, Mapper> | CaughtBy<Mapper>;
}

/** What callers send. */
export type RouteInput<
  Outer,
  Keys,
  Path,
  Params extends SomeSchema,
  Query extends SomeSchema,
  Headers extends SomeSchema,
  Cookies extends SomeSchema,
  Body extends SomeSchema,
> = Keys[] extends unknown
  ? {
      params: ParamsAt<Outer, "params" extends Keys ? Sent<Params> : PathParams<Path>>;
      query: Sent<Query>;
      headers: Sent<Headers>;
      cookies: Sent<Cookies>;
      body: Sent<Body>;
    }
  : never;

/** The branch is there so that routes with the same arguments share the work. */
export type RouteErrors<Declared, G extends readonly unknown[], Kind, Mapper> = G extends unknown
  ? Declared | DeclaredBy<G[number]> | ErrorOf<Kind> | MappedBy<Mapper>
  : never;

/**
 * Defines a route whose scope has `Deps` from `compile`, has made `Ctx` of them, and has `Declared` its guards' errors.
 * `S` is never given: as a parameter, it is worked out once for the scope rather than for each route.
 */
export type DefineRoute<
  Deps,
  Ctx,
  Declared,
  At extends AnyPlace = Root,
  S extends ScopeTypes = ScopeTypes<Ctx, Declared, At>,
> = <
  Keys extends keyof AnyRoute | "~",
  const M extends Method,
  const Path extends string,
  Returned = never,
  Needs = unknown,
  Params extends SomeSchema = Schema<PathParams<Path>, PathParams<Path>>,
  Query extends SomeSchema = Absent,
  Headers extends SomeSchema = Absent,
  Cookies extends SomeSchema = Absent,
  Body extends SomeSchema = Absent,
  Data = never,
  Spec extends SomeResponse<Data> | undefined = ResponseSoFar<Data>,
  const Status extends number | undefined = undefined,
  Specs extends ResponseSpecs | undefined = undefined,
  Kind extends AnyErrorKind = never,
  Mapper extends ErrorMapper = never,
  const G extends Guards<Ctx> = readonly [],
>(
  definition: Having<Keys> &
    RouteDefinition<
      S,
      Keys,
      M,
      Path,
      Params,
      Query,
      Headers,
      Cookies,
      Body,
      Spec,
      Status,
      Specs,
      Kind,
      Mapper,
      G,
      Needs,
      Returned,
      Data
    >,
) => Route<
  Deps,
  M,
  PathAt<At["path"], Path>,
  RouteInput<At["sent"], Keys, Path, Params, TakingItsOutput<Query>, Headers, Cookies, TakingItsOutput<Body>>,
  Answers<Spec, Status, Specs, Returned>,
  RouteErrors<Declared, G, Kind, Mapper> | Unacceptable<Spec, Specs>
>;
