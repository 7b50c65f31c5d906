import type { RequestHandler } from "express";
import type { AnyGuard } from "../define/guard.js";
import type { Prefix } from "../define/place.js";
import type { OpenApiFields } from "../define/response.js";
import type { AnyRoute } from "../define/route.js";
import type { AnyRouter } from "../define/router.js";
import type { Meta, Settings } from "../define/settings.js";
import type { AnyErrorKind } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import { Unauthorized } from "../errors/standard.js";
import type { Schema } from "../schema/types.js";
import { unique } from "../util/values.js";
import { leadingBody, type Media, mediaOf } from "./accepts.js";
import { DEFAULT_LIMITS, type ResolvedLimits, withLimits } from "./limits.js";
import type { ParsedPath } from "./path.js";
import { type DeclaredResponse, declaredResponses } from "./responses.js";

/** What a route has gathered from the options, its routers and itself. */
export interface Gathered {
  readonly guards: readonly AnyGuard[];
  readonly before: readonly RequestHandler[];
  readonly middleware: readonly RequestHandler[];
  /** Innermost first. */
  readonly mappers: readonly ErrorMapper[];
  readonly errors: readonly AnyErrorKind[];
  readonly meta: Meta;
  readonly tags: readonly string[];
  readonly isPublic: boolean;
  readonly hidden: boolean;
  readonly deprecated: boolean;
  /** `undefined` where neither the route nor a router says. */
  readonly accessLog: boolean | undefined;
  readonly limits: ResolvedLimits;
  readonly timeout: number | false;
  readonly etag: boolean;
  readonly accepts: Settings["accepts"];
  /** Outermost first. */
  readonly openapi: readonly OpenApiFields[];
  readonly parseQuery: Settings["parseQuery"];
  readonly bodyFirst: boolean;
  readonly logBody: boolean;
  /** The names that any layer keeps out of logged bodies. */
  readonly redact: readonly string[];
}

/** One route at one place in the tree. The router, the checks, OpenAPI and the command all read these. */
export interface ResolvedRoute extends Omit<Gathered, "accepts"> {
  readonly route: AnyRoute;
  readonly method: string;
  /** With its routers' prefixes. */
  readonly path: string;
  readonly parsed: ParsedPath;
  /** Its key in its router, unless that has a list. */
  readonly key: string | undefined;
  /** The guards, with the alternatives of each `anyOf` in its place. */
  readonly flatGuards: readonly AnyGuard[];
  /** The schemas for the body: the route's, then its guards'. */
  readonly bodies: readonly Schema[];
  readonly accepts: readonly Media[];
  /** What its providers may answer with, beside its own `responses`. */
  readonly answers: readonly DeclaredResponse[];
  readonly responses: readonly DeclaredResponse[];
}

export const NOTHING_GATHERED: Gathered = {
  guards: [],
  before: [],
  middleware: [],
  mappers: [],
  errors: [],
  meta: {},
  tags: [],
  isPublic: false,
  hidden: false,
  deprecated: false,
  accessLog: undefined,
  limits: DEFAULT_LIMITS,
  timeout: false,
  etag: false,
  accepts: undefined,
  openapi: [],
  parseQuery: undefined,
  bodyFirst: false,
  logBody: false,
  redact: [],
};

type AnyLayer = Omit<AnyRouter, "routes" | "prefix">;

function joined<T>(outer: readonly T[], inner: readonly T[] | undefined): readonly T[] {
  return inner?.length ? outer.concat(inner) : outer;
}

/** Adds one layer, from the outside in. */
export function gather(outer: Gathered, layer: AnyLayer): Gathered {
  return {
    guards: unique(joined(joined(outer.guards, layer.scope), layer.guards)),
    before: joined(outer.before, layer.before?.flat()),
    middleware: joined(outer.middleware, layer.middleware?.flat()),
    mappers: joined(layer.catch ?? [], outer.mappers),
    errors: joined(layer.errors ?? [], outer.errors),
    meta: layer.meta ? { ...outer.meta, ...layer.meta } : outer.meta,
    tags: unique(joined(outer.tags, layer.tags)),
    isPublic: layer.public ?? outer.isPublic,
    hidden: layer.hidden ?? outer.hidden,
    deprecated: layer.deprecated ?? outer.deprecated,
    accessLog: layer.accessLog ?? outer.accessLog,
    limits: withLimits(outer.limits, layer.limits),
    timeout: layer.timeout ?? outer.timeout,
    etag: layer.etag ?? outer.etag,
    accepts: layer.accepts ?? outer.accepts,
    openapi: layer.openapi ? [...outer.openapi, layer.openapi] : outer.openapi,
    parseQuery: layer.parseQuery ?? outer.parseQuery,
    bodyFirst: layer.bodyFirst ?? outer.bodyFirst,
    logBody: Boolean(layer.logBody ?? outer.logBody),
    redact: typeof layer.logBody === "object" ? [...outer.redact, ...layer.logBody.redact] : outer.redact,
  };
}

/** The kinds that a guard may refuse with. Whether it ever returns `false` cannot be seen, so that counts too. */
function refusalsOf(guard: AnyGuard): AnyErrorKind[] {
  const denials = guard.wraps ? [] : [guard.deny ?? Unauthorized, ...(guard.security ? [Unauthorized] : [])];
  return [...(guard.errors ?? []), ...denials];
}

export function withAlternatives(guard: AnyGuard): readonly AnyGuard[] {
  const members = guard.all ?? guard.alternatives;
  return members?.length ? members.flatMap(withAlternatives) : [guard];
}

export function resolveRoute(
  gathered: Gathered,
  place: Pick<ResolvedRoute, "route" | "path" | "parsed" | "key">,
): ResolvedRoute {
  const { route, path, parsed, key } = place;
  const guards = gathered.guards.filter((guard) => !guard.disabled);
  const flatGuards = guards.flatMap(withAlternatives);
  const bodies = unique([route, ...flatGuards].flatMap(({ body }) => body ?? []));
  const { before, middleware, mappers, tags, hidden, limits, timeout, etag, openapi, parseQuery } = gathered;
  const { bodyFirst, logBody, redact, deprecated, accessLog, isPublic } = gathered;
  // biome-ignore format: every field is named, since spreading so many takes V8's slow path
  return {
    route, path, parsed, key, before, middleware, mappers, tags, hidden, limits, timeout, etag, openapi, parseQuery,
    bodyFirst, logBody, redact, deprecated, accessLog, isPublic,
    method: route.method,
    guards,
    flatGuards,
    bodies,
    errors: unique([...gathered.errors, ...flatGuards.flatMap(refusalsOf), ...gathered.mappers.map(({ kind }) => kind)]),
    meta: Object.freeze(gathered.meta),
    accepts: mediaOf(gathered.accepts, leadingBody(bodies)),
    answers: guards.flatMap((guard) => (guard.wraps ? declaredResponses(guard) : [])),
    responses: declaredResponses(route),
  };
}

/** The prefixes from `scope.at` whose parameters a route or its guards read. */
export function prefixesOf({ route, flatGuards }: ResolvedRoute): Prefix[] {
  return unique([route, ...flatGuards].flatMap(({ at }) => at ?? []));
}

export function labelOf({ method, path }: { readonly method: string; readonly path: string }): string {
  return `${method} ${path}`;
}

export function guardName(guard: AnyGuard): string {
  return guard.name ?? (guard.wraps ? "provider" : "guard");
}
