// A multi-tenant app with a `ctx` of a realistic size, and the wrappers and factories that such an app writes.
import {
  bearer,
  type Conflict,
  defineError,
  type ErrorOf,
  Forbidden,
  fail,
  type HandlerInput,
  NotFound,
  ok,
  type Result,
  router,
  scope,
  TooManyRequests,
} from "routeform";
import { z } from "zod";

export const Task = z.object({
  id: z.int(),
  title: z.string(),
  state: z.enum(["open", "closed"]),
  tags: z.array(z.string()),
  owner: z.object({ id: z.int(), name: z.string(), email: z.email() }),
  due: z.date().nullable(),
});
export type Task = z.output<typeof Task>;
export const NewTask = Task.pick({ title: true }).extend({ tags: z.array(z.string()).default([]) });
export const Locked = defineError({ code: "locked", status: 423, details: z.object({ by: z.string() }) });

export interface Services {
  tasks: {
    find(id: number): Promise<Result<Task, ErrorOf<typeof NotFound>>>;
    get(id: number): Promise<Task>;
    lock(task: Task): Result<{ until: Date }, ErrorOf<typeof Locked>>;
    close(task: Task): Promise<Result<Task, ErrorOf<typeof Conflict>>>;
    add(draft: { title: string; tags: string[] }): Promise<Task>;
  };
}

export const base = scope<
  Services & {
    users: {
      byToken(token: string): Promise<{ id: number; name: string; email: string; roles: string[] } | undefined>;
    };
    orgs: {
      find(id: number, userId: number): Promise<{ id: number; plan: "free" | "team"; seats: number } | undefined>;
    };
    mailer: { send(to: string, subject: string, text: string): Promise<void> };
    config: { baseUrl: string; region: string; features: Record<string, boolean> };
    clock: () => Date;
  }
>();

export const authed = base.use(
  bearer(async (token, { ctx }) => {
    const me = await ctx.users.byToken(token);
    return me && { me };
  }),
);

const inOrg = authed.at("/orgs/:orgId", z.object({ orgId: z.int() }));
export const member = inOrg.guard({
  errors: [Forbidden],
  run: async ({ params, ctx }) => {
    const org = await ctx.orgs.find(params.orgId, ctx.me.id);
    return org ? ok({ org }) : fail(Forbidden());
  },
});
export const org = inOrg.use(member);
export const project = org.at("/projects/:projectId");

export const audit =
  <Input extends HandlerInput<{ me: { id: number } }>, Returned>(handler: (input: Input) => Returned) =>
  (input: Input): Returned => {
    input.log.info({ user: input.ctx.me.id }, "audit");
    return handler(input);
  };

export const retry =
  <Input, Returned extends Result<unknown, unknown>>(times: number, handler: (input: Input) => Promise<Returned>) =>
  async (input: Input): Promise<Returned> => {
    const result = await handler(input);
    return result.success || times === 1 ? result : retry(times - 1, handler)(input);
  };

/** This one adds an error of its own. */
export const throttle =
  <Input extends HandlerInput, Returned>(handler: (input: Input) => Returned) =>
  async (input: Input) =>
    input.req.ip ? handler(input) : fail(TooManyRequests());

export interface Store<Item> {
  list(): Promise<Item[]>;
  find(id: number): Promise<Item | undefined>;
  save(id: number | undefined, item: Item): Promise<Item>;
  remove(id: number): Promise<boolean>;
}

export const paginated = <Item extends z.ZodType>(item: Item) => z.object({ items: z.array(item), total: z.int() });

export function crud<const Name extends string, S extends z.ZodType>({
  name,
  schema,
  store,
}: {
  name: Name;
  schema: S;
  store: Store<z.output<S>>;
}) {
  const params = z.object({ id: z.int() });
  return router({
    prefix: `/${name}`,
    routes: {
      list: authed.route({
        method: "GET",
        path: "/",
        query: z.object({ limit: z.int().default(20) }),
        response: paginated(schema),
        handler: async ({ query }) => {
          const items = await store.list();
          return ok({ items: items.slice(0, query.limit), total: items.length });
        },
      }),
      read: authed.route({
        method: "GET",
        path: "/:id",
        params,
        response: schema,
        errors: [NotFound],
        handler: async ({ params }) => {
          const item = await store.find(params.id);
          return item === undefined ? fail(NotFound()) : ok(item);
        },
      }),
      add: authed.route({
        method: "POST",
        path: "/",
        body: schema,
        status: 201,
        response: schema,
        handler: audit(async ({ body }) => ok(await store.save(undefined, body))),
      }),
      replace: authed.route({
        method: "PUT",
        path: "/:id",
        params,
        body: schema,
        response: schema,
        handler: async ({ params, body }) => ok(await store.save(params.id, body)),
      }),
      remove: authed.route({
        method: "DELETE",
        path: "/:id",
        params,
        errors: [NotFound],
        handler: async ({ params }) => ((await store.remove(params.id)) ? ok() : fail(NotFound())),
      }),
    },
  });
}
