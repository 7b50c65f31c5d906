import { parse } from "csv-parse/sync";
import { unwrap } from "routeform";
import { expect, test } from "vitest";
import { as, serveOn, start, TASK, TASKS } from "./support.js";

const EVENTS = "/api/orgs/:orgId/projects/:projectId/events";

test("pages follow a cursor, and neither skip nor repeat when tasks come and go", async () => {
  const { me } = await start();
  for (const title of "abcde") await me.add(title);
  const page = async (cursor?: number) =>
    unwrap(await me.client.get(TASKS, { params: me.params, query: { limit: 2, ...(cursor && { cursor }) } }));
  const first = await page();
  await me.add("f");
  await me.client.delete(TASK, { params: { ...me.params, taskId: first.nextCursor ?? 0 } });
  const second = await page(first.nextCursor ?? 0);
  const third = await page(second.nextCursor ?? 0);
  expect([first, second, third].map(({ items }) => items.map(({ title }) => title).join(""))).toEqual([
    "ed",
    "cb",
    "a",
  ]);
  expect(third.nextCursor).toBeNull();
});

test("of ten updates to one version, one wins and the others get 412", async () => {
  const { me } = await start();
  const params = { ...me.params, taskId: (await me.add("a")).id };
  const update = (tag: string, notes = "") =>
    me.client.patch(TASK, { params, headers: { "If-Match": tag }, body: { notes } });
  const tag = (await me.client.get(TASK, { params })).headers.get("ETag") ?? "";
  const results = await Promise.all([..."0123456789"].map((notes) => update(tag, notes)));
  expect(results.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(412)]);
  expect((await me.client.get(TASK, { params })).data).toEqual(results.find(({ success }) => success)?.data);

  for (const wrong of ['W/"2"', "2", '"22"']) expect((await update(wrong)).status).toBe(412);
  for (const right of ['"1", "2"', "*"]) expect((await update(right)).data?.title).toBe("a");
});

test("the export has every task, and no cell that a spreadsheet would run", async () => {
  const { me, db } = await start();
  const formulas = ["=1+1", '=HYPERLINK("a","b")', "+1", "-1", "@SUM(1)", "\t=1", "\r=1"];
  const plain = ['a,"b"\n=c', "a;=1+1", "日本語", ...Array.from({ length: 600 }, (_, n) => `n${n}`)];
  const { projectId } = me.params;
  await db
    .insertInto("tasks")
    .values([...formulas, ...plain].map((text) => ({ projectId, title: text, notes: text, status: "todo" as const })))
    .execute();

  const response = await me.fetch("/tasks.csv");
  expect(response.headers.get("Content-Disposition")).toMatch(/^attachment; filename="?tasks.csv/);
  const rows = parse<Record<string, string>>(await response.text(), { columns: true }).reverse();
  const expected = [...formulas.map((text) => `'${text}`), ...plain];
  expect([rows.map(({ title }) => title), rows.map(({ notes }) => notes)]).toEqual([expected, expected]);
});

test.for([0, 3, 300_000])(
  "an attachment of %i bytes comes back whole, as a download, and goes with its task",
  async (size) => {
    const { me, db } = await start();
    const params = { ...me.params, taskId: (await me.add("a")).id };
    const bytes = Buffer.alloc(size, Buffer.from([0, 255, 10]));
    const file = new File([bytes], "résumé.html", { type: "text/html" });
    const attachment = unwrap(await me.client.post(`${TASK}/attachments`, { params, body: { file } }));
    expect((await me.client.get(TASK, { params })).data).toMatchObject({
      version: 2,
      attachments: [{ name: "résumé.html", size }],
    });

    const response = await me.fetch(`/tasks/${params.taskId}/attachments/${attachment.id}`);
    expect(bytes.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
    expect(response.headers.get("Content-Disposition")).toMatch(/^attachment/);
    await me.client.delete(TASK, { params });
    expect(await db.selectFrom("attachments").select("id").execute()).toEqual([]);
  },
);

test("events are live, are one project's alone, and resume across a restart with none missed", async () => {
  const { me, other, stored, close } = await start();
  await me.add("before");
  const seen: string[] = [];
  let last = 0;
  const follow = async ({ client, params }: typeof me, count: number, opened = async () => {}) => {
    for await (const { event, data, id } of unwrap(
      await client.get(EVENTS, { params, headers: last ? { "Last-Event-ID": last } : {} }),
    )) {
      last = Number(id);
      if (event === "ready") await opened();
      else if (seen.push(`${event} ${"title" in data ? data.title : data.id}`) === count) return;
    }
  };
  await follow(me, 1, async () => void (await other.add("theirs").then(() => me.add("live"))));

  const { id: taskId } = await me.add("away");
  await close();
  const again = as((await serveOn(stored.DATABASE)).url, stored.first);
  const params = { ...again.params, taskId };
  await again.client.patch(TASK, { params, headers: { "If-Match": '"1"' }, body: { title: "changed" } });
  await follow(again, 4, async () => void (await again.client.delete(TASK, { params })));
  expect(seen).toEqual(["created live", "created away", "updated changed", `deleted ${taskId}`]);
});
