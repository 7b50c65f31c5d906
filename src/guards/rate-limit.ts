import { z } from "zod";
import type { AnyGuard, Guard } from "../define/guard.js";
import type { GuardInput } from "../define/input.js";
import { defineError, type ErrorWith } from "../errors/kind.js";
import { TooManyRequests } from "../errors/standard.js";
import { fail } from "../result/result.js";
import type { Awaitable } from "../util/awaitable.js";
import { isError } from "../util/copies.js";
import { describe, isObject } from "../util/values.js";
import { addressKey } from "./address.js";

/** What `rateLimit` needs of a limiter from rate-limiter-flexible. */
export interface Limiter {
  /** Rejects with `{ msBeforeNext }` past the limit, and with an `Error` if its store fails. */
  consume(key: string): Promise<unknown>;
}

interface RateLimitOptions<Ctx> {
  /** Who is counted. Default: `req.ip`, with an IPv6 /64 as one address. Clients whose address is unknown share one count. */
  readonly key?: (input: GuardInput<Ctx>) => Awaitable<string | number | bigint>;
  /** The message of the 429. */
  readonly message?: string;
  /** Shown in the route table and in logs. */
  readonly name?: string;
}

/** What `Retry-After` says of a block that never ends. Much more would overflow a client's timer. */
const WEEK_MS = 7 * 24 * 60 * 60 * 1000;

/** The milliseconds to wait, or `undefined` for a rejection that is no refusal. A union of limiters gives one for each. */
function waitIn(rejection: unknown): number | undefined {
  if (!isObject(rejection) || isError(rejection)) return undefined;
  const refusals = "msBeforeNext" in rejection ? [rejection] : Object.values(rejection);
  const waits = refusals.map((one) => (isObject(one) ? one.msBeforeNext : undefined));
  if (waits.length === 0 || !waits.every((wait) => typeof wait === "number")) return undefined;
  return Math.max(...waits.map((wait) => (wait === -1 || wait === Number.POSITIVE_INFINITY ? WEEK_MS : wait || 0)));
}

/** The default key. It warns once if clients have to share a count. */
function byAddress(name: string): (input: GuardInput<unknown>) => string {
  let hasWarned = false;
  return ({ req, log }) => {
    const key = addressKey(req.ip);
    const { socket } = req;
    // A client that resets its connection takes its address with it, and must not get a second count by that.
    if (req.ip === undefined && (socket.destroyed || socket.localAddress))
      throw TooManyRequests({ headers: { "Retry-After": 1 } });
    // Under `call` there is no connection, and so nothing to set up.
    if (!hasWarned && !socket.pending && (!key || (req.headers["x-forwarded-for"] && !req.app.get("trust proxy")))) {
      hasWarned = true;
      const fix = 'Behind a proxy, have it send X-Forwarded-For, and set "trust proxy". Or give a "key".';
      log.warn(`"${name}" does not know a client's own address. All such clients share one count. Fix: ${fix}`);
    }
    return key ?? "unknown";
  };
}

/**
 * Counts each request with a limiter of rate-limiter-flexible, or one that a function takes from `ctx`. Past the limit
 * it answers 429 with `Retry-After`. A store that fails is a 500.
 * @example authed.use(rateLimit(new RateLimiterMemory({ points: 100, duration: 60 }), { key: ({ ctx }) => ctx.me.id }))
 */
export function rateLimit<Ctx>(
  limiter: Limiter | ((input: GuardInput<Ctx>) => Awaitable<Limiter>),
  options?: RateLimitOptions<Ctx>,
): Guard<Ctx, unknown, ErrorWith<"too_many_requests", undefined, { "Retry-After": number }>>;
export function rateLimit(
  limiter: Limiter | ((input: GuardInput<unknown>) => Awaitable<Limiter>),
  { message, name = "rateLimit", key = byAddress(name), ...others }: RateLimitOptions<unknown> = {},
): AnyGuard {
  if (typeof limiter !== "function" && typeof limiter?.consume !== "function") {
    throw new TypeError(`rateLimit() takes a limiter of rate-limiter-flexible, not ${describe(limiter)}`);
  }
  if (typeof key !== "function" || Object.keys(others).length > 0) {
    throw new TypeError('The options of rateLimit() are "key", a function, "message" and "name"');
  }
  const seconds = z.int().describe("Seconds until the next request is allowed.");
  return {
    name,
    deny: defineError({ code: TooManyRequests.code, status: 429, headers: z.object({ "Retry-After": seconds }) }),
    async run(input: GuardInput<unknown>) {
      const counted = await key(input);
      // Everyone would share the key "undefined".
      if (!["string", "number", "bigint"].includes(typeof counted)) {
        throw new TypeError(`The key of "${name}" is ${describe(counted)}, not a string or a number`);
      }
      const chosen = typeof limiter === "function" ? await limiter(input) : limiter;
      try {
        await chosen.consume(String(counted));
        return true;
      } catch (rejection) {
        const wait = waitIn(rejection);
        if (wait === undefined) throw rejection;
        return fail(TooManyRequests({ message, headers: { "Retry-After": Math.max(1, Math.ceil(wait / 1000)) } }));
      }
    },
  };
}
