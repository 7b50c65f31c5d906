import type { Request } from "express";
import type { AnyGuard, Guard } from "../define/guard.js";
import type { GuardInput } from "../define/input.js";
import type { ApiError } from "../errors/kind.js";
import { Forbidden } from "../errors/standard.js";
import { fail } from "../result/result.js";
import { describe } from "../util/values.js";

interface CsrfOptions {
  /** Other origins whose pages may send unsafe requests, each in full: `https://app.example.com`. */
  readonly trustedOrigins?: readonly string[];
}

const SAFE = ["GET", "HEAD", "OPTIONS", "QUERY"];
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^\s/\\*@?#,]+$/i;

/** An origin as browsers spell it. Those of apps and extensions, such as `capacitor://localhost`, have no URL origin. */
function spelled(origin: unknown): string {
  if (typeof origin !== "string" || !ORIGIN.test(origin) || !URL.canParse(origin)) {
    throw new TypeError(
      `csrf(): ${describe(origin)} is not an origin. Give a scheme and a host, as in "https://app.example.com".`,
    );
  }
  return /^https?:/i.test(origin) ? new URL(origin).origin : origin.toLowerCase();
}

/** Behind a proxy that ends TLS a request may look plain, so only one that is known to be secure rules a scheme out. */
function isOwn(origin: string, req: Request): boolean {
  const host = req.host?.toLowerCase();
  if (!host) return false;
  return (
    origin === `https://${host.replace(/:443$/, "")}` ||
    (!req.secure && origin === `http://${host.replace(/:80$/, "")}`)
  );
}

/**
 * Refuses, with 403, an unsafe method that a browser sends from another origin. It goes by `Sec-Fetch-Site`, else by
 * `Origin` against the host. A request with neither is no browser's, and passes.
 * @example serve(api, { guards: [csrf()] })
 */
export function csrf(options?: CsrfOptions): Guard<unknown, unknown, ApiError<"forbidden", undefined>>;
export function csrf({ trustedOrigins = [], ...others }: CsrfOptions = {}): AnyGuard {
  if (!Array.isArray(trustedOrigins) || Object.keys(others).length > 0) {
    throw new TypeError('csrf() takes { trustedOrigins: ["https://app.example.com"] }, or nothing');
  }
  const trusted = new Set(trustedOrigins.map(spelled));
  const refused = fail(Forbidden({ message: "Requests from another origin are refused" }));
  return {
    name: "csrf",
    deny: Forbidden,
    run({ req, route }: GuardInput<unknown>) {
      // Middleware may have changed the request's method since the route was chosen.
      if (SAFE.includes(req.method) && (route.method === "ALL" || SAFE.includes(route.method))) return true;
      const { origin, "sec-fetch-site": site } = req.headers;
      if (origin !== undefined && trusted.has(origin)) return true;
      if (site !== undefined) return site === "same-origin" || site === "none" || refused;
      return origin === undefined || isOwn(origin, req) || refused;
    },
  };
}
