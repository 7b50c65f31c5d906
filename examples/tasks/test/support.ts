import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createLogger, unwrap } from "routeform";
import { createClient } from "routeform/client";
import { onTestFinished } from "vitest";
import type { api } from "../contract/index.js";
import { openDatabase } from "../server/db/open.js";
import { addAccount } from "../server/db/seed.js";
import { startTasks } from "../server/server.js";

export const TASKS = "/api/orgs/:orgId/projects/:projectId/tasks";
export const TASK = `${TASKS}/:taskId` as const;

export const newKey = () => ({ "Idempotency-Key": randomUUID() });

export const clientOf = (baseUrl: string, headers: Record<string, string> = {}) =>
  createClient<typeof api>({ baseUrl, headers });

/** A database with two accounts, each in an organisation of its own, which lasts until the test ends. */
export async function twoAccounts() {
  const folder = mkdtempSync(join(tmpdir(), "tasks-"));
  const DATABASE = join(folder, "tasks.db");
  const db = await openDatabase(DATABASE);
  onTestFinished(() => db.destroy().then(() => rmSync(folder, { recursive: true })));
  return {
    DATABASE,
    db,
    first: await addAccount(db, "first", "secret"),
    second: await addAccount(db, "second", "secret"),
  };
}

export type Account = Awaited<ReturnType<typeof addAccount>>;

/** An account's client, by its API key, and its project. */
export function as(url: string, { apiKey, orgId, projectId }: Account) {
  const headers = { "X-API-Key": apiKey };
  const client = clientOf(url, headers);
  const params = { orgId, projectId };
  return {
    client,
    params,
    /** Goes to a path within the project. */
    fetch: (path: string, init: RequestInit = {}) =>
      fetch(`${url}/api/orgs/${orgId}/projects/${projectId}${path}`, {
        ...init,
        headers: { ...headers, ...init.headers },
      }),
    add: async (title: string) => unwrap(await client.post(TASKS, { params, headers: newKey(), body: { title } })),
    titles: async () => unwrap(await client.get(TASKS, { params })).items.map(({ title }) => title),
  };
}

export async function serveOn(DATABASE: string, REQUESTS_PER_MINUTE = 1000) {
  const running = await startTasks(
    { HOST: "127.0.0.1", PORT: 0, DATABASE, REQUESTS_PER_MINUTE },
    createLogger("silent"),
  );
  onTestFinished(running.close);
  return running;
}

export async function start(requestsPerMinute?: number) {
  const stored = await twoAccounts();
  const { url, close } = await serveOn(stored.DATABASE, requestsPerMinute);
  return { url, close, stored, db: stored.db, me: as(url, stored.first), other: as(url, stored.second) };
}
