// Everything here has to compile, with exactly these types.
import {
  anyOf,
  apiKey,
  bearer,
  content,
  contextOf,
  csrf,
  defineError,
  fail,
  guard,
  type Limiter,
  mapError,
  ok,
  provider,
  rateLimit,
  reply,
  requireScopes,
  route,
  router,
  scope,
} from "routeform";
import { createClient } from "routeform/client";
import { contract } from "routeform/contract";
import { call } from "routeform/testing";
import { z } from "zod";
import { admin, authed, base, exactly, login, someone, User, users } from "./fixtures.js";

declare const limiter: Limiter;

// Alternatives infer `ctx` where they are written, and add either one's additions
const either = base.use(
  anyOf(
    bearer(async (token, { ctx }) => {
      const me = await ctx.users.byToken(token);
      return me && { me, scope: "a b" };
    }),
    apiKey({ header: "X-Key" }, async (key, { ctx }) => {
      const me = await ctx.users.byToken(key);
      return me && { me, key };
    }),
  ),
);

const limited = either.use(rateLimit(limiter, { key: ({ ctx }) => ctx.me.id })).route({
  method: "POST",
  path: "/limited",
  guards: [csrf(), requireScopes(["a"], ({ ctx }) => ctx.scope)],
  handler: ({ ctx, after }) => {
    exactly<User>()(ctx.me);
    exactly<string | undefined>()(ctx.key);
    if (ctx.key === undefined) exactly<string>()(ctx.scope);
    after(async () => {});
    return ok();
  },
});

authed.route({
  method: "GET",
  path: "/",
  guards: [
    anyOf(
      admin,
      guard({ run: () => true }),
      anyOf(
        csrf(),
        requireScopes(["a"], () => []),
      ),
    ),
  ],
  handler: () => ok(),
});

// A guard's body, and a provider's answers
const captcha = guard({
  body: z.object({ captcha: z.string() }),
  run: ({ body }) => {
    exactly<{ captcha: string }>()(body);
    return ok({ solved: body.captcha });
  },
});

const toLogin = provider({
  responses: { 202: z.object({ queued: z.int() }) },
  run: ({ req }, next) => (req.ip ? next({ ip: req.ip }) : next.answer(reply.accepted({ queued: 1 }))),
});

const signUp = route({
  method: "POST",
  path: "/sign-up",
  guards: [captcha, toLogin],
  body: z.object({ name: z.string() }),
  response: User,
  handler: ({ ctx }) => {
    exactly<string>()(ctx.ip);
    return ok(someone);
  },
});

// The functions in `as` get the checked data, in a route and in a contract, and whichever field comes first
const rows = route({
  method: "GET",
  path: "/rows",
  handler: ({ log }) => ok(log ? [someone] : []),
  response: {
    body: z.array(User),
    as: {
      "text/csv": (all) => {
        exactly<User[]>()(all);
        return all.join();
      },
    },
  },
});

contract({ method: "GET", path: "/", response: { body: User, as: { "text/plain": (user) => user.name } } });

route({
  method: "GET",
  path: "/",
  responses: { 200: { body: User, as: { "text/plain": (user: User) => user.name } }, 303: content.redirect() },
  handler: () => ok(someone),
});

const lines = route({
  method: "GET",
  path: "/lines",
  response: content.lines(z.object({ at: z.date() })),
  handler: () => reply.lines([{ at: new Date() }]),
});

// A function may be generic over the method
export const anyMethod = <M extends "GET" | "POST">(method: M) =>
  route({ method, path: "/:id", params: z.object({ id: z.int() }), response: User, handler: () => ok(someone) });

// Errors' headers
const Busy = defineError({ code: "busy", status: 503, headers: z.object({ "Retry-After": z.int() }) });

route({
  method: "GET",
  path: "/",
  errors: [Busy],
  catch: [mapError(RangeError, Busy, () => ({ headers: { "Retry-After": 1 } }))],
  handler: () => fail(Busy({ headers: { "Retry-After": 1, Other: "a" }, meta: { a: 1 } })),
});

route({ method: "GET", path: "/", handler: () => reply.redirect("/a", 300) });
exactly<User | undefined>()(contextOf<{ me: User }>({})?.me);

// What all this adds reaches the client
const api = router({ routes: { limited, signUp, rows, lines } });
const client = createClient<typeof api>({ baseUrl: "" });
type Added<Code> = Extract<Code, "unauthorized" | "forbidden" | "too_many_requests" | "not_acceptable">;
declare function added<Code extends string>(error: { code: Code } | undefined): Added<Code>;

exactly<"unauthorized" | "forbidden" | "too_many_requests">()(added((await client.post("/limited")).error));
exactly<"not_acceptable">()(added((await client.get("/rows")).error));

// `call` takes a guard, and replaces one
exactly<string | undefined>()((await call(captcha, { body: { captcha: "a" } })).data?.solved);
exactly<User | undefined>()((await call(login, { context: { users } })).data?.me);

const mine = authed.route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.me.id) });
exactly<number | undefined>()((await call(mine, { context: { users }, replace: [[login, { me: someone }]] })).data);
await call(mine, { context: { users }, replace: [["bearer", { me: someone }]] });
await call(signUp, { body: { name: "a", captcha: "b" } });
for await (const line of (await call(lines)).data ?? []) exactly<Date>()(line.at);

scope().use(csrf());
