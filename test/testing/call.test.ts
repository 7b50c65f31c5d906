import { bearer, Conflict, fail, guard, mapError, ok, reply, scope } from "routeform";
import { call } from "routeform/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { echo, get, throwing } from "../support/app.js";

const authed = scope().use(bearer((token, { ctx }) => ctx.tokens.includes(token) && { me: token }));
const update = authed.route({
  method: "PUT",
  path: "/:id",
  params: z.object({ org: z.string(), id: z.int() }),
  query: z.object({ notify: z.boolean().default(false) }),
  cookies: z.object({ theme: z.string().optional() }),
  body: z.object({ at: z.date() }),
  response: z.object({ id: z.int(), me: z.string(), notify: z.boolean(), at: z.date(), theme: z.string().optional() }),
  handler: ({ params, query, cookies, body, ctx }) =>
    reply.json({ ...params, ...query, ...cookies, ...body, me: ctx.me }, { headers: { "X-A": 1 } }),
});
const input = {
  params: { org: "o", id: 1 },
  body: { at: new Date(0) },
  headers: { Authorization: "Bearer ann" },
  context: { tokens: ["ann"] },
};

test("runs guards, validation and handler, and gives the checked data", async () => {
  expect(await call(update, { ...input, cookies: { theme: "a; b" } })).toEqual({
    success: true,
    status: 200,
    headers: { "x-a": "1" },
    data: { id: 1, me: "ann", notify: false, at: new Date(0), theme: "a; b" },
  });
});

test("gives refusals as errors", async () => {
  expect(await call(update, { ...input, headers: {} })).toMatchObject({ status: 401, error: { code: "unauthorized" } });
  expect((await call(update, { ...input, params: { org: "o", id: 1.5 } })).error.issues).toMatchObject([
    { in: "params", path: ["id"] },
  ]);
});

test("maps failures, and gives a fault with its cause", async () => {
  const error = new RangeError("x");
  expect(
    (await call(get("/", { handler: () => fail(error), catch: [mapError(RangeError, Conflict)] }))).error.code,
  ).toBe("conflict");
  expect((await call(get("/", { handler: throwing(error) }))).error).toMatchObject({
    code: "internal_server_error",
    cause: error,
  });
});

test("gives guards a working req and the raw body", async () => {
  const reading = guard({ run: async ({ req, rawBody }) => ok({ seen: [req.get("x-a"), String(await rawBody())] }) });
  const route = echo(z.object({ a: z.int() }), { guards: [reading], handler: ({ ctx }) => ok(ctx.seen) });
  expect((await call(route, { body: { a: 1 }, headers: { "X-A": "b" } })).data).toEqual(["b", '{"a":1}']);
  expect((await call(route, { body: { a: 1 }, rawBody: '{ "a": 1 }' })).data[1]).toBe('{ "a": 1 }');
});

test("gives events as an async iterable", async () => {
  async function* ticks() {
    yield { event: "tick", data: 1 };
  }
  const seen = [];
  for await (const event of (await call(get("/", { handler: () => reply.events(ticks) }))).data) seen.push(event);
  expect(seen).toEqual([{ event: "tick", data: 1 }]);
});
