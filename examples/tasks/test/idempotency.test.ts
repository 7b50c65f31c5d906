import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { as, start, TASKS, twoAccounts } from "./support.js";

/** The answer in full: its status, its ETag and its bytes. */
async function post(who: ReturnType<typeof as>, key: string, title = "Once") {
  const headers = { "Idempotency-Key": key, "Content-Type": "application/json" };
  const response = await who.fetch("/tasks", { method: "POST", headers, body: JSON.stringify({ title }) });
  return `${response.status} ${response.headers.get("ETag")} ${await response.text()}`;
}

async function launch(DATABASE: string) {
  const child = spawn(process.execPath, ["--import", "tsx", "server/main.ts"], {
    cwd: new URL("..", import.meta.url),
    env: { ...process.env, DATABASE, PORT: "0" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [line] = await once(createInterface(child.stdout), "line");
  return { url: JSON.parse(line).url, kill: () => child.kill("SIGKILL") && once(child, "exit") };
}

test("twenty concurrent POSTs with one key make one task and get one answer, after a crash too", async () => {
  const { DATABASE, db, first } = await twoAccounts();
  const twenty = (url: string) => Promise.all(Array.from({ length: 20 }, () => post(as(url, first), "k")));
  const server = await launch(DATABASE);
  const answers = await twenty(server.url);
  await server.kill();
  const { url } = await launch(DATABASE);
  answers.push(...(await twenty(url)));
  expect([...new Set(answers)]).toEqual([expect.stringMatching(/^201 "1" .*"Once"/)]);
  expect([await as(url, first).titles(), (await db.selectFrom("events").select("id").execute()).length]).toEqual([
    ["Once"],
    1,
  ]);
});

test("the key is never answered with that result for another body, project or user", async () => {
  const { me, db, url, stored } = await start();
  const { orgId, projectId } = me.params;
  await db.insertInto("members").values({ orgId, userId: stored.second.userId }).execute();
  const project = await db
    .insertInto("projects")
    .values({ orgId, name: "Next" })
    .returning("id")
    .executeTakeFirstOrThrow();
  const first = await post(me, "k");

  expect(await post(me, "k", "Other")).toMatch(/^422 .*idempotency_key_reused/);
  expect(await post(as(url, { ...stored.first, projectId: project.id }), "k")).toMatch(/^422 /);
  const colleagues = await post(as(url, { ...stored.second, orgId, projectId }), "k");
  expect([colleagues.slice(0, 3), colleagues === first, await post(me, "k"), await me.titles()]).toEqual([
    "201",
    false,
    first,
    ["Once", "Once"],
  ]);

  await db.deleteFrom("members").where("userId", "=", stored.first.userId).execute();
  expect(await post(me, "k")).toMatch(/^404 /);
});

test("a task is not kept if its answer cannot be, and a refused request does not use the key up", async () => {
  const { me, db } = await start();
  expect(await post(me, "k", "")).toMatch(/^400 /);
  await sql`create trigger full before update on idempotency_keys begin select raise(abort, 'full'); end`.execute(db);
  expect([(await post(me, "k")).slice(0, 3), await me.titles()]).toEqual(["500", []]);
  await sql`drop trigger full`.execute(db);
  expect([(await post(me, "k")).slice(0, 3), await me.titles()]).toEqual(["201", ["Once"]]);
});

test("a call without a key does not compile, and an older program's makes a task each time", async () => {
  const { me } = await start();
  // @ts-expect-error The key is missing.
  const send = () => me.client.post(TASKS, { params: me.params, body: { title: "a" } });
  expect([(await send()).status, (await send()).status, await me.titles()]).toEqual([201, 201, ["a", "a"]]);
  expect(await post(me, "")).toMatch(/^400 /);
});

test("a key expires", async () => {
  const { me, db } = await start();
  await post(me, "k");
  await db
    .updateTable("idempotencyKeys")
    .set({ expiresAt: Date.now() - 1 })
    .execute();
  expect(await post(me, "k", "Other")).toMatch(/^201 /);
});
