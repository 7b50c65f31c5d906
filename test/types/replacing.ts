// Everything here has to compile, with exactly these types.
import { anyOf, bearer, compile, guard, ok, provider, router, scope, when } from "routeform";
import { call, testClient } from "routeform/testing";
import { authed, exactly, login, someone, type User, users } from "./fixtures.js";

export interface Db {
  transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T>;
}
export interface Tx extends Db {
  readonly isTransaction: true;
}
export declare const db: Db;
declare const tx: Tx;

export const stored = scope<{ db: Db; name: string }>();
export const transaction = stored.provider({
  run: ({ ctx }, next) => ctx.db.transaction((db) => next.orThrow({ db })),
});
export const inTransaction = scope<{ db: Tx }>().route({ method: "GET", path: "/a", handler: () => ok() });
export const reads = stored.route({ method: "GET", path: "/b", handler: () => ok() });
const audit = stored.guard({ run: () => true });
const context = { db, name: "" };

// Later steps see the narrower type, in a scope and in a route's list
const writes = stored
  .use(transaction)
  .use(audit)
  .route({
    method: "GET",
    path: "/",
    handler: ({ ctx }) => {
      exactly<{ name: string; db: Tx }>()(ctx);
      return ok();
    },
  });
stored.route({
  method: "GET",
  path: "/",
  guards: [transaction, audit],
  handler: ({ ctx }) => ok(exactly<Tx>()(ctx.db)),
});
stored
  .use(provider({ run: (_, next) => next({ db: tx }) }))
  .guard({ run: ({ ctx }) => ok(void exactly<Tx>()(ctx.db)) });

// The context gives the wider type, wherever the replacement stands
compile(writes, { context });
call(writes, { context, replace: [[transaction, { db: tx }]] });
compile(router({ guards: [audit, transaction, audit], routes: [inTransaction, reads] }), { context });
compile(router({ guards: [transaction], routes: [router({ guards: [transaction], routes: [inTransaction] })] }), {
  context,
});
compile(inTransaction, { context, guards: [audit, provider({ run: (_, next) => next({ db: tx }) })] });
compile(stored.router({ guards: [transaction], routes: [inTransaction] }), { context });
compile(stored.use(transaction).router({ routes: [inTransaction, reads] }), { context });
compile(router({ routes: [inTransaction, reads] }), { context, guards: [transaction] });
compile(stored.router({ routes: [inTransaction] }), { context: { db: tx, name: "" } });

// A replacement that may not happen leaves the type alone
stored.use(when(true, transaction)).guard({ run: ({ ctx }) => ok(void exactly<Db>()(ctx.db)) });
stored.use(anyOf(guard({ run: () => ok({ db: tx }) }), guard({ run: () => ok({ key: 1 }) }))).guard({
  run: ({ ctx }) => {
    exactly<Db | Tx>()(ctx.db);
    if (ctx.key !== undefined) exactly<Db>()(ctx.db);
    return true;
  },
});

// What was optional becomes sure, and the same type fits
scope()
  .use(bearer(() => ({ me: someone }), { optional: true }))
  .use(guard({ run: () => ok({ me: someone }) }))
  .guard({ run: ({ ctx }) => ok(void exactly<User>()(ctx.me)) });
compile(authed.use(login).route({ method: "GET", path: "/", handler: ({ ctx }) => ok(ctx.me.id) }), {
  context: { users },
});

// A tree that needs nothing takes no options
const alone = await testClient(scope().route({ method: "GET", path: "/", handler: () => ok(1) }));
exactly<1 | undefined>()((await alone.get("/")).data);
