import { type Migration, Migrator, sql } from "kysely";
import type { Logger } from "routeform";
import { createTables } from "./migrations/0001-create-tables.js";
import type { Db, Engine } from "./tables.js";

/** They run in the order of their names. To change the database, add one: never edit one that has run. */
function migrations(engine: Engine): Record<string, Migration> {
  return {
    "0001-create-tables": { up: (db) => createTables(db, engine) },
  };
}

/** Runs the migrations that have not run yet: all of them or none, and in one process at a time. */
export async function migrate(db: Db, engine: Engine, logger: Logger): Promise<void> {
  const migrator = new Migrator({ db, provider: { getMigrations: async () => migrations(engine) } });
  // On PostgreSQL, Kysely takes a lock and opens a transaction. On SQLite it does neither.
  if (engine === "sqlite") await sql`begin immediate`.execute(db);
  const { error, results = [] } = await migrator.migrateToLatest();
  if (error) {
    // Closing the connection rolls back.
    await db.destroy();
    throw new Error("The database could not be brought up to date", { cause: error });
  }
  if (engine === "sqlite") await sql`commit`.execute(db);
  for (const { migrationName } of results) logger.info({ migration: migrationName }, "migrated");
}
