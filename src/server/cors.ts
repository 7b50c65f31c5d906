import { METHODS } from "node:http";
import type { CorsOptions as PackageOptions } from "cors";
import type { Express, RequestHandler } from "express";
import { fieldsOf } from "../schema/inspect.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import { fireAndForget } from "../util/awaitable.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import { unique } from "../util/values.js";
import { namesIn } from "./check-cors.js";
import type { CorsOptions } from "./options.js";

type Origin = PackageOptions["origin"];

/** What the client reads. A browser hides these from other origins. */
const EXPOSED = ["X-Request-Id", "Content-Disposition", "Reply-Type", "Retry-After", "ETag"];
/** A browser always shows these, and never a cookie. */
const NOT_LISTED = /^(cache-control|content-(language|length|type)|expires|last-modified|pragma|set-cookie)$/i;
const USUAL_METHODS = ["GET", "HEAD", "PUT", "PATCH", "POST", "DELETE"];

function exposedBy(rows: readonly ResolvedRoute[], given: CorsOptions["exposedHeaders"]): string {
  const declared = unique(
    rows.flatMap((row) => [...row.responses, ...row.answers, ...row.errors].flatMap(({ headers }) => headers ?? [])),
  )
    .flatMap((schema) => [...(fieldsOf(schema)?.named.keys() ?? [])])
    .filter((name) => !NOT_LISTED.test(name));
  const names = [...EXPOSED, ...namesIn(given), ...declared];
  return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()].join();
}

/** Browsers compare methods by case, and take `*` literally where there are credentials. */
function methodsOf(rows: readonly ResolvedRoute[], given: CorsOptions["methods"] = "*"): string[] {
  const names = namesIn(given).map((name) => name.toUpperCase());
  if (!names.includes("*")) return names;
  return unique([
    ...USUAL_METHODS,
    ...names,
    ...rows.flatMap(({ method }) => (method === "ALL" ? METHODS : method)),
  ]).filter((name) => name !== "*");
}

/** The origin in a form in which the `cors` package does what it seems to say. */
function originOf({ origin, credentials }: CorsOptions): Origin {
  if (typeof origin === "function") {
    // A rejection would end the process.
    return (asking, decide) => fireAndForget(() => origin(asking, decide), decide as (error: unknown) => void);
  }
  const list = [origin].flat(2);
  // Beside credentials `*` allows nobody, so the others in the list have to stay.
  if (list.includes("*") && !credentials) return "*";
  // The package takes a function in a list for a yes. And under `g` or `y` a RegExp goes on from its last match.
  const usable = list.filter((one) => typeof one !== "function") as (string | RegExp)[];
  const stateful = list.filter((one) => one instanceof RegExp).filter(({ global, sticky }) => global || sticky);
  if (usable.length === list.length && stateful.length === 0) return origin as Origin;
  return (_asking, decide) => {
    for (const pattern of stateful) pattern.lastIndex = 0;
    decide(null, usable);
  };
}

/**
 * The `cors` package, with a short cut for what most servers do on every request: look an origin up in a list. The
 * package would merge its options and build its headers anew each time.
 */
function corsFor(given: CorsOptions, rows: readonly ResolvedRoute[]): RequestHandler {
  const exposedHeaders = exposedBy(rows, given.exposedHeaders);
  const allowed = "origin" in given ? originOf(given) : "*";
  const general = lazyRequire.cors()({
    ...(given as object),
    origin: allowed,
    methods: methodsOf(rows, given.methods),
    exposedHeaders,
    // To a browser `*` leaves out `Authorization`. With none given, the package allows whichever are asked for.
    ...(namesIn(given.allowedHeaders).includes("*") && { allowedHeaders: undefined }),
  });
  const { credentials } = given;
  if (!Array.isArray(allowed)) return general;
  return function corsMiddleware(req, res, next) {
    const { origin } = req.headers;
    const isListed = origin ? allowed.includes(origin) : false;
    if (!isListed || req.method === "OPTIONS" || res.hasHeader("vary")) return general(req, res, next);
    res.setHeader("Access-Control-Allow-Origin", origin as string);
    res.setHeader("Vary", "Origin");
    if (credentials) res.setHeader("Access-Control-Allow-Credentials", "true");
    res.setHeader("Access-Control-Expose-Headers", exposedHeaders);
    next();
  };
}

/** CORS goes in front of everything, an adopted app's own routes included. */
export function allowOrigins(app: Express, given: true | CorsOptions, rows: readonly ResolvedRoute[]): void {
  app.use(corsFor(given === true ? {} : given, rows));
  app.router.stack.unshift(...app.router.stack.splice(-1));
}
