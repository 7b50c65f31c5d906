import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { bearer, Conflict, content, envelope, fail, guard, ok, provider, reply } from "routeform";
import { openapi } from "routeform/openapi";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";
import { expectDocumented, expectValidDocument } from "../support/openapi.js";

const User = z.object({ id: z.int() });
const leaky = { id: 1, hash: "SECRET" };
const instead = (success, more) => provider({ name: "early", run: (_, next) => next.answer(success), ...more });
const afterwards = (success) => provider({ run: (_, next) => next().then(() => next.answer(success)) });
const user = (guards, more) =>
  get("/", { guards, response: User, handler: () => ok({ id: 2 }), operationId: "user", ...more });

describe.each([
  ["instead of next", instead],
  ["after next", afterwards],
])("an answer %s", (_when, answering) => {
  test.each([ok(leaky), reply.json(leaky, { status: 200 }), { kind: "json", status: 200, headers: {}, data: leaky }])(
    "is stripped by the route's schema (%#)",
    async (success) => {
      expect((await (await start(user([answering(success)]))).http.get("/")).body).toEqual({ id: 1 });
    },
  );

  test.each([
    ok({ id: "SECRET" }),
    ok(),
    reply.text("SECRET"),
    reply.stream(["SECRET"]),
    reply.lines([leaky]),
    reply.redirect("/SECRET"),
    reply.manual((res) => res.json(leaky)),
    { kind: "text", status: 200, headers: {}, data: "SECRET" },
    { kind: "json", status: 200, headers: {}, data: { hash: "SECRET" } },
    leaky,
    undefined,
  ])("that does not fit is a fault (%#)", async (success) => {
    const { http, faults } = await start(user([answering(success)]));
    const { text, headers } = await http.get("/").expect(500);
    expect(text + JSON.stringify(headers)).not.toContain("SECRET");
    expect(faults()[0].err.message).toMatch(/"(early|provider)"/);
  });
});

test.each([
  ["a later guard's refusal", { guards: [afterwards(ok(leaky)), guard({ run: () => false })] }, 401],
  ["a failure", { handler: () => fail(Conflict()) }, 409],
  ["a fault", { handler: throwing(new Error("x")) }, 500],
  ["a 400", { query: z.object({ q: z.string() }) }, 400],
  ["a timeout", { timeout: 10, handler: () => sleep(40, ok({ id: 2 })) }, 503],
  ["middleware's own response", { middleware: [(_req, res) => res.sendStatus(202)] }, 202],
])("an answer cannot replace %s", async (_what, fields, status) => {
  const { http } = await start(user([afterwards(ok(leaky))], fields));
  expect((await http.get("/")).status).toBe(status);
});

test("only an answer that is returned counts, and a bare success means what it did", async () => {
  const forgetful = provider({ run: async (_, next) => (await next.answer(ok(leaky))) && next() });
  const bare = provider({ run: (_, next) => next().then(() => ok(leaky)) });
  const { http } = await start([user([forgetful, bare]), user([provider({ run: () => ok(leaky) })], { path: "/b" })]);
  expect([(await http.get("/")).body, (await http.get("/b")).status]).toEqual([{ id: 2 }, 500]);
});

test("a stream that an answer replaces, or that is not returned, is closed", async () => {
  const streams = [1, 2].map(() => Readable.from(["a"]));
  const dropping = provider({ run: async (_, next) => (await next.answer(reply.stream(streams[1]))) && next() });
  const { http } = await start(
    get("/", { guards: [afterwards(ok(1)), dropping], handler: () => reply.stream(streams[0]) }),
  );
  await http.get("/").expect(200, "1");
  expect(streams.map(({ destroyed }) => destroyed)).toEqual([true, true]);
});

test("a provider's own responses are checked, and documented beside the route's", async () => {
  const responses = { 200: z.object({ stale: z.int() }), 202: User, 303: content.redirect() };
  const answers = { 200: ok({ stale: 1, hash: "SECRET" }), 202: reply.accepted(leaky), 303: reply.redirect("/login") };
  const choosing = provider({
    responses,
    run: ({ req }, next) => (req.query.as ? next.answer(answers[req.query.as]) : next()),
  });
  const tree = user([choosing]);
  const [app, document] = [await start(tree), openapi(tree)];
  await expectValidDocument(document);
  for (const as of ["", 200, 202, 303]) {
    const response = await app.fetch(`/?as=${as}`, { redirect: "manual" });
    expect([response.status, (await response.clone().text()).includes("SECRET")]).toEqual([as || 200, false]);
    await expectDocumented(document, "user", response);
  }
});

