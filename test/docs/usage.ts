// Compiled beside the recipes' files: what their text tells the reader to write, with the types that it promises.
import type { Decimal } from "decimal.js";
import type { Kysely } from "kysely";
import { compile, ok, route, router, scope } from "routeform";
import { createClient } from "routeform/client";
import { z } from "zod";
import { authed, hasRole } from "./auth.js";
import { cached } from "./cache.js";
import { crud, type Store } from "./crud.js";
import { idempotent } from "./idempotency.js";
import { logging } from "./log.js";
import { Money } from "./money.js";
import { listProducts } from "./products.js";
import { editProfile } from "./profile.js";
import { shedding } from "./shedding.js";
import { versions } from "./versions.js";
import { signed } from "./webhooks.js";

type Db = Kysely<{ answers: { user_id: string; key: string; request: string; answer: string | null } }>;
const NewTag = z.object({ name: z.string() });
declare const store: Store<{ name: string }, { id: number; name: string }>;

const api = authed.router({
  guards: [shedding()],
  routes: [
    authed.route({
      method: "GET",
      path: "/",
      guards: [hasRole("admin"), cached(30)],
      handler: ({ ctx }) => ok(ctx.me.id),
    }),
    scope<{ db: Db; me: { id: string } }>().route({
      method: "POST",
      path: "/orders",
      guards: [idempotent],
      body: z.object({ price: Money }),
      response: Money,
      handler: ({ body, ctx }) => (ctx.db.isTransaction satisfies true) && ok(body.price satisfies Decimal),
    }),
    route({ method: "POST", path: "/paid", guards: [signed], handler: ({ ctx }) => ok(ctx.eventId) }),
    crud("tags", NewTag, NewTag.extend({ id: z.int() }), store),
  ],
});
declare const db: Db;
compile(api, { context: { db }, guards: [logging] });

const all = router({ routes: [api, listProducts, editProfile, versions] });
const client = createClient<typeof all>({ baseUrl: "" });

const tag = await client.post("/tags", { body: { name: "red" } });
tag.data?.id satisfies number | undefined;
// @ts-expect-error: a tag has no colour.
tag.data?.colour;

await client.post("/orders", { body: { price: "1.50" }, headers: { "Idempotency-Key": "one" } });
// @ts-expect-error: each call needs its key.
await client.post("/orders", { body: { price: "1.50" } });

const cursor: string | undefined = (await client.get("/products")).data?.nextCursor;
await client.get("/products", { query: { cursor } });

await client.patch("/me", { body: { bio: null } });
// @ts-expect-error: a name cannot be cleared.
await client.patch("/me", { body: { name: null } });

(await client.get("/v1/me")).data?.name satisfies string | undefined;
// @ts-expect-error: v2 has no such field.
(await client.get("/v2/me")).data?.name;
