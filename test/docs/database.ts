// The recipes' database: SQLite in memory, or a new one on the PostgreSQL server that TEST_DATABASE_URL names.
import { createRequire } from "node:module";
import { join } from "node:path";
import { Kysely, PostgresDialect, SqliteDialect, sql } from "kysely";
import { root } from "../support/process.js";

/** Loads one of Conduit's packages, which `npm test` installs anyway. */
export const fromConduit = createRequire(join(root, "examples/conduit/package.json"));

async function connect(server) {
  if (!server) return { dialect: new SqliteDialect({ database: new (fromConduit("libsql"))(":memory:") }) };
  const { scratchDatabase } = await import("../../examples/conduit/scripts/database.js");
  const { url, drop } = await scratchDatabase(server);
  const pool = new (fromConduit("pg").Pool)({ connectionString: url }).on("error", () => {});
  return { dialect: new PostgresDialect({ pool }), drop };
}

export async function openDatabase(statements) {
  const server = process.env.TEST_DATABASE_URL;
  const { dialect, drop } = await connect(server);
  const db = new Kysely({ dialect });
  const id = "integer primary key autoincrement";
  for (const text of statements) await sql.raw(server ? text.replace(id, "serial primary key") : text).execute(db);
  return { db, close: () => db.destroy().then(drop) };
}
