import { sql } from "kysely";
import { fail, ok, operation, router, ServiceUnavailable } from "routeform";
import type { Db } from "./db/tables.js";
import { base } from "./scopes.js";

const ping = operation((db: Db) => sql`select 1`.execute(db));

/** It asks nothing of the database, since restarting this process would not mend that. */
const health = base.route({ method: "GET", path: "/health", handler: () => ok({ status: "ok" }) });

/** Redis is left out, since the API works without it. */
const ready = base.route({
  method: "GET",
  path: "/ready",
  errors: [ServiceUnavailable],
  handler: async ({ ctx }) => {
    const { error: cause } = await ping(ctx.db);
    return cause ? fail(ServiceUnavailable({ message: "The database does not answer", cause })) : ok({ status: "ok" });
  },
});

export const probes = router({ accessLog: false, routes: { health, ready } });
