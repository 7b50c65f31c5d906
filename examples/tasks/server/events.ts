import { on } from "node:events";
import { reply } from "routeform";
import * as contracts from "../contract/index.js";
import type { Change } from "./board.js";
import { inProject } from "./scopes.js";

// Events are read from the database, and `ctx.changes` only says when to look. So a restart loses none.
export const watchTasks = inProject.implement(contracts.watchTasks, ({ params, headers, ctx }) =>
  reply.events(async function* (signal) {
    // It listens before the first read, or a change just after that read would go unnoticed.
    const changes = on(ctx.changes, String(params.projectId), { signal });
    const events = ctx.db.selectFrom("events").selectAll().where("projectId", "=", params.projectId);
    const newest = (await events.orderBy("id", "desc").limit(1).executeTakeFirst())?.id ?? 0;
    let last = Math.min(headers["Last-Event-ID"] ?? newest, newest);
    yield { event: "ready" as const, data: {}, id: last, retry: 1000 };

    for (;;) {
      const page = await events.where("id", ">", last).orderBy("id").limit(100).execute();
      for (const { id, change } of page) {
        const stored: Change = JSON.parse(change);
        yield { ...stored, id };
        last = id;
      }
      if (page.length === 0) await changes.next();
    }
  }),
);
