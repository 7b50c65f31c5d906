// Each `error:` comment gives words from the message that the compiler has to print for the next line.
import { anyOf, apiKey, compile, content, csrf, defineError, router as group, guard, type Limiter, ok, rateLimit, reply, requireScopes, route, when } from "routeform";
import { contract, router } from "routeform/contract";
import { call, testClient } from "routeform/testing";
import { z } from "zod";
import { admin, authed, base, login, someone, User, users } from "./fixtures.js";
import { db, inTransaction, reads, stored, transaction } from "./replacing.js";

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

const spoils = guard({ run: () => ok({ db: "text" }) });
const context = { db, name: "" };

// error: This guard adds 'db', which ctx already has with another type
stored.use(when(true, spoils));

// error: This guard adds 'db', which ctx already has with another type
stored.use(anyOf(spoils, csrf()));

// error: This guard adds 'db', which ctx already has with another type
stored.use(transaction).use(guard({ run: () => ok({ db }) }));

// error: This guard adds 'db', which ctx already has with another type
group({ guards: [transaction, spoils], routes: [] });

// error: A guard adds 'db' with a type that does not fit
compile(group({ guards: [spoils], routes: [reads] }), { context });

// error: A guard adds 'db' with a type that does not fit
compile(reads, { context, guards: [spoils] });

// error: Property 'isTransaction' is missing
compile(group({ guards: [when(true, stored.guard({ run: () => ok({ name: "" }) }))], routes: [inTransaction] }), { context });

// error: These routes need 'users' in ctx: give { context } as the second argument
testClient(mine);
