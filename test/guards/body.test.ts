import { setTimeout as sleep } from "node:timers/promises";
import { anyOf, bearer, compile, contextOf, csrf, guard, ok, provider, router } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { echo, get, start } from "../support/app.js";
import { expectValidDocument } from "../support/openapi.js";
import { dial, head } from "../support/socket.js";

const Named = z.object({ name: z.string() });
const captcha = guard({ name: "captcha", body: z.object({ answer: z.int() }), run: ({ body }) => body.answer === 4 });

test("a guard's schema and the route's each see the one body, in any type", async () => {
  const { http } = await start([echo(Named.loose(), { guards: [captcha], accepts: ["json", "form", "multipart"] })]);
  await http
    .post("/")
    .send({ answer: 4, name: "a" })
    .expect(200, { body: { answer: 4, name: "a" } });
  await http
    .post("/")
    .send("answer=4&name=a")
    .expect(200, { body: { answer: "4", name: "a" } });
  await http
    .post("/")
    .field({ answer: 4, name: "a" })
    .expect(200, { body: { answer: "4", name: "a" } });
  await http.post("/").send({ answer: 5 }).expect(401);
  expect((await http.post("/").send({ name: "a" }).expect(400)).body.issues).toMatchObject([
    { in: "body", path: ["answer"] },
  ]);
});

test("the reader goes by the guards' schemas too: flat names, long numbers, JSON parts and files", async () => {
  const seen = [];
  const body = z.object({
    "a[b]": z.string().optional(),
    id: z.int64().optional(),
    meta: Named.optional(),
    file: z.file().optional(),
  });
  const watching = provider({ body, run: ({ body }, next) => seen.push(body) && next() });
  const app = await start([echo(Named, { guards: [watching] })]);
  await app.http.post("/").type("json").send('{"id":9007199254740993,"name":"a"}').expect(200);
  const form = new FormData();
  form.set("name", "a");
  form.set("a[b]", "flat");
  form.set("meta", new Blob(['{"name":"Report"}']));
  form.set("file", new File(["abc"], "a.txt"));
  expect((await app.fetch("/", { method: "POST", body: form })).status).toBe(200);
  expect(seen).toMatchObject([
    { id: 9007199254740993n },
    { "a[b]": "flat", meta: { name: "Report" }, file: { size: 3 } },
  ]);
});

test("a strict schema allows a guard's keys and no others, keeps long numbers, and is documented so", async () => {
  const tree = echo(z.strictObject({ id: z.coerce.string() }), { guards: [captcha] });
  const { http } = await start(tree);
  await http
    .post("/")
    .type("json")
    .send('{"answer":4,"id":9007199254740993}')
    .expect(200, { body: { id: "9007199254740993" } });
  await http.post("/").send({ answer: 4, id: "1", other: 1 }).expect(400);
  const { schema } = openapi(tree).paths["/"].post.requestBody.content["application/json"];
  expect(schema).toMatchObject({ required: ["id", "answer"], additionalProperties: false });
});

test("the document has a guard's body and its errors, on a route that has none of its own too", async () => {
  const tree = router({ guards: [captcha], routes: [echo(Named), echo(undefined, { path: "/bare" })] });
  const document = openapi(tree);
  await expectValidDocument(document);
  const schemaAt = (path) => document.paths[path].post.requestBody.content["application/json"].schema;
  expect([schemaAt("/").allOf.map(({ required }) => required), schemaAt("/bare").required]).toEqual([
    [["name"], ["answer"]],
    ["answer"],
  ]);
  const { http } = await start(tree);
  expect(document.paths["/bare"].post.responses).toHaveProperty(
    `${(await http.post("/bare").type("text").send("a").expect(415)).status}`,
  );
  await http.post("/bare").send({ answer: 4 }).expect(200);
});

test("on a GET route, a guard's body has to be optional", async () => {
  expect(() => compile(get("/", { guards: [captcha] }))).toThrow('"captcha" requires a body');
  const tree = get("/", { guards: [guard({ body: Named.optional(), run: ({ body }) => body === undefined })] });
  await (await start(tree)).http.get("/").expect(200);
  expect(openapi(tree).paths["/"].get.requestBody).toBeUndefined();
});

const signature = guard({
  security: { type: "apiKey", in: "header", name: "Sig" },
  headers: z.object({ Sig: z.string() }),
  body: Named,
  run: () => true,
});

