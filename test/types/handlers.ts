// The many ways to write a handler. Everything here has to compile, with exactly these types.
import {
  type Answer,
  type AnyRoute,
  type ApiError,
  compile,
  content,
  fail,
  type HandlerInput,
  NotFound,
  ok,
  operation,
  type Result,
  reply,
  route,
  router,
  type Scope,
  scope,
} from "routeform";
import { z } from "zod";
import { authed, exactly, someone, User, type UserStore, users } from "./fixtures.js";

const fields = { method: "POST", path: "/:id", body: User, response: User, errors: [NotFound] } as const;

// Without wrappers
authed.route({
  ...fields,
  handler: ({ body }) => (body.id ? { success: true, data: body } : { success: false, error: NotFound() }),
});
authed.route({
  ...fields,
  async handler({ body }) {
    return ok(exactly<User>()(body) ?? body);
  },
});
authed.route({ ...fields, handler: ({ body }) => User.safeParse(body) });
authed.route({ ...fields, handler: ({ req }) => req.body });
authed.route({ ...fields, handler: async ({ req }) => req.body });
authed.route({ ...fields, handler: ({ req }) => ok(req.body) });
authed.route({
  ...fields,
  handler: async () => {
    throw new Error("never");
  },
});
authed.route({ ...fields, handler: (): Result<User, unknown> => ok(someone) });
authed.route({ ...fields, handler: ({ body }: { body: User }) => ok(body) });
authed.route({ ...fields, handler: ({ ctx }: HandlerInput<{ me: User }>) => ok(ctx.me) });
authed.route({ ...fields, handler: <Input extends { body: User }>(input: Input) => ok(input.body) });
authed.route({ handler: ({ body }) => ok(body), ...fields });
authed.route({ ...fields, handler: () => ok(someone), middleware: [(req, _res, next) => next(req.ip && undefined)] });
authed.route({
  ...fields,
  handler: ({ ctx }) => ctx.users.find(1).then((user) => (user ? ok(user) : fail(NotFound()))),
});
authed.route({ ...fields, handler: ({ body }) => new Promise((resolve) => resolve(ok(body))) });
const wider = { method: "GET", path: "/:id", note: "not a field", handler: () => ok() } as const;
exactly<"/:id">()(route(wider).path);
declare const frozen: readonly User[];
route({ method: "GET", path: "/", response: z.array(User), handler: () => ok(frozen) });
route({
  method: "GET",
  path: "/",
  response: z.tuple([User, z.int()]).optional(),
  handler: ({ req }) => (req.ip ? ok([someone, 1]) : ok()),
});
route({
  method: "GET",
  path: "/",
  response: content.none(),
  handler: ({ req }) => (req.ip ? ok() : reply.manual(() => {})),
});
route({
  method: "GET",
  path: "/",
  response: someone.isAdmin ? User : User.pick({ id: true }),
  handler: () => ok(someone),
});
declare const untyped: z.ZodType;
route({
  method: "PUT",
  path: "/:id",
  params: untyped,
  body: untyped,
  response: untyped,
  handler: ({ body }) => ok(body),
});
declare const erased: AnyRoute["handler"];
route({ method: "GET", path: "/", handler: erased });
const Category = z.object({
  name: z.string(),
  get children() {
    return z.array(Category);
  },
});
route({
  method: "PUT",
  path: "/",
  body: Category,
  response: Category,
  handler: ({ body }) => ok({ name: "a", children: [body] }),
});

