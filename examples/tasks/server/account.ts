import { hash, verify } from "@node-rs/argon2";
import { fail, ok, reply, Unauthorized } from "routeform";
import * as contracts from "../contract/index.js";
import { authed, entrance } from "./scopes.js";
import { issueSecret, LIFETIME, revokeSecret } from "./secrets.js";

/** An unknown name is checked against this, so that it takes as long to refuse as a wrong password. */
const NOBODYS_HASH = await hash("nobody");

export const logIn = entrance.implement(contracts.logIn, async ({ body, ctx, req }) => {
  const user = await ctx.db.selectFrom("users").selectAll().where("username", "=", body.username).executeTakeFirst();
  const matches = await verify(user?.passwordHash ?? NOBODYS_HASH, body.password);
  if (!user || !matches) return fail(Unauthorized({ message: "The username or the password is wrong" }));
  const value = await issueSecret(ctx.db, "session", user.id);
  // The response's schema strips the password's hash.
  return reply.json(user, { cookies: { sid: { value, maxAge: LIFETIME.session, secure: req.secure } } });
});

export const logOut = authed.implement(contracts.logOut, async ({ ctx }) => {
  if (ctx.sid) await revokeSecret(ctx.db, ctx.sid);
  ctx.changes.emit(`user ${ctx.me.id}`);
  return reply.noContent({ cookies: { sid: null } });
});

export const whoAmI = authed.implement(contracts.whoAmI, ({ ctx }) => ok(ctx.me));

export const listOrgs = authed.implement(contracts.listOrgs, async ({ ctx: { db, me } }) => {
  const mine = db.selectFrom("members").select("orgId").where("userId", "=", me.id);
  const orgs = await db.selectFrom("orgs").selectAll().where("id", "in", mine).orderBy("id").execute();
  const projects = await db.selectFrom("projects").selectAll().where("orgId", "in", mine).orderBy("id").execute();
  return ok(orgs.map((org) => ({ ...org, projects: projects.filter(({ orgId }) => orgId === org.id) })));
});
