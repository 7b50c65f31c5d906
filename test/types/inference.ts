// Everything here has to compile, with exactly these types.
import express from "express";
import {
  type Answer,
  type ApiError,
  apiKey,
  basic,
  bearer,
  Conflict,
  compile,
  content,
  Forbidden,
  fail,
  fallback,
  guard,
  mapError,
  NotFound,
  type OperationResult,
  ok,
  operation,
  provider,
  type Result,
  reply,
  route,
  router,
  scope,
  serve,
  session,
  unwrap,
  when,
} from "routeform";
import { call } from "routeform/testing";
import { z } from "zod";
import { admin, authed, base, exactly, login, someone, User, UserNotFound, type UserStore, users } from "./fixtures.js";

declare function typesOf<R extends { "~"?: unknown }>(route: R): NonNullable<R["~"]>;

// Results
declare const result: Result<number, Error>;
if (result.success) exactly<number>()(result.data);
if (result.error) exactly<Error>()(result.error);
else exactly<number>()(result.data);
exactly<number>()(unwrap(result));
const length = operation((text: string) => text.length);
const later = operation(async () => 1);
const already = operation((): Result<number, "no"> => ok(1));
exactly<(text: string) => OperationResult<number>>()(length);
exactly<() => Promise<OperationResult<number>>>()(later);
exactly<() => Result<number, Error | "no">>()(already);

// A handler's input
export const getUser = authed.route({
  method: "GET",
  path: "/:id",
  params: z.object({ id: z.int() }),
  query: z.object({ withPosts: z.boolean().default(false) }),
  headers: z.object({ "X-Trace": z.string().optional() }),
  response: User,
  errors: [UserNotFound],
  handler: async ({ params, query, headers, cookies, body, ctx, signal, rawBody }) => {
    exactly<{ id: number }>()(params);
    exactly<{ withPosts: boolean }>()(query);
    exactly<string | undefined>()(headers["X-Trace"]);
    exactly<undefined>()(cookies);
    exactly<undefined>()(body);
    exactly<User>()(ctx.me);
    exactly<UserStore>()(ctx.users);
    exactly<AbortSignal>()(signal);
    exactly<Buffer>()(await rawBody());
    const user = await ctx.users.find(params.id);
    return user ? ok(user) : fail(UserNotFound({ details: { id: params.id } }));
  },
});

// What a finished route keeps
exactly<"GET">()(getUser.method);
exactly<"/:id">()(getUser.path);
exactly<{ withPosts?: boolean | undefined }>()(typesOf(getUser).input.query);
exactly<Answer<200, "json", User>>()(typesOf(getUser).output);
exactly<ApiError<"unauthorized", undefined> | ApiError<"user_not_found", { id: number }>>()(typesOf(getUser).tells);

// Parameters without a schema
route({ method: "GET", path: "/:a/x/:b", handler: ({ params }) => ok(exactly<{ a: string; b: string }>()(params)) });
route({ method: "GET", path: "/:name.:ext", handler: ({ params }) => ok(exactly<{ name: string; ext: string }>()(params)) });
route({ method: "GET", path: "/:from-:to/*rest", handler: ({ params }) => ok(exactly<{ from: string; to: string; rest: string[] }>()(params)) });
route({ method: "GET", path: "/:a{/:b{/*c}}", handler: ({ params }) => ok(exactly<{ a: string; b?: string; c?: string[] }>()(params)) });
route({ method: "GET", path: '/v1\\:run/:"a b"', handler: ({ params }) => ok(exactly<{ "a b": string }>()(params)) });

// A schema may name a prefix's parameter, and may transform
route({
  method: "GET",
  path: "/:id",
  params: z.object({ org: z.string(), id: z.int() }).transform(({ org, id }) => `${org}/${id}`),
  handler: ({ params }) => ok(exactly<string>()(params)),
});

// Literals and arrays need no annotation
route({
  method: "GET",
  path: "/",
  response: z.object({ kind: z.enum(["a", "b"]), tags: z.array(z.string()), at: z.date() }),
  handler: () => ok({ kind: "a", tags: [], at: new Date() }),
});

// Without a schema, the response is inferred
const inferred = route({ method: "GET", path: "/", handler: async () => (someone.isAdmin ? ok(someone) : reply.noContent()) });
exactly<Answer<200, "json", User> | Answer<204, "none", undefined>>()(typesOf(inferred).output);

// Defaults are filled in and codecs are encoded on the way out
const Seconds = z.codec(z.int(), z.date(), { decode: (s) => new Date(s * 1000), encode: (date) => date.getTime() / 1000 });
const encoded = route({
  method: "GET",
  path: "/",
  response: z.object({ at: Seconds, size: z.int().default(1), note: z.string().optional() }),
  handler: () => ok({ at: new Date(), size: 2 }),
});
exactly<{ at: number; size: number; note?: string | undefined }>()(typesOf(encoded).output.data);

