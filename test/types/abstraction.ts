// Everything here has to compile, with exactly these types, and with no cast.
import {
  all,
  Conflict,
  chain,
  compile,
  content,
  type ErrorKind,
  Forbidden,
  fail,
  fromResult,
  type Handler,
  matchError,
  NotFound,
  ok,
  type Place,
  type Result,
  reply,
  route,
  router,
  type Scope,
  scope,
  TooManyRequests,
} from "routeform";
import { createClient } from "routeform/client";
import { contract, router as contracts } from "routeform/contract";
import { docs, openapi } from "routeform/openapi";
import { call } from "routeform/testing";
import { z } from "zod";
import { addNote, dropNote, getNote, health, notesApi, orgApi, wholeApi } from "./contracts.js";
import { exactly } from "./fixtures.js";
import {
  audit,
  authed,
  base,
  crud,
  Locked,
  NewTask,
  org,
  paginated,
  project,
  retry,
  type Store,
  Task,
  throttle,
} from "./tenants.js";

type Always =
  | "validation_failed"
  | "malformed_body"
  | "limit_exceeded"
  | "payload_too_large"
  | "unsupported_media_type"
  | "internal_server_error"
  | "timeout"
  | "network_error"
  | "aborted"
  | "unexpected_response";
const clientOf = <Api>(_api: Api) => createClient<Api>({ baseUrl: "" });
declare const context: Parameters<NonNullable<(typeof bare)["~"]>["needs"]>[0];
const bare = base.route({ method: "GET", path: "/", handler: () => ok() });

// Wrappers
export const wrapped = authed.route({
  method: "POST",
  path: "/:list",
  body: NewTask,
  response: Task,
  errors: [TooManyRequests],
  handler: audit(
    throttle(
      retry(3, async ({ body, params, query, ctx }) => {
        exactly<{ title: string; tags: string[] }>()(body);
        exactly<{ list: string }>()(params);
        exactly<undefined>()(query);
        exactly<string>()(ctx.me.email);
        return ok(await ctx.tasks.add(body));
      }),
    ),
  ),
});
const guarded = base.route({
  method: "GET",
  path: "/",
  handler: retry(2, async ({ ctx }) => ok({ at: ctx.clock() })),
});
exactly<{ readonly at: Date } | undefined>()((await call(guarded, { context })).data);
base.route({
  method: "GET",
  path: "/",
  guards: [base.guard({ run: () => ok({ me: { id: 1, nick: "a" } }) })],
  response: content.text(),
  handler: audit(({ ctx }) => reply.text(ctx.me.nick)),
});

// Factories
const Label = z.object({ name: z.string(), color: z.string().default("red"), at: z.date() });
declare const labelStore: Store<z.output<typeof Label>>;
export const labels = crud({ name: "labels", schema: Label, store: labelStore });
type SentLabel = { name: string; color: string; at: string };
const client = clientOf(labels);
exactly<{ items: SentLabel[]; total: number } | undefined>()((await client.get("/labels")).data);
const label = await client.get("/labels/:id", { params: { id: 1 } });
exactly<SentLabel | undefined>()(label.data);
exactly<Always | "unauthorized" | "not_found" | undefined>()(label.error?.code);
const added = await client.post("/labels", { body: { name: "a", at: new Date() } });
if (added.success) exactly<201>()(added.status);
exactly<SentLabel | undefined>()(
  (await client.put("/labels/:id", { params: { id: 1 }, body: { name: "a", at: "" } })).data,
);
exactly<undefined>()((await client.delete("/labels/:id", { params: { id: 1 } })).data);
// @ts-expect-error: `at` is missing
client.post("/labels", { body: { name: "a" } });

export const byType = <T>(schema: z.ZodType<T>, save: (item: T) => Promise<T>) => ({
  save: route({
    method: "PUT",
    path: "/",
    body: schema,
    response: schema,
    handler: async ({ body }) => ok(await save(body)),
  }),
  page: route({
    method: "POST",
    path: "/",
    body: schema,
    response: paginated(schema),
    handler: ({ body }) => ok({ items: [body], total: 1 }),
  }),
  none: route({ method: "GET", path: "/", response: paginated(schema), handler: () => ok({ items: [], total: 0 }) }),
  boxed: route({
    method: "PATCH",
    path: "/",
    body: schema,
    response: z.object({ item: schema }),
    handler: ({ body }) => ok({ item: body }),
  }),
});
const typed = clientOf(router({ routes: byType(z.object({ n: z.int() }), async (item) => item) }));
exactly<{ n: number } | undefined>()((await typed.put("/", { body: { n: 1 } })).data);
exactly<{ items: { n: number }[]; total: number } | undefined>()((await typed.get("/")).data);
// @ts-expect-error: `n` is a number
typed.put("/", { body: { n: "1" } });

