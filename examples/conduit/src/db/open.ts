import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { CamelCasePlugin, type Dialect, Kysely, PostgresDialect, SqliteDialect } from "kysely";
import Sqlite from "libsql";
import { Pool } from "pg";
import type { Logger } from "routeform";
import type { Config } from "../config.js";
import { migrate } from "./migrate.js";
import type { Db, Tables } from "./tables.js";

function sqlite(file: string): Dialect {
  // The file holds password hashes and the key that signs tokens.
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const database = new Sqlite(file, { timeout: 5000 });
  database.exec("pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on");
  return new SqliteDialect({ database });
}

function postgres(connectionString: string, logger: Logger): Dialect {
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 5000 });
  // An "error" event that nobody hears ends the process. The pool repeats those of its idle connections.
  pool.on("connect", (connection) =>
    connection.on("error", ({ message }) => logger.warn({ reason: message }, "a database connection was lost")),
  );
  pool.on("error", () => {});
  return new PostgresDialect({ pool });
}

/** Opens PostgreSQL if there is a `DATABASE_URL`, or else the SQLite file, and brings its tables up to date. */
export async function openDatabase({ DATABASE_URL, SQLITE_FILE }: Config, logger: Logger): Promise<Db> {
  const db = new Kysely<Tables>({
    dialect: DATABASE_URL ? postgres(DATABASE_URL, logger) : sqlite(SQLITE_FILE),
    plugins: [new CamelCasePlugin()],
    log: ({ query, queryDurationMillis }) => {
      logger.debug({ sql: query.sql, ms: queryDurationMillis }, "query");
    },
  });
  await migrate(db, DATABASE_URL ? "postgres" : "sqlite", logger);
  return db;
}
