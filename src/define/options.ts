import type { Request } from "express";
import type { Format } from "../errors/format.js";
import type { AnyErrorKind } from "../errors/kind.js";
import type { ErrorMapper } from "../errors/mapping.js";
import type { Logger } from "../report/logger.js";
import type { AnyGuard } from "./guard.js";
import type { Before, InOrderAmongThemselves, Unmet } from "./guard-order.js";
import type { Layer } from "./layer.js";
import type { OneOf } from "./mismatch.js";
import type { TreeNeeds } from "./router.js";

/** The request that a fault happened in. */
export interface FaultyRequest {
  readonly method: string;
  /** Without the query. */
  readonly path: string;
  /** The route's template, if one matched. */
  readonly route: string | undefined;
  readonly requestId: string;
  readonly status: number;
  readonly req: Request;
}

/** How failures are answered and requests are logged. `compile` and `fallback` both take these. */
export interface ReportOptions {
  /** `envelope`, or a format of your own. Default: RFC 9457 problem details. */
  readonly format?: Format;
  /** `mapError` rules, tried after those of routes and routers. */
  readonly catch?: readonly ErrorMapper[];
  /** Sends an unexpected error's message and stack. For development only. */
  readonly exposeErrors?: boolean;
  /** Called once for each fault, for error trackers. */
  readonly onError?: (error: unknown, request: FaultyRequest) => unknown;
  /** A pino instance (the default), a winston logger, any object with the four usual methods, or `false`. */
  readonly logger?: Logger | false;
  /** Logs one line for each request. Default `true` under `serve`, else `false`. */
  readonly accessLog?: boolean;
  /** Adds the parsed body to the access line. Keys that look secret are redacted, and so are those in `redact`. */
  readonly logBody?: boolean | { readonly redact: readonly string[] };
  /** Default: an incoming `X-Request-Id` of up to 128 plain characters, else a UUID. */
  readonly requestId?: boolean | ((req: Request) => string);
}

/** The options of `compile`. */
export interface CompileOptions<G = readonly AnyGuard[]> extends Layer, ReportOptions {
  /** What every `ctx` starts with: the singletons that the routes' scopes name. */
  readonly context?: object;
  /** Guards and providers for every route. They run first. */
  readonly guards?: G;
  /** Kinds that any route may answer with, from middleware, say. */
  readonly errors?: readonly AnyErrorKind[];
  /**
   * Refuses to start if a stranger can reach a route that lacks `public: true`. Each other route has to lie behind a
   * guard with `security` that is not `optional`, or behind an `anyOf` whose every alternative has one.
   */
  readonly requireAuth?: boolean;
  /** Hands failures to `next(error)`, for apps that keep their own error middleware. */
  readonly forwardErrors?: boolean;
  /** Makes `/Users` differ from `/users`. */
  readonly caseSensitive?: boolean;
  /** Makes `/users/` differ from `/users`. */
  readonly strict?: boolean;
}

/** `Needs` itself. The compiler's error for a missing key prints the type's arguments, and so shows `_Advice`. */
export type Context<_Advice, Needs> = { [K in keyof Needs]: Needs[K] };

type Advice = "Put the guard that adds it in front of the routes that need it, or give it in 'context'";

type Demanding<Needs, Options> = object extends Needs
  ? (Options & { readonly context?: Needs }) | undefined
  : Options & { readonly context: Context<Advice, Needs> };

/** The options for a tree. `context` is required when the tree, behind the guards `G`, needs anything. */
export type OptionsFor<T, G, More = unknown> = Demanding<
  Before<G, TreeNeeds<T>>,
  Omit<CompileOptions<InOrderAmongThemselves<G>>, "context"> & More
>;

/** A tree that is given without options: itself or, if it needs a context, a sentence that says so. */
export type Standalone<T> =
  object extends TreeNeeds<T>
    ? T
    : `These routes need '${OneOf<Unmet<object, TreeNeeds<T>>> & string}' in ctx: give { context } as the second argument, or put the guard that adds it in front`;