// Outside a generic function it takes `unknown`, as zod says: the schema may well have defaults
const Annotated: z.ZodType<{ n: number }> = z.object({ n: z.int().default(1) });
clientOf(route({ method: "PUT", path: "/", body: Annotated, handler: () => ok() })).put("/", { body: {} });

// Generic paths, kinds, scopes, queries and statuses, and data that is known only by its constraint
export function lookup<
  const Name extends string,
  Code extends string,
  S extends z.ZodObject,
  Deps,
  Ctx extends { clock: () => Date },
  Declared,
>(from: Scope<Deps, Ctx, Declared>, name: Name, schema: S, Missing: ErrorKind<Code>) {
  return {
    find: from.route({
      method: "GET",
      path: `/${name}/:id`,
      params: z.object({ id: z.int() }),
      query: schema,
      response: schema,
      errors: [Missing],
      handler: ({ params, query, ctx }) => (params.id > ctx.clock().getTime() ? fail(Missing()) : ok(query)),
    }),
    upsert: from.route({
      method: "PUT",
      path: `/${name}`,
      body: schema,
      responses: { 200: schema, 201: { body: schema, headers: z.object({ Location: z.string() }) } },
      handler: ({ body, requestId }) => (requestId ? ok(body) : reply.created(body, { headers: { Location: "/" } })),
    }),
    described: from.route({
      method: "POST",
      path: `/${name}`,
      body: schema,
      response: { body: schema, description: "The same" },
      handler: ({ body }) => ok(body),
    }),
  };
}
const looked = clientOf(router({ routes: lookup(authed, "pets", z.object({ n: z.int() }), NotFound) }));
const pet = await looked.get("/pets/:id", { params: { id: 1 }, query: { n: 1 } });
exactly<{ n: number } | undefined>()(pet.data);
exactly<Always | "unauthorized" | "not_found" | undefined>()(pet.error?.code);
exactly<{ n: number } | undefined>()((await looked.put("/pets", { body: { n: 1 } })).data);
export const idOf = <T extends { id: number }>(item: T) =>
  route({ method: "GET", path: "/", response: z.object({ id: z.int() }), handler: () => ok(item) });
export const readOnly = <S extends z.ZodType>(schema: S, item: z.output<S>) => {
  const read = contract({ method: "GET", path: "/", response: schema });
  return base.implement(read, () => ok(item));
};
exactly<string | undefined>()((await clientOf(readOnly(z.string(), "a")).get("/")).data);

// What callers send and get differs from the schema's output by its brands, codecs, coercions and defaults
const Seconds = z.codec(z.int(), z.date(), {
  decode: (s) => new Date(s * 1000),
  encode: (date) => date.getTime() / 1000,
});
const echo = <S extends z.ZodType>(schema: S) =>
  route({ method: "PUT", path: "/", body: schema, response: schema, handler: ({ body }) => ok(body) });
declare function sentTo<R extends { "~"?: { input: { body: unknown } } }>(
  route: R,
): NonNullable<R["~"]>["input"]["body"];
exactly<{ id: string }>()(sentTo(echo(z.object({ id: z.string().brand("Id") }))));
exactly<{ id: string }>()(sentTo(echo(z.object({ id: z.string() }).brand("Thing"))));
exactly<string[]>()(sentTo(echo(z.array(z.string()).brand("List"))));
exactly<{ a: { n: string }[] }>()(sentTo(echo(z.object({ a: z.array(z.object({ n: z.coerce.number<string>() })) }))));
exactly<{ at?: number | null | undefined }>()(sentTo(echo(z.object({ at: Seconds.nullable().optional() }))));
exactly<number | undefined>()(sentTo(echo(z.object({ in: z.object({}).catchall(Seconds) }))).in.any);

