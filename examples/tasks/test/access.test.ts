import { unwrap } from "routeform";
import { expect, test } from "vitest";
import { seed } from "../server/db/seed.js";
import { as, clientOf, newKey, serveOn, start, TASK, TASKS } from "./support.js";

async function logIn(url: string, username: string, password: string) {
  const { status, data, headers } = await clientOf(url).post("/api/session", { body: { username, password } });
  const [line = ""] = headers.getSetCookie();
  return { status, data, line, cookie: line.split(";")[0] ?? "" };
}

test("a new database has the demo board, and one with users is left alone", async () => {
  const { stored, db } = await start();
  expect(await seed(db)).toBeUndefined();
  const { url } = await serveOn(`${stored.DATABASE}.new`);
  const client = clientOf(url, { Cookie: (await logIn(url, "demo", "demo")).cookie });
  expect((await client.get("/api/orgs")).data).toEqual([
    { id: 1, name: "Team demo", projects: [{ id: 1, name: "Launch" }] },
  ]);
  expect((await client.get(TASKS, { params: { orgId: 1, projectId: 1 } })).data?.items).toHaveLength(6);
});

test("a session outlives a restart, ends at logout or with age, and is no API key", async () => {
  const { url: before, close, stored, db } = await start();
  expect([(await logIn(before, "first", "wrong")).status, (await logIn(before, "nobody", "nobody")).status]).toEqual([
    401, 401,
  ]);
  const [{ data, line, cookie }, old] = [
    await logIn(before, "first", "secret"),
    await logIn(before, "second", "secret"),
  ];
  expect([data, line]).toEqual([{ id: 1, username: "first" }, expect.stringMatching(/HttpOnly; SameSite=Lax/)]);
  await close();

  const { url } = await serveOn(stored.DATABASE);
  const statusWith = async (headers: Record<string, string>) => (await clientOf(url, headers).get("/api/me")).status;
  expect([
    await statusWith({ Cookie: cookie }),
    await statusWith({ "X-API-Key": cookie.slice("sid=".length) }),
  ]).toEqual([200, 401]);
  await clientOf(url, { Cookie: cookie }).delete("/api/session");
  await db
    .updateTable("secrets")
    .set({ expiresAt: Date.now() - 1 })
    .where("userId", "=", 2)
    .execute();
  expect([await statusWith({ Cookie: cookie }), await statusWith({ Cookie: old.cookie })]).toEqual([401, 401]);
});

test("no mix of one tenant's ids with another's reaches the other's data", async () => {
  const { me, url, stored } = await start();
  const params = { ...me.params, taskId: (await me.add("mine")).id };
  const file = new File(["a"], "a");
  const attachment = unwrap(await me.client.post(`${TASK}/attachments`, { params, body: { file } }));
  const form = new FormData();
  form.set("file", file);
  const json = { headers: { "Content-Type": "application/json", "If-Match": "*" }, body: '{"title":"theirs"}' };
  const task = `/tasks/${params.taskId}`;
  const ofTask: [string, RequestInit?][] = [
    [task],
    [task, { method: "PATCH", ...json }],
    [task, { method: "DELETE" }],
    [`${task}/attachments`, { method: "POST", body: form }],
    [`${task}/attachments/${attachment.id}`],
  ];
  const ofProject: typeof ofTask = [
    ...ofTask,
    ["/tasks"],
    ["/tasks", { method: "POST", ...json }],
    ["/tasks.csv"],
    ["/events"],
  ];

  for (const [ids, requests] of [
    [me.params, ofProject],
    [{ projectId: me.params.projectId }, ofProject],
    [{}, ofTask],
  ] as const) {
    const intruder = as(url, { ...stored.second, ...ids });
    for (const [path, init] of requests) expect((await intruder.fetch(path, init)).status, path).toBe(404);
  }
  expect(await me.titles()).toEqual(["mine"]);
});

test("a page on another origin can neither write nor log in", async () => {
  const { url, me } = await start();
  const client = clientOf(url, { Cookie: (await logIn(url, "first", "secret")).cookie, Origin: "https://example.com" });
  expect((await client.post(TASKS, { params: me.params, headers: newKey(), body: { title: "a" } })).error?.code).toBe(
    "forbidden",
  );
  expect((await client.post("/api/session", { body: { username: "first", password: "secret" } })).status).toBe(403);
});

test("a user has one limit for keys and sessions, and others have theirs", async () => {
  const { url, me, other } = await start(2);
  const bySession = clientOf(url, { Cookie: (await logIn(url, "first", "secret")).cookie });
  const statuses: number[] = [];
  for (const client of [me.client, bySession, me.client, bySession, other.client])
    statuses.push((await client.get("/api/me")).status);
  expect(statuses).toEqual([200, 200, 429, 429, 200]);
});
