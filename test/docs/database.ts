// The recipes' database: SQLite in memory, or a new one on the PostgreSQL server that TEST_DATABASE_URL names.
import { createRequire } from "node:module";
import { join } from "node:path";
import { Kysely, PostgresDialect, SqliteDialect, sql } from "kysely";
import { root } from "../support/process.js";

// The drivers are Conduit's, which `npm test` installs anyway.
const load = createRequire(join(root, "examples/conduit/package.json"));

async function connect(server) {
  if (!server) return { dialect: new SqliteDialect({ database: new (load("libsql"))(":memory:") }) };
  const { scratchDatabase } = await import("../../examples/conduit/scripts/database.js");
  const { url, drop } = await scratchDatabase(server);
  const pool = new (load("pg").Pool)({ connectionString: url }).on("error", () => {});
  return { dialect: new PostgresDialect({ pool }), drop };
}

export async function openDatabase(schema) {
  const server = process.env.TEST_DATABASE_URL;
  const { dialect, drop } = await connect(server);
  const db = new Kysely({ dialect });
  const text = server ? schema.replaceAll("integer primary key autoincrement", "serial primary key") : schema;
  for (const statement of text.trim().split(/;$/m).filter(Boolean)) await sql.raw(statement).execute(db);
  return { db, close: () => db.destroy().then(drop) };
}
