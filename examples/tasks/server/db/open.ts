import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { CamelCasePlugin, Kysely, Migrator, SqliteDialect, sql } from "kysely";
import Sqlite from "libsql";
import * as createTables from "./migrations/0001-create-tables.js";
import * as expireEvents from "./migrations/0002-expire-events.js";
import type { Db, Tables } from "./tables.js";

/** They run in the order of their names. To change the database, add one: never edit one that has run. */
const migrations = { "0001-create-tables": createTables, "0002-expire-events": expireEvents };

/** Opens the SQLite file, and brings its tables up to date. */
export async function openDatabase(file: string): Promise<Db> {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const database = new Sqlite(file, { timeout: 5000 });
  database.exec("pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on");
  const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database }), plugins: [new CamelCasePlugin()] });

  // On SQLite, Kysely opens no transaction for migrations.
  await sql`begin immediate`.execute(db);
  const { error } = await new Migrator({ db, provider: { getMigrations: async () => migrations } }).migrateToLatest();
  await (error ? db.destroy() : sql`commit`.execute(db));
  if (error) throw new Error("The database could not be brought up to date", { cause: error });
  return db;
}
