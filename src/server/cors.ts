import type { Express, RequestHandler } from "express";
import { lazyRequire } from "../util/lazy-require.cjs";
import type { CorsOptions } from "./options.js";

/** What the client reads. A browser hides these from other origins. */
const EXPOSED = ["X-Request-Id", "Content-Disposition", "Reply-Type", "Retry-After", "ETag"];

/**
 * The `cors` package, with a short cut for what most servers do on every request: look an origin up in a list. The
 * package would merge its options and build its headers anew each time.
 */
function corsFor(given: CorsOptions): RequestHandler {
  const exposedHeaders = [EXPOSED, given.exposedHeaders ?? []].flat().join();
  const general = lazyRequire.cors()({ ...(given as object), exposedHeaders });
  const { origin: allowed, credentials } = given;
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
export function allowOrigins(app: Express, given: true | CorsOptions): void {
  app.use(corsFor(given === true ? {} : given));
  app.router.stack.unshift(...app.router.stack.splice(-1));
}
