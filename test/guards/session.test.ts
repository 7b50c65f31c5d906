import { setTimeout as sleep } from "node:timers/promises";
import cookieSession from "cookie-session";
import expressSession from "express-session";
import { Conflict, fail, guard, mapError, ok, provider, router, session, Unauthorized } from "routeform";
import { call } from "routeform/testing";
import supertest from "supertest";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";

const Data = z.object({ userId: z.int(), since: z.date(), cart: z.array(z.string()).default([]) });

/** Each action is a route. `/` shows the session. */
async function site(actions = {}, { around = [], middleware, ...more } = {}) {
  const store = new expressSession.MemoryStore();
  const acting = Object.entries(actions).map(([name, act]) =>
    get(`/${name}`, { handler: async ({ ctx, req }) => ok(void (await act(ctx.session, req))) }),
  );
  const show = get("/", {
    handler: ({ ctx }) => ok({ ...ctx.session.data, year: ctx.session.data.since?.getUTCFullYear() }),
  });
  const before = [middleware ?? expressSession({ store, secret: "key", resave: false, saveUninitialized: false })];
  const app = await start(router({ before, guards: [...around, session(Data)], routes: [show, ...acting], ...more }));
  const agent = supertest.agent(app.url);
  return {
    ...app,
    agent,
    store,
    ids: () => Object.keys(store.sessions),
    shown: async () => (await agent.get("/")).body,
  };
}

const login = ({ data }) => Object.assign(data, { userId: 1, since: new Date(0) }).cart.push("tea");

test("a visitor gets the defaults, and no session until something changes", async () => {
  const { agent, ids } = await site();
  const { body, headers } = await agent.get("/");
  expect([body, headers["set-cookie"], ids()]).toEqual([{ cart: [] }, undefined, []]);
});

test("changes are stored, nested ones too, and come back with their types", async () => {
  const { agent, shown } = await site({ login, forget: ({ data }) => delete data.userId });
  await agent.get("/login");
  expect(await shown()).toMatchObject({ userId: 1, year: 1970, cart: ["tea"] });
  await agent.get("/forget");
  expect((await shown()).userId).toBeUndefined();
});

test("changes are kept after a refusal, and not after a fault", async () => {
  const failingWith = (error) => (current) => login(current) && throwing(error)();
  const { agent, shown } = await site({ fault: failingWith(new Error("x")), refusal: failingWith(Unauthorized()) });
  await agent.get("/fault").expect(500);
  expect(await shown()).toEqual({ cart: [] });
  await agent.get("/refusal").expect(401);
  expect((await shown()).cart).toEqual(["tea"]);
});

test("save writes to the store before it resolves", async () => {
  const { agent } = await site({
    save: async (current, req) => {
      login(current);
      await current.save();
      expect(JSON.parse(req.sessionStore.sessions[current.id]).userId).toBe(1);
    },
  });
  await agent.get("/save").expect(204);
});

test.each([true, false])("regenerate and destroy take effect, waiting or not (%s)", async (waits) => {
  const { agent, ids, shown } = await site({
    login,
    regenerate: async (current) => {
      const pending = current.regenerate();
      if (waits) await pending;
      current.data.userId = 2;
    },
    destroy: (current) => (waits ? current.destroy() : void current.destroy()),
  });
  await agent.get("/login");
  const [old] = ids();
  await agent.get("/regenerate").expect(204);
  expect([await shown(), ids().length, ids().includes(old)]).toEqual([{ userId: 2, cart: [] }, 1, false]);
  await agent.get("/destroy").expect(204);
  expect([await shown(), ids()]).toEqual([{ cart: [] }, []]);
});

test("a store that fails is a 500, even if nobody waited", async () => {
  const { agent, store, faults } = await site({ destroy: (current) => void current.destroy() });
  store.destroy = (_id, done) => done(new Error("store down"));
  await agent.get("/destroy").expect(500);
  expect(faults()[0].err.message).toBe("store down");
});

test("a wrong value is not stored, and a stored one that no longer fits is left out with a warning", async () => {
  const { agent, shown, lines } = await site({
    wrong: ({ data }) => Object.assign(data, { userId: "1" }),
    stale: (_current, req) => Object.assign(req.session, { userId: 1, cart: "old format" }),
  });
  await agent.get("/wrong").expect(500);
  await agent.get("/stale");
  expect(await shown()).toEqual({ userId: 1, cart: [] });
  expect(lines).toContainEqual(expect.objectContaining({ level: "warn", key: "cart" }));
});

