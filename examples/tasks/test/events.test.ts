import { unwrap } from "routeform";
import { expect, test } from "vitest";
import { clientOf, start } from "./support.js";

const EVENTS = "/api/orgs/:orgId/projects/:projectId/events";

type Started = Awaited<ReturnType<typeof start>>;

async function logIn(url: string) {
  const { headers } = await clientOf(url).post("/api/session", { body: { username: "first", password: "secret" } });
  return clientOf(url, { Cookie: headers.getSetCookie()[0]?.split(";")[0] ?? "" });
}

/** Opens a stream, and gives a function for its next event's name, or for the code of the error that ends it. */
async function watch(client: Started["me"]["client"], { params }: Started["me"], headers = {}) {
  const events = unwrap(await client.get(EVENTS, { params, headers }))[Symbol.asyncIterator]();
  const next = () =>
    events.next().then(
      ({ value }) => value?.event,
      ({ code }) => code,
    );
  expect(await next()).toBe("ready");
  return next;
}

test("a logout ends that session's stream, and no other", async () => {
  const { url, me } = await start();
  const [leaving, staying] = [await logIn(url), await logIn(url)];
  const streams = [await watch(leaving, me), await watch(staying, me), await watch(me.client, me)];
  await leaving.delete("/api/session");
  await me.add("after");
  expect(await Promise.all(streams.map((next) => next()))).toEqual(["unauthorized", "created", "created"]);
});

test.for([
  [
    "its session expires",
    "unauthorized",
    ({ db }: Started) => db.updateTable("secrets").set({ expiresAt: 1 }).execute(),
  ],
  ["its user is no longer a member", "not_found", ({ db }: Started) => db.deleteFrom("members").execute()],
] as const)("a quiet stream ends when %s", async ([, code, revoke]) => {
  const started = await start();
  const session = await logIn(started.url);
  const streams = [await watch(session, started.me), await watch(started.me.client, started.me)];
  await revoke(started);
  expect(await Promise.all(streams.map((next) => next()))).toEqual([code, code]);
  expect((await session.get(EVENTS, { params: started.me.params })).error?.code).toBe(code);
});

test("old events are pruned, and a client that would miss one is told", async () => {
  const { me, other, db } = await start();
  for (const title of "abc") await me.add(title);
  await db.updateTable("events").set({ expiresAt: 1 }).execute();
  await other.add("theirs");
  expect(await db.selectFrom("events").select("id").execute()).toEqual([{ id: 4 }]);

  const behind = await me.client.get(EVENTS, { params: me.params, headers: { "Last-Event-ID": 2 } });
  expect([behind.status, behind.error?.code]).toEqual([410, "events_pruned"]);
  const streams = [
    await watch(me.client, me, { "Last-Event-ID": 3 }),
    await watch(me.client, me),
    await watch(other.client, other, { "Last-Event-ID": 0 }),
  ];
  await me.add("d");
  expect(await Promise.all(streams.map((next) => next()))).toEqual(["created", "created", "created"]);
});

test("an open stream ends rather than skip an event that was pruned before it was sent", async () => {
  const { me, db } = await start();
  const next = await watch(me.client, me);
  await db.insertInto("events").values({ projectId: me.params.projectId, change: "{}", expiresAt: 1 }).execute();
  await me.add("later");
  expect(await next()).toBe("events_pruned");
});
