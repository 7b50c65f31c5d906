import { bearer, Forbidden, scope } from "routeform";
import type { Store } from "./store.js";

/** Routes of this scope get `ctx.store`, and the API cannot be served without one. */
export const base = scope<{ store: Store }>();

/** Routes of this scope also get `ctx.me`, and answer 401 to strangers. */
export const authed = base.use(
  bearer(async (token, { ctx }) => {
    const me = await ctx.store.userByToken(token);
    return me && { me };
  }),
);

export const admin = authed.use(authed.guard({ name: "admin", deny: Forbidden, run: ({ ctx }) => ctx.me.isAdmin }));
