// `released/` holds a dump of a database that commit 197e0a9 wrote, and what it answered from it. Never regenerate them.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "libsql";
import { unwrap } from "routeform";
import { expect, onTestFinished, test } from "vitest";
import { clientOf, newKey, serveOn, TASKS } from "./support.js";

const read = (file: string) => readFileSync(new URL(`released/${file}`, import.meta.url), "utf8");

test("a database that the release wrote opens whole, answers as it did, and replays its events", async () => {
  const folder = mkdtempSync(join(tmpdir(), "tasks-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "tasks.db");
  const database = new Sqlite(file);
  onTestFinished(() => void database.close());
  database.exec(read("database.sql"));
  const tables = database
    .prepare("select name from sqlite_schema where type = 'table' and name not like '%migration%'")
    .pluck()
    .all();
  const contents = () => tables.map((name) => database.prepare(`select * from "${name}"`).all());
  const before = contents();
  expect(before.map((rows) => rows.length)).not.toContain(0);

  const { url } = await serveOn(file);
  expect(contents()).toMatchObject(before);
  const login = await clientOf(url).post("/api/session", { body: { username: "demo", password: "demo" } });
  const headers = { Cookie: login.headers.getSetCookie()[0]?.split(";")[0] ?? "" };
  for (const [path, answer] of Object.entries(JSON.parse(read("answers.json")))) {
    expect(await (await fetch(url + path, { headers })).json(), path).toEqual(answer);
  }

  const [client, params] = [clientOf(url, headers), { orgId: 1, projectId: 1 }];
  database.prepare("update idempotency_keys set expires_at = ?").run(Date.now() + 60_000);
  const body = { title: "Café 日本語", notes: "it's\ntwo lines" };
  const repeat = await client.post(TASKS, { params, headers: { "Idempotency-Key": "k" }, body });
  expect(repeat).toMatchObject({ status: 201, data: { id: 7, version: 1, createdAt: "2026-12-24T10:52:11.833Z" } });
  const csv = await fetch(`${url}/api/orgs/1/projects/1/tasks.csv`, { headers });
  expect(await csv.text()).toContain(',"doing","2026-12-24T10:52:11.833Z"\r\n');

  await client.post(TASKS, { params, headers: newKey(), body: { title: "After the upgrade" } });
  const events = await client.get("/api/orgs/:orgId/projects/:projectId/events", {
    params,
    headers: { "Last-Event-ID": 0 },
  });
  const seen: string[] = [];
  for await (const { event } of unwrap(events)) if (seen.push(event) === 6) break;
  expect(seen).toEqual(["ready", "created", "updated", "updated", "deleted", "created"]);
});
