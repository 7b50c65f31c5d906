import type { AnyGuard, SecurityScheme } from "../define/guard.js";
import type { AnyErrorKind } from "../errors/kind.js";
import { decodeStrictly } from "../input/charset.js";
import {
  afterScheme,
  type CredentialGuard,
  type CredentialOptions,
  credentialGuard,
  type Verified,
  type Verify,
} from "./credentials.js";

type AnyVerify = (credential: never, input: never) => unknown;
type AnyOptions = CredentialOptions<boolean, AnyErrorKind>;

interface BearerOptions {
  /** The word before the token. Default `Bearer`. */
  readonly scheme?: string;
  /** For OpenAPI: `JWT`, say. */
  readonly format?: string;
  /** For OpenAPI: where tokens come from, so that viewers can fetch one. */
  readonly security?: Extract<SecurityScheme, { type: "oauth2" | "openIdConnect" }>;
}

/**
 * A guard for `Authorization: Bearer <token>`. `verify` returns the additions to `ctx`, or nothing to refuse.
 * @example
 * base.use(bearer(async (token, { ctx }) => {
 *   const me = await ctx.users.byToken(token);
 *   return me && { me };
 * }));
 */
export function bearer<
  Ctx,
  Returned extends Verified,
  Optional extends boolean = false,
  Kind extends AnyErrorKind = never,
>(
  verify: Verify<string, Ctx, Returned, Kind>,
  options?: CredentialOptions<Optional, Kind> & BearerOptions,
): CredentialGuard<Ctx, Returned, Optional, Kind>;
export function bearer(verify: AnyVerify, options: AnyOptions & BearerOptions = {}): AnyGuard {
  const { scheme = "Bearer", format } = options;
  // OpenAPI's `http` type is for registered schemes. Viewers send any other as a plain header.
  const security: SecurityScheme =
    scheme.toLowerCase() === "bearer"
      ? { type: "http", scheme: "bearer", ...(format && { bearerFormat: format }) }
      : { type: "apiKey", in: "header", name: "Authorization", description: `Send \`${scheme} <token>\`.` };
  const challenge = { scheme, wrong: 'error="invalid_token"' };
  return credentialGuard(
    {
      name: "bearer",
      security: options.security ?? security,
      location: "headers",
      key: "authorization",
      form: `"Authorization: ${scheme} <token>"`,
      challenge,
      parse: afterScheme(scheme),
    },
    verify,
    options,
  );
}

/** What `Authorization: Basic` carries. */
export interface BasicCredentials {
  readonly username: string;
  readonly password: string;
}

const afterBasic = afterScheme("Basic");

function parseBasic(header: string): BasicCredentials | null | undefined {
  const token = afterBasic(header);
  if (typeof token !== "string") return token;
  const pair = /^[A-Za-z\d+/]+={0,2}$/.test(token) ? decodeStrictly(Buffer.from(token, "base64"), "utf-8") : undefined;
  const colon = pair?.indexOf(":") ?? -1;
  return pair && colon !== -1 ? { username: pair.slice(0, colon), password: pair.slice(colon + 1) } : null;
}

/**
 * A guard for `Authorization: Basic`. `verify` returns the additions to `ctx`, or nothing to refuse.
 * @example basic(async ({ username, password }) => (await isAdmin(username, password)) && { admin: username })
 */
export function basic<
  Ctx,
  Returned extends Verified,
  Optional extends boolean = false,
  Kind extends AnyErrorKind = never,
>(
  verify: Verify<BasicCredentials, Ctx, Returned, Kind>,
  options?: CredentialOptions<Optional, Kind>,
): CredentialGuard<Ctx, Returned, Optional, Kind>;
export function basic(verify: AnyVerify, options?: AnyOptions): AnyGuard {
  const challenge = { scheme: "Basic", missing: 'charset="UTF-8"', wrong: 'charset="UTF-8"' };
  const security = { type: "http", scheme: "basic" } as const;
  return credentialGuard(
    {
      name: "basic",
      security,
      location: "headers",
      key: "authorization",
      form: '"Authorization: Basic <credentials>"',
      challenge,
      parse: parseBasic,
    },
    verify,
    options,
  );
}

type KeyPlace =
  { readonly header: string; readonly cookie?: never } | { readonly cookie: string; readonly header?: never };

/**
 * A guard for a key in a header or a cookie. `verify` returns the additions to `ctx`, or nothing to refuse.
 * @example apiKey({ header: "X-API-Key" }, (key) => keys.has(key))
 */
export function apiKey<
  Ctx,
  Returned extends Verified,
  Optional extends boolean = false,
  Kind extends AnyErrorKind = never,
>(
  place: KeyPlace,
  verify: Verify<string, Ctx, Returned, Kind>,
  options?: CredentialOptions<Optional, Kind>,
): CredentialGuard<Ctx, Returned, Optional, Kind>;
export function apiKey({ header, cookie, ...rest }: KeyPlace, verify: AnyVerify, options?: AnyOptions): AnyGuard {
  const key = header ?? cookie;
  if (!key || (header && cookie) || Object.keys(rest).length > 0) {
    throw new TypeError("apiKey() takes { header } or { cookie } first, then the verifier, then any options");
  }
  const security = { type: "apiKey", in: header ? "header" : "cookie", name: key } as const;
  return credentialGuard(
    {
      name: "apiKey",
      security,
      location: header ? "headers" : "cookies",
      key,
      form: `the ${security.in} "${key}"`,
      challenge: { scheme: "ApiKey" },
      parse: String,
    },
    verify,
    options,
  );
}
