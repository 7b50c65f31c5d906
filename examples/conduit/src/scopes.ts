import { bearer, rateLimit, scope } from "routeform";
import type { LoginLimit } from "./auth/login-limit.js";
import type { Tokens } from "./auth/tokens.js";
import type { Db } from "./db/tables.js";
import { authenticate } from "./users/service.js";

export const base = scope<{ db: Db; tokens: Tokens; loginLimit: LoginLimit }>();

const scheme = { name: "Token", scheme: "Token" };

/** These routes get `ctx.me` and `ctx.token`, and answer 401 to strangers. */
export const authed = base.use(bearer((token, { ctx }) => authenticate(ctx.db, ctx.tokens, token), scheme));

/** These get them only if a token was sent. A bad token is still a 401. */
export const anyone = base.use(
  bearer((token, { ctx }) => authenticate(ctx.db, ctx.tokens, token), { ...scheme, optional: true }),
);

/**
 * These also get `ctx.tx`, which commits before the answer is sent, and rolls back on any failure.
 * They must leave `ctx.db` alone: on SQLite it would wait for ever for the one connection, which `ctx.tx` holds.
 */
export const writing = authed.use(
  authed.provider({
    name: "transaction",
    bodyFirst: true,
    run: ({ ctx }, next) => ctx.db.transaction().execute((tx) => next.orThrow({ tx })),
  }),
);

/** These count as attempts to log in. */
export const limited = base.use(
  rateLimit(({ ctx }) => ctx.loginLimit.limiter, { name: "loginLimit", message: "Too many attempts to log in" }),
);