// Contracts
const read: Handler<typeof authed, typeof getNote> = ({ params, ctx }) => ctx.tasks.find(params.id);
export const one = authed.implement(getNote, read);
export const notes = authed.implement(notesApi, {
  getNote: one,
  addNote: audit(
    retry(2, async ({ body, ctx }) => {
      exactly<{ title: string; tags: string[] }>()(body);
      return body.title ? reply.created(await ctx.tasks.add(body)) : fail(Conflict());
    }),
  ),
});
export const whole = base.implement(wholeApi, { health: () => reply.text("up"), notes });
base.implement(wholeApi, {
  health: ({ ctx }) => reply.text(ctx.config.region),
  notes: {
    getNote: { ...one, middleware: [] },
    addNote: retry(2, async ({ body, ctx }) => ok(await ctx.tasks.add(body))),
  },
});
authed.implement(
  addNote,
  audit(async ({ body, ctx }) => ok(await ctx.tasks.add(body))),
);
authed.implement(dropNote, ({ params }) => ok(void exactly<{ slug: string }>()(params)));
compile(router({ routes: [whole, docs(wholeApi)] }), { context });
openapi(health);
exactly<{ title: string; tags: string[] }>()(addNote.body.parse({}));
type SentNote = { id: number; title: string; due: string | null };
for (const from of [clientOf(wholeApi)]) {
  const note = await from.get("/api/notes/:id", { params: { id: 1 } });
  exactly<SentNote | undefined>()(note.data);
  exactly<Always | "unauthorized" | "not_found" | undefined>()(note.error?.code);
  exactly<string | undefined>()((await from.get("/api/health")).data);
}
exactly<SentNote | undefined>()((await clientOf(whole).post("/api/notes", { body: { title: "a" } })).data);
exactly<Date | null | undefined>()((await call(notes.routes.getNote, { params: { id: 1 }, context })).data?.due);

// What a leaf's own scope needs reaches compile
const needy = scope<{ secret: string }>().implement(health, ({ ctx }) => reply.text(ctx.secret));
const mixed = scope().implement(contracts({ routes: { health } }), { health: needy });
compile(mixed, { context: { secret: "a" } });
// @ts-expect-error: `secret` is missing
compile(mixed, { context: {} });

// Scopes with a place
const inProject = project.use(
  project.guard({
    errors: [NotFound],
    run: ({ params, ctx }) => {
      exactly<{ orgId: number; projectId: string }>()(params);
      return ctx.org.seats ? ok({ project: params.projectId }) : fail(NotFound());
    },
  }),
);
project.provider({ run: ({ params }, next) => next({ tenant: exactly<number>()(params.orgId) }) });
export const tasks = inProject.router({
  routes: {
    list: inProject.route({
      method: "GET",
      path: "/tasks",
      handler: ({ params, ctx }) => ok([exactly<{ orgId: number; projectId: string }>()(params), ctx.project]),
    }),
    read: inProject.route({
      method: "GET",
      path: "/tasks/:id",
      params: z.object({ id: z.int() }),
      response: Task,
      handler: audit(({ params, ctx }) =>
        ctx.tasks.find(exactly<{ orgId: number; projectId: string; id: number }>()(params) ?? 1),
      ),
    }),
    root: inProject.route({ method: "GET", path: "/", handler: () => ok() }),
  },
});
const task = await clientOf(tasks).get("/orgs/:orgId/projects/:projectId/tasks/:id", {
  params: { orgId: 1, projectId: "a", id: 2 },
});
exactly<Always | "unauthorized" | "forbidden" | "not_found" | undefined>()(task.error?.code);
exactly<"/orgs/:orgId/projects/:projectId">()(tasks.routes.root.path);
// @ts-expect-error: `orgId` is a number
clientOf(tasks).get("/orgs/:orgId/projects/:projectId/tasks", { params: { orgId: "1", projectId: "a" } });
compile(tasks, { context });

// A scope's router supplies what its routes need, and declares its guards' errors for them
const mine = scope<{ me: { id: number } }>().route({ method: "GET", path: "/me", handler: ({ ctx }) => ok(ctx.me.id) });
const behind = authed.router({ prefix: "/v1", routes: { mine } });
compile(behind, { context });
exactly<Always | "unauthorized" | undefined>()((await clientOf(behind).get("/v1/me")).error?.code);

// A guard may be generic over its schemas, and may return what a promise or a generic function gives
export const signedAs = <S extends z.ZodType>(headers: S, check: (given: z.output<S>) => boolean) =>
  base.guard({ headers, run: ({ headers }) => check(headers) });
base
  .use(base.guard({ run: ({ ctx }) => ctx.users.byToken("a").then((me) => (me ? ok({ me }) : false)) }))
  .route({ method: "GET", path: "/", handler: ({ ctx }) => ok(exactly<number>()(ctx.me.id)) });
