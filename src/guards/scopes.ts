import { z } from "zod";
import type { AnyGuard, Guard } from "../define/guard.js";
import type { GuardInput } from "../define/input.js";
import { defineError, type ErrorWith } from "../errors/kind.js";
import { Forbidden } from "../errors/standard.js";
import { fail } from "../result/result.js";
import { type Awaitable, andThen } from "../util/awaitable.js";
import { describe } from "../util/values.js";

/** A list, a set, or the text of a token's `scope` claim, which spaces part. */
type Granted = string | readonly string[] | ReadonlySet<string> | null | undefined;

/** RFC 6749's `scope-token`. It has nothing that a quoted string would need escaped. */
const SCOPE = /^[\x21\x23-\x5b\x5d-\x7e]+$/;

function setOf(granted: unknown): ReadonlySet<unknown> {
  if (typeof granted === "string") return new Set(granted.split(" "));
  if (Array.isArray(granted) || granted instanceof Set) return new Set(granted);
  if (granted === undefined || granted === null) return new Set();
  throw new TypeError(`The function given to requireScopes() returned ${describe(granted)}, not the granted scopes`);
}

/**
 * Refuses with 403 unless every one of the OAuth scopes has been granted. OpenAPI lists them under the scheme of the
 * guard before it.
 * @example guards: [requireScopes(["tasks:write"], ({ ctx }) => ctx.token.scope)]
 */
export function requireScopes<Ctx>(
  scopes: readonly string[],
  granted: (input: GuardInput<Ctx>) => Awaitable<Granted>,
): Guard<Ctx, unknown, ErrorWith<"forbidden", undefined, { "WWW-Authenticate": string }>>;
export function requireScopes(given: readonly string[], granted: (input: GuardInput<unknown>) => unknown): AnyGuard {
  if (!Array.isArray(given) || typeof granted !== "function") {
    throw new TypeError("requireScopes() takes a list of scopes, then a function that gives the granted ones");
  }
  const scopes: readonly string[] = [...given];
  for (const scope of scopes) {
    if (typeof scope === "string" && SCOPE.test(scope)) continue;
    throw new TypeError(`${describe(scope)} is not a scope, which is ASCII without spaces, quotes or backslashes`);
  }
  const headers = { "WWW-Authenticate": `Bearer error="insufficient_scope", scope="${scopes.join(" ")}"` };
  return {
    name: "requireScopes",
    scopes,
    deny: defineError({ code: Forbidden.code, status: 403, headers: z.object({ "WWW-Authenticate": z.string() }) }),
    run: (input: GuardInput<unknown>) =>
      andThen(granted(input), (found) => {
        const held = setOf(found);
        const lacking = scopes.filter((scope) => !held.has(scope));
        return (
          lacking.length === 0 ||
          fail(Forbidden({ message: `These scopes are missing: ${lacking.join(" ")}`, headers }))
        );
      }),
  };
}
