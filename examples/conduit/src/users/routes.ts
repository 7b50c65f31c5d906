// Each write here is one statement, so none needs a transaction, and none holds a connection while hashing.
import { chain, ok, router, Unauthorized, UnprocessableEntity } from "routeform";
import { z } from "zod";
import { authed, base, limited } from "../scopes.js";
import { Credentials, NewUser, User, UserChanges } from "./schemas.js";
import { logIn, register, updateAccount } from "./service.js";

const OneUser = z.object({ user: User });

const createUser = base.route({
  method: "POST",
  path: "/users",
  public: true,
  summary: "Register",
  body: z.object({ user: NewUser }),
  status: 201,
  response: OneUser,
  errors: [UnprocessableEntity],
  handler: ({ body, ctx }) =>
    chain(async function* (take) {
      const account = yield* take(register(ctx.db, body.user));
      return ok({ user: { ...account, token: await ctx.tokens.issue(account.id) } });
    }),
});

const login = limited.route({
  method: "POST",
  path: "/users/login",
  public: true,
  summary: "Log in",
  body: z.object({ user: Credentials }),
  response: OneUser,
  errors: [Unauthorized],
  handler: ({ body, ctx }) =>
    chain(async function* (take) {
      const account = yield* take(logIn(ctx.db, body.user));
      return ok({ user: { ...account, token: await ctx.tokens.issue(account.id) } });
    }),
});

const getCurrentUser = authed.route({
  method: "GET",
  path: "/user",
  summary: "Read your account",
  response: OneUser,
  // The token that was sent: a new one would let a stolen token be renewed for ever.
  handler: ({ ctx }) => ok({ user: { ...ctx.me, token: ctx.token } }),
});

const updateCurrentUser = authed.route({
  method: "PUT",
  path: "/user",
  summary: "Change your account",
  body: z.object({ user: UserChanges }),
  response: OneUser,
  errors: [UnprocessableEntity],
  handler: ({ body, ctx }) =>
    chain(async function* (take) {
      const account = yield* take(updateAccount(ctx.db, ctx.me.id, body.user));
      return ok({ user: { ...account, token: ctx.token } });
    }),
});

export const users = router({ tags: ["Users"], routes: { createUser, login, getCurrentUser, updateCurrentUser } });
