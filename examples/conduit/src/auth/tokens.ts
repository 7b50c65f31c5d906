import { errors, jwtVerify, SignJWT } from "jose";
import { fail, ok, type Result, Unauthorized } from "routeform";
import type { Refused } from "../failures.js";

export interface Tokens {
  readonly issue: (userId: string) => Promise<string>;
  /** Gives the id of the token's user. */
  readonly verify: (token: string) => Promise<Result<string, Refused>>;
}

const ALGORITHM = "HS256";
const LIFETIME = "7 days";

const expired = fail(Unauthorized({ message: "The token has expired" }));
const invalid = fail(Unauthorized({ message: "The token is malformed, or was not issued here" }));

export function createTokens(secret: string): Tokens {
  const key = new TextEncoder().encode(secret);
  return {
    issue: (userId) =>
      new SignJWT().setProtectedHeader({ alg: ALGORITHM }).setSubject(userId).setExpirationTime(LIFETIME).sign(key),

    async verify(token) {
      try {
        const { payload } = await jwtVerify(token, key, { algorithms: [ALGORITHM], requiredClaims: ["exp"] });
        return payload.sub ? ok(payload.sub) : invalid;
      } catch (error) {
        if (error instanceof errors.JOSEError) return error instanceof errors.JWTExpired ? expired : invalid;
        throw error;
      }
    },
  };
}
