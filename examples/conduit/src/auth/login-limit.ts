import { Redis } from "ioredis";
import { RateLimiterMemory, RateLimiterRedis } from "rate-limiter-flexible";
import type { Limiter, Logger } from "routeform";
import type { Config } from "../config.js";

export interface LoginLimit {
  readonly limiter: Limiter;
  readonly close: () => void;
}

/** Commands fail quickly while Redis is away, and the client keeps reconnecting. */
async function connectRedis(url: string, logger: Logger): Promise<Redis> {
  const redis = new Redis(url, { lazyConnect: true, enableOfflineQueue: false, commandTimeout: 500 });
  let warned = false;
  redis.on("error", ({ message }) => {
    if (!warned) logger.warn({ reason: message }, "Redis is down: this process counts logins alone");
    warned = true;
  });
  redis.on("ready", () => {
    logger.info({}, "Redis is up: the count of logins is shared");
    warned = false;
  });
  // The listener above reports a failure, which is no reason not to start.
  await redis.connect().catch(() => {});
  return redis;
}

/** Counts in Redis if there is a `REDIS_URL` and it answers, or else in this process. */
export async function openLoginLimit({ REDIS_URL, LOGINS_PER_MINUTE }: Config, logger: Logger): Promise<LoginLimit> {
  const rule = { keyPrefix: "conduit:login", points: LOGINS_PER_MINUTE, duration: 60 };
  const local = new RateLimiterMemory(rule);
  const redis = REDIS_URL ? await connectRedis(REDIS_URL, logger) : undefined;
  const limiter = redis ? new RateLimiterRedis({ ...rule, storeClient: redis, insuranceLimiter: local }) : local;
  return { limiter, close: () => redis?.disconnect() };
}
