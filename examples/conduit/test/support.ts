import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { unwrap } from "routeform";
import { onTestFinished } from "vitest";
import { scratchDatabase, scratchRedis } from "../scripts/database.js";
import { type ConduitClient, conduitClient } from "../src/client.js";
import { readConfig } from "../src/config.js";
import { openDatabase } from "../src/db/open.js";
import { startConduit } from "../src/server.js";

/** With these the suite runs on PostgreSQL and Redis. Their own names keep it off a developer's real data. */
export const { TEST_DATABASE_URL = "", TEST_REDIS_URL = "" } = process.env;

export const password = "correct horse";

/** The environment of a deployment with nothing in it, which lasts until the test ends. */
export async function emptyStores(): Promise<NodeJS.ProcessEnv> {
  const REDIS_URL = TEST_REDIS_URL && scratchRedis(TEST_REDIS_URL);
  if (!TEST_DATABASE_URL) {
    const folder = mkdtempSync(join(tmpdir(), "conduit-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return { REDIS_URL, SQLITE_FILE: join(folder, "data/conduit.db") };
  }
  const { url, drop } = await scratchDatabase(TEST_DATABASE_URL);
  onTestFinished(drop);
  return { REDIS_URL, DATABASE_URL: url };
}

/** Serves Conduit until the test ends: on empty stores, unless `stores` names others. */
export async function start(env: NodeJS.ProcessEnv = {}, stores?: NodeJS.ProcessEnv) {
  const config = unwrap(readConfig({ ...(stores ?? (await emptyStores())), PORT: "0", ...env }));
  const messages: string[] = [];
  const logger = pino({ level: "debug" }, { write: (line) => messages.push(JSON.parse(line).msg) });
  const { url, close } = await startConduit(config, logger);
  onTestFinished(close);
  return {
    url,
    config,
    stranger: conduitClient(url),
    signUp: (username: string) => signUp(url, username),
    logged: (opening: string) => messages.filter((message) => message.startsWith(opening)),
    /** A second way in to its database, for arranging what the API cannot. */
    async database() {
      const db = await openDatabase(config, pino({ enabled: false }));
      onTestFinished(() => db.destroy());
      return db;
    },
  };
}

export function newUser(username: string) {
  return { username, email: `${username}@example.com`, password };
}

export async function signUp(url: string, username: string): Promise<ConduitClient & { token: string }> {
  const { user } = unwrap(await conduitClient(url).post("/api/users", { body: { user: newUser(username) } }));
  return { ...conduitClient(url, user.token), token: user.token };
}

export function draft(title: string, tagList?: string[]) {
  return { article: { title, description: "About it", body: "All of it", tagList } };
}

export async function publish(author: ConduitClient, title: string, tagList?: string[]) {
  return unwrap(await author.post("/api/articles", { body: draft(title, tagList) })).article;
}

/** An answer in one line: its status, and what it says is wrong. */
export async function said(call: Promise<{ status: number; error?: { message: string } }>) {
  const { status, error } = await call;
  return error ? `${status} ${error.message}` : `${status}`;
}
