import { anyOf, apiKey, bearer, content, csrf, guard, ok, provider, reply, scope } from "routeform";
import { call } from "routeform/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, throwing } from "../support/app.js";

const login = bearer((token, { ctx }) => token === ctx.secret && { me: "ann" });
const context = { secret: "a" };

test("a guard gives its additions, its refusal or its fault", async () => {
  expect(await call(login, { context, headers: { Authorization: "Bearer a" } })).toMatchObject({
    success: true,
    data: { me: "ann" },
  });
  expect(await call(login, { context })).toMatchObject({
    status: 401,
    headers: { "www-authenticate": 'Bearer realm="api"' },
  });
  expect((await call(guard({ run: throwing(new Error("x")) }))).error.cause.message).toBe("x");
});

test("a guard gets its scope's parameters, a body, meta and a method", async () => {
  const org = scope().at("/orgs/:id", z.object({ id: z.int() }));
  const reading = org.guard({
    body: z.object({ n: z.int() }),
    run: ({ params, body, route }) => ok({ ...params, ...body, ...route.meta }),
  });
  expect((await call(reading, { params: { id: 1 }, body: { n: 2 }, meta: { role: "a" } })).data).toEqual({
    id: 1,
    n: 2,
    role: "a",
  });
  const headers = { "Sec-Fetch-Site": "cross-site" };
  expect([(await call(csrf(), { headers })).status, (await call(csrf(), { headers, method: "GET" })).status]).toEqual([
    403, 204,
  ]);
});

test("a provider gives its additions, or its own answer", async () => {
  expect((await call(provider({ run: (_, next) => next({ tx: 1 }) }))).data).toEqual({ tx: 1 });
  const away = provider({
    responses: { 303: content.redirect() },
    run: (_, next) => next.answer(reply.redirect("/login")),
  });
  expect(await call(away)).toMatchObject({ status: 303, data: "/login" });
});

test("a route's guard is replaced by itself, by its name or by an alternative, and the others still run", async () => {
  const tx = provider({ name: "tx", run: throwing(new Error("no database")) });
  const route = get("/", {
    guards: [
      anyOf(
        login,
        apiKey({ header: "K" }, () => false),
      ),
      tx,
    ],
    handler: ({ ctx }) => ok(ctx),
  });
  expect(
    (
      await call(route, {
        replace: [
          [login, { me: "bob" }],
          ["tx", { tx: 1 }],
        ],
      })
    ).data,
  ).toEqual({ me: "bob", tx: 1 });
  expect((await call(route, { replace: [[tx]] })).status).toBe(401);
  await expect(call(route, { replace: [["admin"]] })).rejects.toThrow(
    'no guard "admin" to replace. It has: anyOf(bearer, apiKey), tx.',
  );
});

test("lines are read as items, and tasks given to after have run", async () => {
  const seen = [];
  const handler = ({ after }) => after(async () => seen.push(await "task")) ?? reply.lines([{ n: 1, hash: "a" }]);
  for await (const item of (await call(get("/", { response: content.lines(z.object({ n: z.int() })), handler }))).data)
    seen.push(item);
  expect(seen).toEqual(["task", { n: 1 }]);
});