// Several statuses, declared headers and other content
const several = route({
  method: "POST",
  path: "/",
  responses: {
    200: User,
    201: { body: User, headers: z.object({ Location: z.string() }) },
    204: content.none(),
    303: content.redirect(),
  },
  handler: ({ requestId }) => {
    if (requestId === "a") return reply.created(someone, { headers: { Location: "/1", "X-More": 1 } });
    if (requestId === "b") return reply.redirect("/", 303);
    return requestId === "c" ? ok() : ok(someone);
  },
});
exactly<200 | 201 | 204 | 303>()(typesOf(several).output.status);
route({ method: "POST", path: "/", status: 201, response: User, handler: () => reply.created(someone) });
route({ method: "POST", path: "/", status: 201, response: User, handler: () => reply.json(someone, { cookies: { a: "b" } }) });
route({ method: "GET", path: "/", response: content.file(), handler: () => reply.file("a", { root: "." }) });
route({ method: "GET", path: "/", response: content.html(), handler: () => reply.render("page", { a: 1 }) });
route({
  method: "GET",
  path: "/",
  response: content.events({ tick: z.object({ n: z.int() }), done: z.null() }),
  handler: () =>
    reply.events(async function* (signal) {
      exactly<AbortSignal>()(signal);
      yield { event: "tick", data: { n: 1 } };
      yield { event: "done", data: null, id: "2" };
    }),
});

// Failures: a scope's kinds, mapped kinds, any Error, and values that a mapper takes
class Taken extends Error {
  readonly column = "name";
}
const mapped = authed.use(admin).route({
  method: "POST",
  path: "/",
  catch: [
    mapError(Taken, Conflict, (error) => ({ message: exactly<Taken>()(error) ?? error.column })),
    mapError((value: unknown): value is "gone" => value === "gone", NotFound),
  ],
  handler: ({ requestId }) => {
    if (requestId === "a") return fail(Forbidden());
    if (requestId === "b") return fail(new Taken());
    return requestId === "c" ? fail("gone") : fail({ reason: "for a router's catch" });
  },
});
exactly<"unauthorized" | "forbidden" | "conflict" | "not_found">()(typesOf(mapped).tells.code);

// Guards in a list, written in place too
base.route({
  method: "GET",
  path: "/",
  guards: [login, admin, bearer(async (token, { ctx }) => ({ again: await ctx.users.byToken(token) }))],
  handler: ({ ctx }) => {
    exactly<User | undefined>()(ctx.again);
    return ok(exactly<User>()(ctx.admin));
  },
});

// A guard's own schemas, and what `false` means
const tenant = guard({
  headers: z.object({ "x-tenant": z.int() }),
  deny: Forbidden,
  run: ({ headers }) => headers["x-tenant"] > 0 && ok({ tenant: headers["x-tenant"] }),
});
exactly<ApiError<"forbidden", undefined>>()(typesOf(tenant).tells);
exactly<ApiError<"unauthorized", undefined>>()(typesOf(guard({ run: () => someone.isAdmin })).tells);
exactly<ApiError<"forbidden", undefined>>()(typesOf(admin).tells);

// Optional additions
base.use(bearer(async () => ({ me: someone }), { optional: true })).route({
  method: "GET",
  path: "/",
  handler: ({ ctx }) => ok(exactly<User | undefined>()(ctx.me)),
});
base.use(when(someone.isAdmin, login)).route({
  method: "GET",
  path: "/",
  middleware: [when(true, express.json())],
  handler: ({ ctx }) => ok(exactly<User | undefined>()(ctx.me)),
});
base.use(basic(({ username }) => username === "a" && { username })).use(apiKey({ header: "x-key" }, (key) => key === "k"));

// Providers
declare const transaction: <T>(work: (tx: { id: number }) => Promise<T>) => Promise<T>;
const inTransaction = provider({ run: (_input, next) => transaction((tx) => next.orThrow({ tx })) });
const timed = base.provider({
  run: async ({ ctx }, next) => {
    exactly<UserStore>()(ctx.users);
    const outcome = await next();
    return outcome.success ? outcome : fail(new Error("again"));
  },
});
base.use(timed).use(inTransaction).route({
  method: "GET",
  path: "/",
  handler: ({ ctx }) => ok(exactly<{ id: number }>()(ctx.tx)),
});

// Sessions
base.use(session(z.object({ userId: z.int(), visits: z.int().default(0) }))).route({
  method: "GET",
  path: "/",
  handler: ({ ctx }) => ok(exactly<{ visits: number; userId?: number }>()(ctx.session.data)),
});

// Context: what routes need reaches compile, less what routers' guards add
export const api = router({ prefix: "/api", routes: { users: router({ prefix: "/users", routes: [getUser] }) } });
express().use(compile(api, { context: { users } })).use(fallback());
await serve(api, { context: { users }, port: 0, before: [(req, _res, next) => next(req.ip ? undefined : "route")] });
const profile = scope<{ me: User }>().route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.me) });
compile(router({ guards: [login, admin], routes: { profile } }), { context: { users } });
compile(profile, { guards: [login], context: { users } });
compile(router({ routes: { inferred } }));
compile(inferred, { context: { anything: 1 } });

// Bare literals and spreads
compile(
  router({
    routes: [
      { ...getUser, path: "/v2/:id" },
      { method: "GET", path: "/ping", handler: ({ requestId }) => ok(requestId) },
      { prefix: "/more", routes: { getUser } },
    ],
  }),
  { context: { users } },
);
const common = { tags: ["users"], errors: [UserNotFound] } as const;
route({ ...common, method: "GET", path: "/", handler: () => fail(UserNotFound({ details: { id: 1 } })) });

// call()
const called = await call(getUser, { params: { id: 1 }, headers: { authorization: "Bearer a" }, context: { users } });
if (called.success) exactly<User>()(called.data);
else if (called.error.code === "user_not_found") exactly<{ id: number }>()(called.error.details);
await call(inferred);