test("answering for the route in front of its credentials is warned of once, and a declared redirect is not", async () => {
  const toLogin = instead(reply.redirect("/login"), { responses: { 302: content.redirect() } });
  const { http, lines } = await start([
    user([instead(ok(leaky)), bearer(() => true)]),
    user([toLogin, bearer(() => true)], { path: "/b" }),
  ]);
  for (const path of ["/", "/", "/b"]) await http.get(path);
  expect(lines.filter(({ level }) => level !== "info")).toMatchObject([
    { level: "warn", code: "answer_before_guard", route: "GET /" },
  ]);
});

describe("a stored answer", () => {
  function cache() {
    let text: string | undefined;
    return provider({
      run: async (_, next) => {
        if (text) return next.answer(JSON.parse(text));
        const result = await next();
        text = JSON.stringify(next.stored());
        return result;
      },
    });
  }
  const cents = z.codec(z.string(), z.int(), {
    decode: (text) => Math.round(text * 100),
    encode: (n) => (n / 100).toFixed(2),
  });
  const Rich = z.object({ at: z.date(), big: z.bigint(), price: cents, piped: z.string().default("a") });
  const rich = { at: new Date(0), big: 2n ** 60n, price: 150, hash: "SECRET" };
  const headers = z.object({ Count: z.int(), Expires: z.date() });
  const seen = async (response) => [
    response.status,
    [...response.headers].filter(([name]) => !/date|request-id/.test(name)),
    await response.text(),
  ];

  test.each([
    ["dates, bigints and codecs", { response: Rich }, ok(rich)],
    [
      "declared headers",
      { responses: { 200: User, 201: { body: Rich, headers } } },
      reply.created(rich, { headers: { count: 2, Expires: new Date(0), Other: "a" } }),
    ],
    [
      "an envelope's meta",
      { response: User },
      reply.json(leaky, { meta: { page: 1 }, message: "Found" }),
      { format: envelope },
    ],
    ["a coercing pipe", { response: z.string().pipe(z.coerce.number()) }, ok(1)],
    ["no schema", {}, ok(rich)],
    ["null", { response: User.nullable() }, ok(null)],
    ["no data", { response: content.none() }, ok()],
    ["optional data", { response: User.optional() }, ok()],
    ["optional data among several", { responses: { 200: User.optional(), 201: User } }, ok()],
    ["text", { response: content.text() }, reply.text("a,b", { type: "text/csv" })],
    ["HTML", { response: content.html() }, reply.html("<p>")],
    ["a redirect", { responses: { 200: User, 300: content.redirect() } }, reply.redirect("/a", 300)],
    [
      "an inner provider's answer",
      { response: User, guards: [instead(reply.accepted({ n: 1 }), { responses: { 202: z.object({ n: z.int() }) } })] },
      ok(),
    ],
  ])("with %s is given again as it was", async (_what, fields, success, options = {}) => {
    const handler = vi.fn(() => success);
    const app = await start(get("/", { ...fields, guards: [cache(), ...(fields.guards ?? [])], handler }), options);
    const ask = () => app.fetch("/", { redirect: "manual" }).then(seen);
    const first = await ask();
    expect([await ask(), app.faults()]).toEqual([first, []]);
    expect(handler.mock.calls.length).toBe(fields.guards ? 0 : 1);
  });

  test("leaves cookies out, and follows each request's Accept", async () => {
    const response = { body: User, as: { "text/csv": ({ id }) => `id\n${id}` } };
    const { http } = await start(
      user([cache()], { response, handler: () => reply.json(leaky, { cookies: { sid: "a" } }) }),
    );
    const [first, second] = [await http.get("/").accept("text/csv"), await http.get("/")];
    expect([first.text, first.headers["set-cookie"].length]).toEqual(["id\n1", 1]);
    expect([second.body, second.headers["set-cookie"], second.headers["reply-type"]]).toEqual([
      { id: 1 },
      undefined,
      undefined,
    ]);
  });

  test.each([fail(Conflict()), reply.stream(["a"]), reply.lines([1]), reply.file(Buffer.from("a"))])(
    "is not made of a failure or a stream (%#)",
    async (result) => {
      const stored = [];
      const looking = provider({
        run: (_, next) => stored.push(next.stored()) && next().finally(() => stored.push(next.stored())),
      });
      await (await (await start(get("/", { guards: [looking], handler: () => result }))).fetch("/")).text();
      expect(stored).toEqual([undefined, undefined]);
    },
  );
});