base
  .use(
    base.guard({
      errors: [NotFound],
      run: ({ ctx }) =>
        chain(async function* (take) {
          return ok({ task: yield* take(ctx.tasks.find(1)) });
        }),
    }),
  )
  .route({ method: "GET", path: "/", handler: ({ ctx }) => ok(exactly<Task>()(ctx.task)) });
base
  .use(base.guard({ run: ({ ctx }) => ({ success: true, data: { now: ctx.clock() } }) }))
  .route({ method: "GET", path: "/", handler: ({ ctx }) => ok(exactly<Date>()(ctx.now)) });

// A factory may take any scope, with or without a prefix
export function readerIn<Deps, Ctx, Declared, At extends Place<string, unknown, unknown>, S extends z.ZodType>(
  from: Scope<Deps, Ctx, Declared, At>,
  schema: S,
  find: (id: number) => z.output<S>,
) {
  return from.route({
    method: "GET",
    path: "/:id",
    params: z.object({ id: z.int() }),
    response: schema,
    handler: ({ params }) => ok(find(params.id)),
  });
}
const placedReader = clientOf(readerIn(org, z.string(), String));
exactly<string | undefined>()((await placedReader.get("/orgs/:orgId/:id", { params: { orgId: 1, id: 2 } })).data);

// Contracts keep their paths if those hold the scope's prefix, and go under it if not
const served = org.implement(orgApi, [
  { getNote: ({ params, ctx }) => ctx.tasks.find(params.orgId + params.id), addNote: () => fail(Forbidden()) },
  ({ params }) => ok(void exactly<{ orgId: number; slug: string }>()(params)),
]);
exactly<"/orgs/:orgId">()(served.prefix);
exactly<undefined>()((await clientOf(orgApi).delete("/orgs/:orgId/:slug", { params: { orgId: 1, slug: "a" } })).data);
exactly<"/orgs/:orgId/:slug">()(org.implement(dropNote, () => ok()).path);

// Results
export const close = authed.route({
  method: "POST",
  path: "/:id/close",
  params: z.object({ id: z.int() }),
  status: 201,
  response: Task,
  errors: [NotFound, Forbidden, Locked, Conflict],
  handler: ({ params, ctx }) =>
    chain(async function* (take) {
      const found = yield* take(ctx.tasks.find(params.id));
      exactly<Task>()(found);
      yield* take(found.owner.id === ctx.me.id ? ok() : fail(Forbidden()));
      exactly<{ until: Date }>()(yield* take(ctx.tasks.lock(found)));
      return reply.created(yield* take(ctx.tasks.close(found)));
    }),
});
declare const number: Result<number, "a">;
declare const text: Result<string, "b">;
declare const either: Result<string, "c"> | Promise<Result<string, "c">>;
const sum = chain(function* (take) {
  return ok((yield* take(number)) + (yield* take(text)).length);
});
exactly<number | undefined>()(sum.data);
exactly<"a" | "b" | undefined>()(sum.error);
const later = await chain(async function* (take) {
  exactly<string>()(yield* take(either));
  return Promise.resolve(number);
});
exactly<"a" | "c" | undefined>()(later.error);
exactly<[number, string] | undefined>()(all([number, text]).data);
exactly<{ number: number; text: string } | undefined>()(all({ number, text }).data);
exactly<"a" | "b" | undefined>()(all({ number, text }).error);
exactly<number[] | undefined>()(all([1, 2].map(() => number)).data);
exactly<[number, string] | undefined>()(all(await Promise.all([number, either])).data);

declare const error: ReturnType<typeof NotFound | typeof Locked>;
exactly<number | string>()(
  matchError(error, { not_found: ({ status }) => status, locked: ({ details }) => details.by }),
);
if (task.error)
  matchError(task.error, {
    forbidden: () => 1,
    _: ({ code }) => exactly<Always | "unauthorized" | "not_found">()(code),
  });
declare const orFault: typeof error | Error;
matchError(orFault, { not_found: () => 1, locked: () => 2, _: (rest) => exactly<Error>()(rest) });

declare const foreign: { isOk(): boolean; value: number } | { isOk(): boolean; error: "gone" };
exactly<Result<number, "gone">>()(fromResult(foreign));
exactly<Promise<Result<number, "gone">>>()(fromResult(Promise.resolve(foreign)));
