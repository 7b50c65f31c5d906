import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import expressSession from "express-session";
import { Conflict, fail, ok, provider, reply, session } from "routeform";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { echo, get, serveForTest, start, throwing } from "../support/app.js";
import { watchUploads } from "../support/temp.js";

const deferring = (task, result = ok(1), more = {}) =>
  get("/", { handler: ({ after }) => after(task) ?? result, ...more });

test.each([
  [ok(1), 200],
  [fail(Conflict()), 409],
  [reply.stream(["a"]), 200],
])("a task runs once the response is sent, which does not wait for it (%#)", async (result, status) => {
  const finished = [];
  const handler = ({ after, res }) =>
    after(() => finished.push(res.writableFinished) && new Promise(() => {})) ?? result;
  const app = await start(
    get("/", { handler }),
    process.env.MODE_UNDER_TEST === "served" ? { shutdown: { timeout: 10 } } : {},
  );
  await app.http.get("/").expect(status);
  await expect.poll(() => finished).toEqual([true]);
});

test("each failure is logged and reported, and stops no other task", async () => {
  const [onError, last] = [vi.fn(), vi.fn()];
  const tasks = [throwing(new Error("a")), () => Promise.reject(new Error("b")), () => fail(Conflict()), last];
  const { http, faults } = await start(get("/", { handler: ({ after }) => tasks.forEach(after) ?? ok() }), { onError });
  await http.get("/").expect(204);
  await expect
    .poll(() =>
      faults()
        .map(({ err }) => err.message)
        .sort(),
    )
    .toEqual(["Conflict", "a", "b"]);
  expect([onError.mock.calls.length, last.mock.calls.length]).toEqual([3, 1]);
});

test("a shutdown waits for a task, and for one that it starts", async () => {
  const done = [];
  const handler = ({ after }) =>
    after(() => sleep(30).then(() => after(() => sleep(30).then(() => done.push("task"))))) ?? ok();
  const { url, close } = await serveForTest(get("/", { handler }), { hooks: { onClose: () => done.push("closed") } });
  await fetch(url);
  await close();
  expect(done).toEqual(["task", "closed"]);
});

test("a task still runs if the client has left, and can read an upload", async () => {
  const [uploads, sizes] = [watchUploads(), []];
  const handler = ({ after, body }) =>
    after(() => sleep(20).then(async () => sizes.push((await body.file.text()).length))) ?? ok();
  const leaving = new AbortController();
  const left = get("/left", {
    handler: ({ after }) => after(() => sizes.push(0)) ?? leaving.abort() ?? sleep(20, ok()),
  });
  const app = await start([echo(z.object({ file: z.file() }), { handler }), left]);
  await app.http.post("/").attach("file", Buffer.alloc(300_000), "a").expect(204);
  await expect.poll(() => [sizes, uploads()]).toEqual([[300_000], []]);
  await expect(app.fetch("/left", { signal: leaving.signal })).rejects.toThrow();
  await expect.poll(() => sizes).toEqual([300_000, 0]);
});

test("a task may destroy the session without the response waiting", async () => {
  const store = new expressSession.MemoryStore();
  const { destroy } = store;
  let release: (() => void) | undefined;
  store.destroy = (...args) => {
    release = () => destroy.apply(store, args);
  };
  const guards = [session(z.object({ n: z.int() }))];
  const { http, faults } = await start(
    [
      get("/in", { guards, handler: ({ ctx }) => ok(Object.assign(ctx.session.data, { n: 1 })) }),
      get("/out", { guards, handler: ({ ctx, after }) => after(ctx.session.destroy) ?? ok() }),
    ],
    { before: [expressSession({ store, secret: "s", resave: false, saveUninitialized: false })] },
  );
  const cookie = (await http.get("/in")).headers["set-cookie"];
  await http.get("/out").set("Cookie", cookie).expect(204);
  await expect.poll(() => release).toBeDefined();
  expect(Object.keys(store.sessions)).toHaveLength(1);
  release();
  expect([Object.keys(store.sessions), faults()]).toEqual([[], []]);
});

const tenant = new AsyncLocalStorage();
const guards = [provider({ run: ({ req }, next) => tenant.run(req.query.t, next) })];

test("a task keeps a provider's async context", async () => {
  const seen = [];
  await (await start(deferring(() => seen.push(tenant.getStore()), ok(), { guards }))).http.get("/?t=a");
  await expect.poll(() => seen).toEqual(["a"]);
});

test.each([
  ["a stream", (source) => reply.stream(source())],
  ["lines", (source) => reply.lines(source())],
  ["lines from a function", (source) => reply.lines(source)],
  ["events", (source) => reply.events(() => source((data) => ({ event: "a", data })))],
])("the generator of %s keeps it too, at each step", async (_what, replyWith) => {
  const closed = [];
  async function* source(wrap) {
    const item = () => (typeof wrap === "function" ? wrap : String)(`<${tenant.getStore()}>`);
    try {
      yield item();
      await sleep(5);
      yield item();
    } finally {
      closed.push(tenant.getStore());
    }
  }
  const app = await start(get("/", { guards, handler: () => replyWith(source) }));
  const texts = await Promise.all(["a", "b"].map(async (t) => (await app.fetch(`/?t=${t}`)).text()));
  expect([texts.map((text) => text.match(/<\w+>/g).join("")), closed.sort()]).toEqual([
    ["<a><a>", "<b><b>"],
    ["a", "b"],
  ]);
});

const rollingBack = provider({ run: (_, next) => next().then(() => fail(new Error("commit"))) });

test.each([
  ["a success", ok(1), {}, true],
  ["a stream", reply.stream(["a"]), {}, true],
  ["a failure", fail(Conflict()), {}, false],
  ["a wrong response", ok("a"), { response: z.int() }, false],
  ["a failed commit", ok(1), { guards: [rollingBack] }, false],
  [
    "a timeout",
    sleep(0).then(() => ok(1)),
    { timeout: 10, guards: [provider({ run: (_, next) => next().then((result) => sleep(40, result)) })] },
    false,
  ],
  ["a stream that fails", reply.stream(["a", 1]), {}, false],
])("after.success follows %s, or not", async (_, result, more, runs) => {
  const seen = [];
  const handler = ({ after }) =>
    after.success(() => seen.push("success")) ?? after(() => seen.push("always")) ?? result;
  await (await start(get("/", { handler, ...more }))).http.get("/").catch(() => {});
  await expect.poll(() => seen).toEqual(runs ? ["success", "always"] : ["always"]);
});
