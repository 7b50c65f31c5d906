// Each `error:` comment gives words from the message that the compiler has to print for the next line.
import type { ApiError, Result } from "routeform";
import { Conflict, compile, content, fail, guard, mapError, NotFound, ok, provider, reply, route, router, serve } from "routeform";
import { call } from "routeform/testing";
import { z } from "zod";
import { admin, authed, base, login, someone, User, UserNotFound, users } from "./fixtures.js";

route({
  method: "GET",
  path: "/",
  errors: [NotFound],
  // error: The error 'conflict' is not declared
  handler: () => fail(Conflict()),
});

route({
  method: "GET",
  path: "/",
  response: User,
  // error: The error 'user_not_found' is not declared
  handler: async ({ requestId }) => {
    if (requestId) return fail(UserNotFound({ details: { id: 1 } }));
    return ok(someone);
  },
});

declare const vague: Result<number, ApiError<"not_found">>;
// error: has other details than its declared kind
route({ method: "GET", path: "/", errors: [NotFound], handler: () => vague });

// error: Call the kind to make an error
route({ method: "GET", path: "/", errors: [NotFound], handler: () => fail(NotFound) });

// error: Fail with a kind, an Error
route({ method: "GET", path: "/", handler: () => fail("nope") });

// error: Expected 1 arguments
UserNotFound();

route({
  method: "GET",
  path: "/",
  response: User,
  // error: Type 'string' is not assignable to type 'number'
  handler: () => ok({ ...someone, id: String(1) }),
});

route({
  method: "GET",
  path: "/",
  response: User,
  // error: Property 'isAdmin' is missing
  handler: async () => ok({ id: 1, name: "a" }),
});

// error: A handler returns ok(data), fail(error) or a reply
route({ method: "GET", path: "/", handler: () => someone });

// error: A handler returns ok(data), fail(error) or a reply
route({ method: "GET", path: "/", errors: [NotFound], handler: async ({ requestId }) => (requestId ? ok() : NotFound()) });

// error: A handler returns ok(data), fail(error) or a reply
route({ method: "GET", path: "/", handler: async ({ log }) => { log.info("nothing returned"); } });

route({
  method: "GET",
  path: "/users/:id",
  // error: The path has the parameter 'id', which this schema lacks
  params: z.object({ foo: z.string() }),
  handler: () => ok(),
});

// error: Property 'name' does not exist
route({ method: "GET", path: "/:id", handler: ({ params }) => ok(params.name) });

route({
  method: "GET",
  path: "/",
  // error: A GET or HEAD request has no body
  body: User,
  handler: () => ok(),
});

// error: 'respones' does not exist
route({ method: "GET", path: "/", respones: User, handler: () => ok() });

// error: Type '"get"' is not assignable
route({ method: "get", path: "/", handler: () => ok() });

route({
  method: "POST",
  path: "/",
  responses: { 200: User, 202: User },
  // error: Type '201' is not assignable
  handler: () => reply.created(someone),
});

route({
  method: "POST",
  path: "/",
  responses: { 201: { body: User, headers: z.object({ Location: z.string() }) } },
  // error: Location
  handler: () => reply.created(someone),
});

route({
  method: "GET",
  path: "/",
  response: content.events({ tick: z.int() }),
  handler: () =>
    // error: tock
    reply.events(async function* () {
      yield { event: "tock", data: 1 };
    }),
});

const jsonOrEvents = [z.object({ text: z.string() }), content.events({ word: z.object({ text: z.string() }) })] as const;
declare function sourceOf<const Event>(event: Event): AsyncIterable<Event>;

route({
  method: "GET",
  path: "/",
  response: jsonOrEvents,
  // error: The event 'wrod' is not one of those in content.events(): word
  handler: ({ req }) => (req.ip ? ok({ text: "" }) : reply.events(sourceOf({ event: "wrod", data: { text: "" } }))),
});

route({
  method: "GET",
  path: "/",
  response: jsonOrEvents,
  // error: Type '1' is not assignable to type 'string' in 'text' of the event 'word'
  handler: () => reply.events(sourceOf({ event: "word", data: { text: 1 } })),
});

route({
  method: "GET",
  path: "/",
  response: jsonOrEvents,
  // error: An event's name has the type 'string': write 'as const' after it
  handler: ({ req }) => reply.events(sourceOf({ event: req.path, data: { text: "" } })),
});

base.route({
  method: "GET",
  path: "/",
  guards: [
    // error: This guard needs 'me' in ctx
    admin,
    login,
  ],
  handler: () => ok(),
});

// error: This guard needs 'me' in ctx: put the guard that adds it first, or start from a scope that has it
base.use(admin);

// error: This guard adds 'me', which ctx already has
authed.use(guard({ run: () => ok({ me: "ada" }) }));

// error: This guard adds 'me', which ctx already has
authed.route({ method: "GET", path: "/", guards: [guard({ run: () => ok({ me: 1 }) })], handler: () => ok() });

// error: This guard needs 'me' in ctx
router({ guards: [admin, login], routes: {} });

// error: Property 'me' does not exist
base.route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.me) });

// error: is not assignable
guard({ run: () => undefined });

// error: The error 'conflict' is not declared
guard({ run: () => fail(Conflict()) });

// error: is not assignable
provider({ run: async (_input, next) => void (await next()) });

// error: Expected 3 arguments
mapError(RangeError, UserNotFound);

const needy = authed.route({ method: "GET", path: "/:id", params: z.object({ id: z.int() }), handler: () => ok() });
const api = router({ routes: { inner: router({ routes: [needy] }) } });

// error: These routes need 'users' in ctx
compile(api);

// error: These routes need 'users' in ctx
serve(api);

// error: Property 'users' is missing
compile(api, { context: {} });

// error: Property 'context' is missing
compile(api, { logger: false });

// error: Property 'users' is missing
compile({ routes: [{ routes: [needy] }] }, { context: {} });

// error: Property 'me' is missing
compile(router({ guards: [admin], routes: [needy] }), { context: { users } });

// error: Type 'string' is not assignable to type 'number'
call(needy, { params: { id: "1" }, context: { users } });
