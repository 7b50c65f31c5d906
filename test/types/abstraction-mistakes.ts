// Each `error:` comment gives words from the message that the compiler has to print for the next line.
import { Conflict, chain, compile, content, type ErrorKind, fail, type Handler, matchError, NotFound, ok, reply, route, router, scope, serve } from "routeform";
import { contract, router as contracts } from "routeform/contract";
import { z } from "zod";
import { addNote, getNote, health, notesApi, wholeApi } from "./contracts.js";
import { audit, authed, base, Locked, member, NewTask, org, project, retry, type Services, Task, throttle } from "./tenants.js";

const post = { method: "POST", path: "/tasks/:id", params: z.object({ id: z.int() }), body: NewTask, response: Task } as const;
declare const task: Task;

project.route({
  ...post,
  // error: Property 'state' is missing in the response
  handler: async ({ params, ctx }) => {
    const { state: _, ...rest } = await ctx.tasks.get(params.id);
    return rest.id ? ok(rest) : fail(new Error("none"));
  },
});

// error: Property 'email' is missing in 'owner' of the response
project.route({ ...post, handler: ({ ctx }) => ok({ ...task, owner: { id: 1, name: ctx.me.name } }) });

// error: Type 'done' is not assignable to type '
project.route({ ...post, handler: () => ok({ ...task, state: "done" }) });

// error: Type 'number' is not assignable to type 'string' in '[].tags[]' of the response
project.route({ ...post, response: z.array(Task), handler: ({ params }) => ok([{ ...task, tags: [params.id] }]) });

// error: Type 'undefined' is not assignable to type 'object' in the response
project.route({ ...post, handler: ({ params }) => ok([task].find(({ id }) => id === params.id)) });

project.route({
  ...post,
  // error: There is a promise in the response: 'await' is missing
  handler: async ({ params, ctx }) => {
    const found = ctx.tasks.get(params.id);
    return ok(found);
  },
});

// error: There is a promise in 'task' of the response: 'await' is missing
project.route({ ...post, response: z.object({ task: Task }), handler: ({ ctx }) => ok({ task: ctx.tasks.get(1) }) });

// error: There is a Result in the response
project.route({ ...post, handler: async ({ ctx }) => ok(await ctx.tasks.find(1)) });

project.route({
  ...post,
  // error: A handler returns ok(data), fail(error) or a reply
  handler: async ({ params, ctx }) => {
    const found = await ctx.tasks.get(params.id);
    return found;
  },
});

project.route({
  ...post,
  errors: [NotFound],
  // error: The error 'conflict' is not declared
  handler: async ({ params, ctx }) => {
    const found = await ctx.tasks.find(params.id);
    return found.success ? ctx.tasks.close(found.data) : found;
  },
});

// error: Property 'org' does not exist
authed.route({ ...post, handler: ({ ctx }) => ctx.tasks.find(ctx.org.id), errors: [NotFound] });

// error: This handler needs 'me' in ctx: use a scope with the guard that adds it
base.route({ ...post, handler: audit(async () => ok(task)) });

// error: This guard needs 'me' in ctx
base.use(member);

declare const tasks: Services["tasks"];
const mine = scope<Services & { me: { id: number } }>().route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.me) });
// error: Put the guard that adds it in front of the routes that need it, or give it in 'context'
compile(router({ routes: { mine } }), { context: { tasks } });

declare const services: NonNullable<(typeof base)["~"]>["ctx"];
const billing = base.route({ method: "GET", path: "/billing", handler: () => ok() });
// error: Put the guard that adds it in front of the routes that need it
serve(router({ routes: { billing, all: router({ guards: [member], routes: { mine } }) } }), { context: services, port: 0 });

project.guard({
  // error: The error 'conflict' is not declared
  run: async ({ ctx }) => {
    const closed = await ctx.tasks.close(task);
    return closed.success ? ok({ closed }) : closed;
  },
});

// Through wrappers and chains
// error: Property 'due' is missing in the response
authed.route({ ...post, handler: audit(retry(3, async ({ body }) => ok({ ...body, id: 1, state: "open", owner: task.owner }))) });

// error: The error 'conflict' is not declared
authed.route({ ...post, handler: audit(retry(3, async ({ ctx }) => ctx.tasks.close(task))) });

// error: The error 'too_many_requests' is not declared
authed.route({ ...post, handler: audit(throttle(() => ok(task))) });

// error: Property 'name' does not exist
authed.route({ ...post, handler: audit(retry(3, async ({ body }) => ok({ ...task, title: `${body.name}` }))) });