// What a call infers from its place adds nothing to the response
declare function outputOf<R extends { "~"?: { output: unknown } }>(route: R): NonNullable<R["~"]>["output"];
declare function transaction<T>(work: () => Promise<T>): Promise<T>;
const get = { method: "GET", path: "/" } as const;
const loading = Promise.resolve(someone);
type SomeoneAnswer = Answer<200, "json", User>;
exactly<SomeoneAnswer>()(outputOf(route({ ...get, handler: () => loading.then((user) => ok(user)) })));
exactly<SomeoneAnswer>()(
  outputOf(route({ ...get, handler: ({ req }) => loading.then((user) => (req.ip ? ok(user) : fail(new Error()))) })),
);
exactly<SomeoneAnswer>()(
  outputOf(
    route({
      ...get,
      handler: async ({ req }) => loading.then((user) => ok(user)).catch(() => fail(new Error(req.ip))),
    }),
  ),
);
exactly<SomeoneAnswer>()(
  outputOf(
    route({ ...get, handler: ({ req }) => transaction(async () => (req.ip ? ok(someone) : fail(new Error()))) }),
  ),
);
exactly<SomeoneAnswer>()(
  outputOf(route({ ...get, handler: ({ req }) => ({ success: true, data: req.ip ? someone : someone }) })),
);
route({
  ...get,
  response: content.text(),
  handler: ({ req }) => loading.then(({ name }) => reply.text(name + req.ip)),
});
route({ ...get, response: content.text(), handler: () => loading.then(({ name }) => reply.text(name)) });
route({
  ...get,
  response: { body: User, headers: z.object({ ETag: z.string() }) },
  handler: async ({ requestId }) => loading.then((user) => reply.json(user, { headers: { ETag: requestId } })),
});
route({
  ...get,
  responses: { 200: User, 204: content.none() },
  handler: ({ req }) => loading.then((user) => (req.ip ? ok(user) : ok())),
});
route({ ...get, status: 201, response: User, handler: () => loading.then((user) => reply.created(user)) });
route({ ...get, response: z.array(User), handler: ({ req }) => loading.then((user) => ok(req.ip ? frozen : [user])) });

// Scopes and contexts that are named
export const named: Scope<
  { users: UserStore },
  { users: UserStore } & { me: User },
  ApiError<"unauthorized", undefined>
> = authed;
class Services {
  readonly #users = users;
  find(id: number) {
    return this.#users.find(id);
  }
}
compile(
  router({
    routes: [scope<Services>().route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.find.length) })],
  }),
  { context: new Services() },
);

// Wrappers of each shape
declare function spread<Args extends unknown[], R>(handler: (...args: Args) => R): (...args: Args) => R;
declare function split<I, T, E>(handler: (input: I) => Promise<Result<T, E>>): (input: I) => Promise<Result<T, E>>;
declare function spelled<C, P, Q, H, K, B, R>(
  handler: (input: HandlerInput<C, P, Q, H, K, B>) => R,
): (input: HandlerInput<C, P, Q, H, K, B>) => R;
declare function adding<I, R>(handler: (input: I & { tx: number }) => R): (input: I) => R;
declare function second<I, R>(handler: (input: I, attempt: number) => R | Promise<R>): (input: I) => Promise<R>;
declare function settling<I, R>(handler: (input: I) => R): (input: I) => Promise<Awaited<R>>;
declare function curried(seconds: number): <I, R>(handler: (input: I) => R) => (input: I) => R;
declare function keyed<I, R>(key: (input: I) => string, handler: (input: I) => R): (input: I) => R;
declare function plain<I, T>(handler: (input: I) => Promise<T>): (input: I) => Promise<Result<T, never>>;

const found = async (body: User) => (body.id ? ok(body) : fail(NotFound()));
authed.route({ ...fields, handler: spread(({ body }) => found(exactly<User>()(body) ?? body)) });
authed.route({ ...fields, handler: split(({ body }) => found(exactly<User>()(body) ?? body)) });
authed.route({ ...fields, handler: split(async ({ body }) => ok(exactly<User>()(body) ?? body)) });
authed.route({ ...fields, handler: spelled(({ body }) => found(exactly<User>()(body) ?? body)) });
authed.route({ ...fields, handler: adding(({ body, tx }) => found({ ...body, id: exactly<number>()(tx) ?? 1 })) });
authed.route({ ...fields, handler: second(({ body }, id) => found({ ...body, id })) });
authed.route({ ...fields, handler: settling(({ body }) => found(exactly<User>()(body) ?? body)) });
authed.route({ ...fields, handler: curried(1)(({ body }) => found(exactly<User>()(body) ?? body)) });
authed.route({
  ...fields,
  handler: keyed(
    ({ params }) => params.id,
    ({ body }) => found(body),
  ),
});
authed.route({ ...fields, handler: plain(async ({ ctx }) => exactly<User>()(ctx.me) ?? ctx.me) });
authed.route({ ...fields, handler: operation(async ({ body }) => exactly<User>()(body) ?? body) });
authed.route({
  ...fields,
  handler: spread(split(adding(curried(1)(({ body }) => found(exactly<User>()(body) ?? body))))),
});
