import type { RequestHandler } from "express";
import type { Meta, Settings } from "./settings.js";

/** Plain Express middleware. A list stands for its members. */
export type Middleware = RequestHandler | readonly RequestHandler[];

/** What a route, a router and `compile` all take, beside their guards and errors. */
export interface Layer extends Settings {
  /** Express middleware that runs before the guards, and for CORS preflights. `next("route")` passes on to the app. */
  readonly before?: readonly Middleware[];
  /** Express middleware that runs after the guards, before the body is read, unless a guard or `bodyFirst` has read it. */
  readonly middleware?: readonly Middleware[];
  /** Reads a declared body before `middleware`, which finds it in `req.body` and may change it. Default `false`. */
  readonly bodyFirst?: boolean;
  /** Adds the parsed body to the access line. Keys that look secret are redacted, as are those in any layer's `redact`. */
  readonly logBody?: boolean | { readonly redact: readonly string[] };
  /** Free data for guards. A route's keys override its routers'. */
  readonly meta?: Meta;
}