test("without express-session, or with one of its own keys, the error says what to do", async () => {
  const { http, faults } = await start([get("/", { guards: [session(Data)] })]);
  await http.get("/").expect(500);
  expect(faults()[0].err.message).toContain("express-session");
  expect(() => session(z.object({ id: z.int() }))).toThrow('"id"');
});

const renew = async (current) => {
  await current.regenerate();
  current.data.userId = 1;
};

test.each([
  ["a fault", new Error("commit")],
  ["a kind", Conflict()],
])("a commit around the session that fails with %s logs nobody in", async (_, error) => {
  const commit = provider({
    run: ({ req }, next) => next().then((result) => (req.path === "/" ? result : fail(error))),
  });
  const saved = (current) => renew(current).then(current.save);
  const { agent, shown } = await site({ login, renew, saved }, { around: [commit] });
  for (const path of ["/login", "/renew", "/saved"]) {
    await agent.get(path).expect(error.status ?? 500);
    expect(await shown(), path).toEqual({ cart: [] });
  }
});

test.each(["login", "renew"])("%s on a store that cannot write is one 500", async (path) => {
  const { agent, store, faults, shown } = await site({ login, renew });
  store.set = (_id, _data, done) => done(new Error("store down"));
  await agent.get(`/${path}`).expect(500);
  expect([await shown(), faults().map(({ err }) => err.message)]).toEqual([{ cart: [] }, ["store down"]]);
});

describe.each([
  ["express-session", undefined],
  ["cookie-session", cookieSession({ keys: ["key"] })],
])("on %s", (_, middleware) => {
  const CALLS = ["save", "regenerate", "destroy", "set"];
  const orders = CALLS.flatMap((a) => CALLS.flatMap((b) => CALLS.map((c) => [a, b, c])));

  test.each([true, false])("calls in any order leave what the handler last saw (waiting: %s)", async (waits) => {
    const run = async (current, req) => {
      for (const name of req.query.calls.split(",")) {
        const done = name === "set" ? current.data.cart.push("new") : current[name]();
        if (waits) await done;
      }
      req.res.set("Last", JSON.stringify(current.data));
    };
    const { agent, shown } = await site({ renew, run }, { middleware });
    for (const calls of orders) {
      await agent.get("/renew").expect(204);
      const { headers } = await agent.get(`/run?calls=${calls}`).expect(204);
      expect(await shown(), `${calls}`).toEqual(JSON.parse(headers.last));
    }
  });
});

test("a new session that would come after the response is a logged failure", async () => {
  const { agent, faults } = await site({ late: (current, req) => void req.res.on("close", current.regenerate) });
  await agent.get("/late").expect(204);
  await expect.poll(faults).toMatchObject([{ err: { message: expect.stringContaining("cookie would be lost") } }]);
});

test("changes are kept after an error that catch maps to a refusal", async () => {
  const refusal = (current) => login(current) && throwing(new RangeError("x"))();
  const { agent, shown } = await site({ refusal }, { catch: [mapError(RangeError, Unauthorized)] });
  await agent.get("/refusal").expect(401);
  expect((await shown()).cart).toEqual(["tea"]);
});

test("a login that comes after its timeout adds no fault, and no session", async () => {
  let hasTried = false;
  const late = async (current) => {
    await sleep(60);
    hasTried = true;
    await current.regenerate();
    login(current);
  };
  const { agent, faults, ids } = await site({ late }, { timeout: 20 });
  await agent.get("/late").expect(503);
  await expect.poll(() => hasTried).toBe(true);
  expect([faults().map(({ status }) => status), ids()]).toEqual([[503], []]);
});

test("under call, changes reach a session that a guard has stood in", async () => {
  const stored = {};
  const standIn = guard({ run: ({ req }) => Boolean(Object.assign(req, { session: stored })) });
  await call(get("/", { guards: [standIn, session(Data)], handler: ({ ctx }) => ok(login(ctx.session)) }));
  expect(stored).toMatchObject({ userId: 1 });
});