authed.route({
  ...post,
  errors: [NotFound, Conflict],
  // error: The error 'locked' is not declared
  handler: ({ params, ctx }) =>
    chain(async function* (take) {
      const found = yield* take(ctx.tasks.find(params.id));
      yield* take(ctx.tasks.lock(found));
      return ctx.tasks.close(found);
    }),
});

// Replies
// error: Type '202' is not assignable to the declared status, 201
project.route({ ...post, status: 201, handler: ({ ctx }) => reply.accepted({ ...task, id: ctx.me.id }) });

// error: takes a reply with these headers, in their declared types: Location
project.route({ ...post, response: { body: Task, headers: z.object({ Location: z.string() }) }, handler: () => ok(task) });

// error: Say which status this is
project.route({ method: "GET", path: "/", responses: { 201: Task, 202: Task }, handler: () => ok(task) });

// error: The route declares a response of the kind 'binary', and this one is 'json'
route({ method: "GET", path: "/", response: content.file(), handler: () => ok("a") });

// In factories
export function factory<S extends z.ZodType, T, Code extends string>(schema: S, typed: z.ZodType<T>, item: z.output<S>, Kind: ErrorKind<Code>) {
  // @ts-expect-error: the compiler gives its own account where it cannot know the types
  route({ method: "GET", path: "/", response: schema, handler: () => ok({ wrong: true }) });
  // @ts-expect-error: the compiler gives its own account where it cannot know the types
  route({ method: "GET", path: "/", response: typed, handler: () => ok(item) });
  // @ts-expect-error: the compiler gives its own account where it cannot know the types
  route({ method: "GET", path: "/", response: z.array(schema), handler: () => ok(item) });
  // error: The error 'conflict' is not declared
  route({ method: "GET", path: "/", response: schema, handler: ({ req }) => (req.ip ? ok(item) : fail(Conflict())) });
  // @ts-expect-error: the compiler gives its own account where it cannot know the types
  route({ method: "GET", path: "/", response: schema, errors: [NotFound], handler: () => fail(Kind()) });
  // error: A handler returns ok(data)
  route({ method: "GET", path: "/", response: schema, handler: () => ({ item }) });
}

// Contracts
const read: Handler<typeof authed, typeof getNote> = ({ params, ctx }) => ctx.tasks.find(params.id);

// error: Property 'addNote' is missing
authed.implement(notesApi, { getNote: read });

// error: 'dropNote' does not exist
authed.implement(notesApi, { getNote: read, addNote: () => ok(task), dropNote: () => ok() });

// error: A guard can answer 'unauthorized', which the contract does not list
authed.implement(contracts({ routes: { getNote } }), { getNote: read });

// error: A guard can answer 'unauthorized', which the contract does not list
base.implement(contracts({ routes: { getNote } }), { getNote: authed.implement(getNote, read) });

const notes = authed.implement(notesApi, { getNote: read, addNote: () => ok(task) });
// error: A guard can answer 'forbidden', which the contract does not list
org.implement(contracts({ routes: { notesApi } }), { notesApi: notes });

// error: The error 'locked' is not declared
base.implement(wholeApi, { health: () => reply.text(""), notes: { getNote: ({ ctx }) => fail(Locked({ details: { by: ctx.config.region } })), addNote: () => ok(task) } });

// error: Property 'due' is missing in the response
authed.implement(addNote, async ({ body }) => ok({ id: 1, title: body.title }));

// error: This handler needs 'me' in ctx
base.implement(getNote, read);

// error: This route does not implement this contract
authed.implement(notesApi, { getNote: read, addNote: authed.implement(getNote, read) });

// error: Type '"conflict"' is not assignable
export const loose: Handler<typeof authed, typeof getNote> = () => fail(Conflict());

// error: is not assignable
compile(health);

// error: 'handler' does not exist
contract({ method: "GET", path: "/", handler: () => ok() });

// error: The path has the parameter 'id', which this schema lacks
contract({ method: "GET", path: "/:id", params: z.object({ key: z.int() }) });

// Places
// error: The path has the parameter 'orgId', which this schema lacks
authed.at("/orgs/:orgId", z.object({ id: z.int() }));

// error: Property 'projectId' does not exist
org.route({ method: "GET", path: "/", handler: ({ params }) => ok(params.projectId) });

// error: This guard adds 'org', which ctx already has
org.router({ guards: [org.guard({ run: () => ok({ org: 1 }) })], routes: {} });

// matchError
declare const error: ReturnType<typeof NotFound | typeof Locked>;
// error: Property 'locked' is missing
matchError(error, { not_found: () => 1 });

// error: gone
matchError(error, { not_found: () => 1, locked: () => 2, gone: () => 3 });
