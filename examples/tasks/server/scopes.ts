// Each scope adds one thing to the one before it.
import type { EventEmitter } from "node:events";
import { anyOf, apiKey, csrf, type Limiter, NotFound, rateLimit, scope } from "routeform";
import { z } from "zod";
import { Id } from "../contract/index.js";
import type { Db } from "./db/tables.js";
import { identify } from "./secrets.js";

export interface Context {
  db: Db;
  /** Emits `project 7` when that project may have new events, and `user 7` when that user has logged out. */
  changes: EventEmitter;
  limiters: { logins: Limiter; requests: Limiter };
}

/** Pages on other origins cannot make a browser write here. */
export const site = scope<Context>().use(csrf());

/** These count as attempts to log in, by address. */
export const entrance = site.use(rateLimit(({ ctx }) => ctx.limiters.logins));

/** These get `ctx.me`, by a session or an API key, and count against that user. */
export const authed = site
  .use(
    anyOf(
      apiKey(
        { cookie: "sid" },
        async (sid, { ctx }) => {
          const user = await identify(ctx.db, "session", sid);
          return user && { ...user, sid };
        },
        { name: "session" },
      ),
      apiKey({ header: "X-API-Key" }, (key, { ctx }) => identify(ctx.db, "key", key)),
    ),
  )
  .use(rateLimit(({ ctx }) => ctx.limiters.requests, { key: ({ ctx }) => ctx.me.id }));

export async function isMember(db: Db, userId: number, orgId: number): Promise<boolean> {
  const member = db.selectFrom("members").select("orgId").where("orgId", "=", orgId);
  return (await member.where("userId", "=", userId).executeTakeFirst()) !== undefined;
}

const atOrg = authed.at("/orgs/:orgId", z.object({ orgId: Id }));

/** These are for an organisation's members. Others get a 404, which does not tell them that it exists. */
const inOrg = atOrg.use(
  atOrg.guard({
    name: "member",
    deny: NotFound,
    run: ({ ctx, params }) => isMember(ctx.db, ctx.me.id, params.orgId),
  }),
);

const atProject = inOrg.at("/projects/:projectId", z.object({ projectId: Id }));

/** These are for a project of that organisation. */
export const inProject = atProject.use(
  atProject.guard({
    name: "project",
    deny: NotFound,
    run: async ({ ctx, params }) => {
      const project = ctx.db.selectFrom("projects").select("id").where("id", "=", params.projectId);
      return (await project.where("orgId", "=", params.orgId).executeTakeFirst()) !== undefined;
    },
  }),
);

/** For these, `ctx.db` is a transaction, which commits before the answer is sent, and rolls back on any failure. */
export const writing = inProject.use(
  inProject.provider({
    name: "transaction",
    bodyFirst: true,
    run: ({ ctx, params, after }, next) => {
      after.success(() => ctx.changes.emit(`project ${params.projectId}`));
      return ctx.db.transaction().execute((db) => next.orThrow({ db }));
    },
  }),
);
