import { fail, NotFound, reply, Unauthorized } from "routeform";
import * as contracts from "../contract/index.js";
import { parseChange } from "./board.js";
import type { Db } from "./db/tables.js";
import { inProject, isMember } from "./scopes.js";

/** Nothing announces that a session has expired or that a member has been removed, so a quiet stream looks this often. */
const RECHECK_MS = 2000;

async function lastPruned(db: Db, projectId: number): Promise<number> {
  const project = db.selectFrom("projects").select("lastPrunedEvent").where("id", "=", projectId);
  return (await project.executeTakeFirstOrThrow()).lastPrunedEvent;
}

// Events are read from the database, and `ctx.changes` only says when to look. So a restart loses none.
export const watchTasks = inProject.implement(contracts.watchTasks, async ({ params, headers, ctx }) => {
  const { db, me, changes } = ctx;
  const events = db.selectFrom("events").selectAll().where("projectId", "=", params.projectId);
  const kept = await events.orderBy("id", "desc").limit(1).executeTakeFirst();
  const pruned = await lastPruned(db, params.projectId);
  const newest = Math.max(kept?.id ?? 0, pruned);
  let last = Math.min(headers["Last-Event-ID"] ?? newest, newest);
  // A browser would keep a 410 for ever, and give it to every later request for this stream.
  if (last < pruned) return fail(contracts.EventsPruned({ headers: { "Cache-Control": "no-store" } }));

  return reply.events(async function* (signal) {
    let wake = () => {};
    const look = () => wake();
    const topics = [`project ${params.projectId}`, `user ${me.id}`];
    for (const topic of topics) changes.on(topic, look);
    signal.addEventListener("abort", look);
    const timer = setInterval(look, RECHECK_MS);
    try {
      yield { event: "ready" as const, data: {}, id: last, retry: 1000 };
      while (!signal.aborted) {
        // This comes before the read, or a change just after the read would go unnoticed.
        const woken = new Promise<void>((resolve) => {
          wake = resolve;
        });
        const page = await events.where("id", ">", last).orderBy("id").limit(100).execute();
        // These come after it, so they hold for all of the page. The client's loop throws the same error.
        if (!(await ctx.isStillValid())) throw Unauthorized();
        if (!(await isMember(db, me.id, params.orgId))) throw NotFound();
        if (last < (await lastPruned(db, params.projectId))) throw contracts.EventsPruned();
        for (const { id, change } of page) {
          yield { ...parseChange(change), id };
          last = id;
        }
        if (page.length === 0) await woken;
      }
    } finally {
      clearInterval(timer);
      for (const topic of topics) changes.off(topic, look);
    }
  });
});
