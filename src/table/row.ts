import type { RequestHandler } from "express";
import type { AnyGuard } from "../define/guard.js";
import type { Prefix } from "../define/place.js";
import type { AnyRoute } from "../define/route.js";
import type { AnyRouter } from "../define/router.js";
import type { BodyType, Meta, Settings } from "../define/settings.js";
import type { AnyErrorKind } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import { Unauthorized } from "../errors/standard.js";
import { operation } from "../result/result.js";
import { alternativesOf, needsFile, takes, typesIn } from "../schema/inspect.js";
import { unique } from "../util/values.js";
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
  readonly hidden: boolean;
  readonly limits: ResolvedLimits;
  readonly timeout: number | false;
  readonly etag: boolean;
  readonly accepts: readonly BodyType[] | undefined;
  readonly parseQuery: Settings["parseQuery"];
}

/** One route at one place in the tree. The router, the checks, OpenAPI and the command all read these. */
export interface Row extends Gathered {
  readonly route: AnyRoute;
  readonly method: string;
  /** With its routers' prefixes. */
  readonly path: string;
  readonly parsed: ParsedPath;
  /** Its key in its router, unless that has a list. */
  readonly key: string | undefined;
  readonly accepts: readonly BodyType[];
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
  hidden: false,
  limits: DEFAULT_LIMITS,
  timeout: false,
  etag: false,
  accepts: undefined,
  parseQuery: undefined,
};

type AnyLayer = Omit<AnyRouter, "routes" | "prefix">;

/** Adds one layer, from the outside in. */
export function gather(outer: Gathered, layer: AnyLayer): Gathered {
  return {
    guards: unique([...outer.guards, ...(layer.scope ?? []), ...(layer.guards ?? [])]),
    before: [...outer.before, ...(layer.before ?? []).flat()],
    middleware: [...outer.middleware, ...(layer.middleware ?? []).flat()],
    mappers: [...(layer.catch ?? []), ...outer.mappers],
    errors: [...(layer.errors ?? []), ...outer.errors],
    meta: { ...outer.meta, ...layer.meta },
    tags: unique([...outer.tags, ...(layer.tags ?? [])]),
    hidden: layer.hidden ?? outer.hidden,
    limits: withLimits(outer.limits, layer.limits),
    timeout: layer.timeout ?? outer.timeout,
    etag: layer.etag ?? outer.etag,
    accepts: layer.accepts ?? outer.accepts,
    parseQuery: layer.parseQuery ?? outer.parseQuery,
  };
}

/** The kinds that a guard may refuse with. Whether it ever returns `false` cannot be seen, so that counts too. */
function refusalsOf(guard: AnyGuard): AnyErrorKind[] {
  const denials = guard.wraps ? [] : [guard.deny ?? Unauthorized, ...(guard.security ? [Unauthorized] : [])];
  return [...(guard.errors ?? []), ...denials];
}

function usualBodyTypes({ body }: AnyRoute): BodyType[] {
  // A schema that cannot be looked into is reported by the checks.
  if (!body || !operation(typesIn)(body).data?.has("file")) return ["json"];
  const carrier = takes(body, "file") ? "bytes" : "multipart";
  // A client that has no file to send has no reason to use anything but JSON.
  const isOnlyFile = alternativesOf(body).every((face) => takes(face, "file"));
  return isOnlyFile || needsFile(body) ? [carrier] : [carrier, "json"];
}

export function toRow(gathered: Gathered, place: Pick<Row, "route" | "path" | "parsed" | "key">): Row {
  const { route } = place;
  const guards = gathered.guards.filter((guard) => !guard.disabled);
  return {
    ...gathered,
    ...place,
    method: route.method,
    guards,
    errors: unique([...gathered.errors, ...guards.flatMap(refusalsOf), ...gathered.mappers.map(({ kind }) => kind)]),
    meta: Object.freeze(gathered.meta),
    accepts: gathered.accepts ?? usualBodyTypes(route),
    responses: declaredResponses(route),
  };
}

/** The prefixes from `scope.at` whose parameters a route or its guards read. */
export function prefixesOf({ route, guards }: Row): Prefix[] {
  return unique([route, ...guards].flatMap(({ at }) => at ?? []));
}

export function labelOf({ method, path }: { readonly method: string; readonly path: string }): string {
  return `${method} ${path}`;
}

export function guardName(guard: AnyGuard): string {
  return guard.name ?? (guard.wraps ? "provider" : "guard");
}
