import { type Kysely, sql } from "kysely";

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`alter table events add column expires_at integer not null default 0`.execute(db);
  // The age of the events that are there is unknown, so they get a week from now.
  await sql`update events set expires_at = ${Date.now() + 7 * 24 * 60 * 60 * 1000}`.execute(db);
  await sql`create index events_by_age on events (expires_at)`.execute(db);
  await sql`alter table projects add column last_pruned_event integer not null default 0`.execute(db);
}
