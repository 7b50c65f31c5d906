import { ok, route, router } from "routeform";
import { z } from "zod";
import { notes } from "./notes.js";
import { admin, authed } from "./scopes.js";

// The stored user also has a token. It is not declared here, so it is never sent.
const User = z.object({ id: z.int(), name: z.string(), isAdmin: z.boolean() }).meta({ id: "User" });

const me = authed.route({
  method: "GET",
  path: "/me",
  summary: "Who am I?",
  tags: ["Users"],
  response: User,
  handler: ({ ctx }) => ok(ctx.me),
});

const listUsers = admin.route({
  method: "GET",
  path: "/users",
  summary: "List users",
  response: z.array(User),
  handler: async ({ ctx }) => ok(await ctx.store.users()),
});

// This names no scope, but the router below puts the guards of `admin` on everything in it.
const crash = route({
  method: "POST",
  path: "/crash",
  summary: "Throw, to show what a fault looks like",
  handler: () => {
    throw new Error("This message is logged, and not sent");
  },
});

export const api = router({
  prefix: "/api",
  routes: { me, notes, admin: admin.router({ prefix: "/admin", tags: ["Admin"], routes: { listUsers, crash } }) },
});