test.each([
  ["a guard with a body", { guards: [bearer(() => true), captcha] }, 401],
  ["a provider with a body", { guards: [csrf(), provider({ body: Named, run: (_, next) => next() })] }, 403],
  [
    "bodyFirst",
    { guards: [anyOf(bearer(() => true))], bodyFirst: true, middleware: [(_req, _res, next) => next()] },
    401,
  ],
  ["the guard's own missing credential", { guards: [signature] }, 401],
])("a refusal does not wait for the body, despite %s", async (_what, fields, status) => {
  const { port } = await start([echo(Named, fields)]);
  const { socket, until, statuses } = await dial(port);
  socket.write(`${head("POST /", { "Content-Type": "application/json", "Content-Length": 100, Origin: "null" })}{`);
  await until(/HTTP.*}$/s);
  expect(statuses()).toEqual([status]);
});

test("a guard whose body arrives after the timeout does not run", async () => {
  const run = vi.fn(() => true);
  const { port } = await start([echo(Named, { guards: [guard({ body: Named, run })], timeout: 20 })]);
  const { socket, until } = await dial(port);
  socket.write(`${head("POST /", { "Content-Type": "application/json", "Content-Length": 12 })}{`);
  await until(/ 503 /);
  socket.write('"name":"a"}');
  await sleep(30);
  expect(run).not.toHaveBeenCalled();
});

test("a body that one alternative could not read is not read again from halfway", async () => {
  const { http } = await start([
    echo(z.object({ file: z.file() }), {
      guards: [anyOf(captcha, guard({ run: () => true }))],
      limits: { fileSize: 10 },
    }),
  ]);
  expect((await http.post("/").attach("file", Buffer.alloc(200_000), "a")).status).toBe(413);
});

test("with bodyFirst, middleware finds the body and may change it, and the nearest setting wins", async () => {
  const middleware = [
    (req, _res, next) => Object.assign(req, { body: req.body && { name: req.body.name.trim() } }) && next(),
  ];
  const { http } = await start([echo(Named), echo(Named, { path: "/late", bodyFirst: false })], {
    bodyFirst: true,
    middleware,
  });
  expect((await http.post("/").send({ name: " a " })).body).toEqual({ body: { name: "a" } });
  expect((await http.post("/late").send({ name: " a " })).body).toEqual({ body: { name: " a " } });
});

test("a provider gets the body by its own schema", async () => {
  const naming = provider({ body: Named, run: ({ body }, next) => next({ seen: body }) });
  const handler = ({ ctx, body }) => ok([ctx.seen, body]);
  const { http } = await start([echo(z.object({ id: z.int() }), { guards: [naming], handler })]);
  expect((await http.post("/").send({ id: 1, name: "a" })).body).toEqual([{ name: "a" }, { id: 1 }]);
  expect((await http.post("/").send({ id: 1 })).body.issues).toMatchObject([{ in: "body", path: ["name"] }]);
});

test("bodyFirst on a router or a route holds for that alone", async () => {
  const seen = [];
  const middleware = [(req, _res, next) => seen.push(req.body?.name) && next()];
  const routes = [
    router({ prefix: "/router", bodyFirst: true, routes: [echo(Named)] }),
    echo(Named, { path: "/route", bodyFirst: true }),
    echo(Named, { path: "/neither" }),
  ];
  const { http } = await start(routes, { middleware });
  for (const name of ["router", "route", "neither"]) await http.post(`/${name}`).send({ name }).expect(200);
  expect(seen).toEqual(["router", "route", undefined]);
});

test("contextOf gives middleware the ctx so far", async () => {
  const seen = [];
  const look = (req, _res, next) => seen.push(contextOf(req)) && next();
  const route = get("/", { before: [look], guards: [guard({ run: () => ok({ me: "ann" }) })], middleware: [look] });
  await (await start(route, { context: { db: 1 }, onApp: (app) => app.use(look) })).http.get("/").expect(200);
  expect(seen).toEqual([undefined, { db: 1 }, { db: 1, me: "ann" }]);
});

test("logBody is set on a router or a route, and what any layer redacts stays out", async () => {
  const [quiet, own] = [
    echo(Named, { path: "/quiet", logBody: false }),
    echo(Named.loose(), { logBody: { redact: ["Pet"] } }),
  ];
  const { http, lines } = await start([router({ logBody: { redact: ["email"] }, routes: [quiet, own] })], {
    accessLog: undefined,
  });
  await http.post("/quiet").send({ name: "hidden" });
  await http.post("/").send({ name: "a", pet: "b", email: "c", password: "d" });
  await expect
    .poll(() => lines.flatMap(({ body }) => body ?? []))
    .toEqual([{ name: "a", pet: "[redacted]", email: "[redacted]", password: "[redacted]" }]);
});
