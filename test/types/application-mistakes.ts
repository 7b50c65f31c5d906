// Each `error:` comment gives words from the message that the compiler has to print for the next line.
import { anyOf, apiKey, content, csrf, defineError, type Limiter, ok, rateLimit, reply, requireScopes, route } from "routeform";
import { contract, router } from "routeform/contract";
import { call } from "routeform/testing";
import { z } from "zod";
import { admin, authed, base, login, someone, User, users } from "./fixtures.js";

declare const limiter: Limiter;

// error: This guard needs 'me' in ctx
base.use(anyOf(admin, csrf()));

// error: 'ctx.me' is possibly 'undefined'
base.use(anyOf(login, apiKey({ header: "K" }, () => true))).route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.me.id) });

// error: Property 'me' does not exist
base.use(rateLimit(limiter, { key: ({ ctx }) => ctx.me.id }));

// error: Type 'boolean' is not assignable
authed.use(requireScopes(["a"], ({ ctx }) => ctx.me.isAdmin));

const ping = contract({ method: "GET", path: "/" });
// error: A guard can answer 'too_many_requests', which the contract does not list
base.use(rateLimit(limiter)).implement(router({ routes: { ping } }), { ping: () => ok() });

// error: Property 'email' does not exist
route({ method: "GET", path: "/", response: { body: User, as: { "text/plain": (user) => user.email } }, handler: () => ok(someone) });

// error: 'id' of a line
route({ method: "GET", path: "/", response: content.lines(z.object({ id: z.int() })), handler: () => reply.lines([{ id: "1" }]) });

const Busy = defineError({ code: "busy", status: 503, headers: z.object({ "Retry-After": z.int() }) });
// error: Property 'headers' is missing
Busy({ message: "Later" });

const mine = authed.route({ method: "GET", path: "/", handler: () => ok() });
// error: Type 'number' is not assignable
call(mine, { context: { users }, replace: [[login, { me: 1 }]] });

const chat = [User, content.events({ part: z.string() })];
// error: The route declares a response of the kind
route({ method: "GET", path: "/", response: chat, handler: () => reply.text("a") });

// error: Property 'name' is missing in the response
route({ method: "GET", path: "/", responses: { 200: chat }, handler: () => ok({ id: 1, isAdmin: true }) });

// error: This guard needs 'me' in ctx
base.use(anyOf([admin, login], csrf()));

// error: This guard needs 'me' in ctx
base.use(anyOf([login], [admin]));

// error: This guard needs 'scope' in ctx
base.use(anyOf([login, requireScopes<{ scope: string }>(["a"], ({ ctx }) => ctx.scope)]));
