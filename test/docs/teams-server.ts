// Serves the recipe for Drizzle, with routes that end a transaction in other ways and that tell what it left behind.
import { setTimeout } from "node:timers/promises";
import type { ResultSet } from "@libsql/client";
import { drizzle } from "drizzle-orm/libsql";
import type { BaseSQLiteDatabase } from "drizzle-orm/sqlite-core";
import { fail, NotFound, ok, route, router, scope, serve } from "routeform";
import { z } from "zod";
import { teams, users } from "./tables.js";
import { addTeam, transaction } from "./teams.js";

const db = drizzle("file:app.db");
const mails: string[] = [];
const welcome = async (email: string) => void mails.push(email);

const write = scope<{ db: BaseSQLiteDatabase<"async", ResultSet>; welcome: typeof welcome }>().route({
  method: "POST",
  path: "/write/:ending",
  guards: [transaction],
  response: z.int(),
  errors: [NotFound],
  handler: async ({ params: { ending }, ctx, after }) => {
    await ctx.db.insert(teams).values({ name: ending });
    after.success(() => ctx.welcome(ending));
    await setTimeout(10);
    if (ending === "throwing") throw new Error("Half done");
    return ending === "failing" ? fail(NotFound()) : ok(ending === "wrong" ? 0.5 : 1);
  },
});

const effects = route({
  method: "POST",
  path: "/effects",
  handler: async () =>
    ok({
      teams: (await db.delete(teams)).rowsAffected,
      users: (await db.delete(users)).rowsAffected,
      mails: mails.splice(0).sort(),
    }),
});

const beside = route({
  method: "POST",
  path: "/beside",
  handler: () => {
    const patient = drizzle({ connection: { url: "file:app.db", timeout: 100 } });
    return patient.transaction(async () => {
      const outcomes = await Promise.allSettled([
        patient.transaction(async () => {}),
        patient.insert(teams).values({ name: "late" }),
        patient.select().from(teams),
      ]);
      return ok(
        outcomes.map((one) => (one.status === "fulfilled" ? "done" : (one.reason.code ?? one.reason.cause.code))),
      );
    });
  },
});

await serve(router({ routes: [addTeam, write, effects, beside] }), {
  port: process.env.PORT,
  context: { db, welcome },
});
