// What `bearer`, `basic` and `apiKey` share: find a credential, have it verified, and challenge on refusal.

import { z } from "zod";
import type { Declaring } from "../define/failure.js";
import type { AnyGuard, Guard, Joined, SecurityScheme } from "../define/guard.js";
import type { GuardInput } from "../define/input.js";
import { type AnyErrorKind, type ApiError, type ErrorOf, isApiError } from "../errors/kind.js";
import { Unauthorized } from "../errors/standard.js";
import { type Anonymous, missingCredential } from "../request/guard.js";
import { fail, isResult, ok, type Success } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { type Bag, describe, isObject } from "../util/values.js";

/** What a verifier may return: additions to `ctx`, `true`, a Result, or anything falsy to refuse. */
export type Verified = Awaitable<object | boolean | null | undefined | "" | 0>;

/** Checks a credential. */
export type Verify<Credential, Ctx, Returned, Kind> = (
  credential: Credential,
  input: Omit<GuardInput<Ctx>, "params" | "query" | "headers" | "cookies" | "body">,
) => Declaring<Returned, ErrorOf<Kind> | ApiError<"unauthorized">>;

export interface CredentialOptions<Optional, Kind> {
  /** Lets a request without the credential through, with no additions. A wrong one is still refused. */
  readonly optional?: Optional;
  /** The kinds that `verify` may fail with, beside `Unauthorized`. */
  readonly errors?: readonly Kind[];
  /** Shown in the route table, and the scheme's name in OpenAPI. */
  readonly name?: string;
  /** For OpenAPI. */
  readonly description?: string;
  /** Sent in `WWW-Authenticate`. Default `api`. */
  readonly realm?: string;
}

type Granted<Returned> = Returned extends { readonly success: true; readonly data: infer Data }
  ? Data
  : Returned extends { readonly success: false }
    ? never
    : Returned extends object
      ? Returned
      : Returned extends true
        ? undefined
        : never;

/** It is conditional so that a hover shows the resolved guard rather than this name. */
export type CredentialGuard<Ctx, Returned, Optional, Kind> = [Ctx] extends [unknown]
  ? Guard<
      Ctx,
      Joined<Granted<Awaited<Returned>> | (true extends Optional ? undefined : never)>,
      ApiError<"unauthorized", undefined> | ErrorOf<Kind>
    >
  : never;

export interface Credential {
  readonly name: string;
  readonly security: SecurityScheme;
  readonly location: "headers" | "cookies";
  readonly key: string;
  /** How to send it, for the refusal. */
  readonly form: string;
  /** The scheme's word in `WWW-Authenticate`, and any parameters for a missing and for a wrong credential. */
  readonly challenge: { readonly scheme: string; readonly missing?: string; readonly wrong?: string };
  /** Gives `undefined` for text that is not this kind of credential, and `null` for a malformed one. */
  readonly parse: (text: string) => unknown;
}

/** A header holds bytes and no control characters. Text beyond Latin-1 goes as UTF-8, which browsers show. */
function asHeader(text: string): string {
  const line = text.replace(/\p{Cc}/gu, " ");
  return /[\u0100-\uffff]/.test(line) ? Buffer.from(line).toString("latin1") : line;
}

export function credentialGuard(
  { name, security, location, key, form, challenge, parse }: Credential,
  verify: (credential: never, input: never) => unknown,
  options: CredentialOptions<boolean, AnyErrorKind> = {},
): AnyGuard {
  if (typeof verify !== "function")
    throw new TypeError(`${name}() takes a function that verifies, not ${describe(verify)}`);
  const { optional = false, realm = "api", description } = options;
  const challengeWith = (more: string | undefined): string =>
    asHeader(`${challenge.scheme} realm="${realm.replace(/["\\]/g, "\\$&")}"${more ? `, ${more}` : ""}`);
  const headers = { "WWW-Authenticate": challengeWith(challenge.wrong) };
  const wrong = fail(Unauthorized({ message: "The credentials are not valid", headers }));
  const missing = missingCredential(form, challengeWith(challenge.missing));
  const absent = optional
    ? ({ ...ok(), "~anonymous": missing } satisfies Success<undefined> & Anonymous)
    : fail(missing);

  const toResult = (verdict: unknown): unknown => {
    if (!verdict) return wrong;
    // A verifier that returns an error where it meant to fail must not let the request in.
    if (isApiError(verdict) || isError(verdict)) return fail(verdict);
    if (verdict === true || isResult(verdict)) return verdict;
    // Nor must the answer of a service that says no.
    return isObject(verdict) && verdict.success === false ? wrong : ok(verdict);
  };

  return {
    name: options.name ?? name,
    security: description === undefined ? security : { ...security, description },
    optional,
    challenge: headers["WWW-Authenticate"],
    errors: options.errors ?? [],
    [location]: z.object({ [key]: z.string().optional() }),
    run(input: Bag<Bag<string | undefined>>) {
      const text = input[location]?.[key];
      const credential = text ? parse(text) : undefined;
      if (credential === undefined) return absent;
      return credential === null ? wrong : andThen(verify(credential as never, input as never), toResult);
    },
  };
}

/** The text after an `Authorization` header's scheme: `undefined` under another scheme, and `null` if malformed. */
export function afterScheme(scheme: string): (header: string) => string | null | undefined {
  const word = scheme.toLowerCase();
  return (header) => {
    const space = header.indexOf(" ");
    if ((space === -1 ? header : header.slice(0, space)).toLowerCase() !== word) return undefined;
    const token = space === -1 ? "" : header.slice(space + 1).trimStart();
    return token === "" || token.includes(" ") ? null : token;
  };
}
