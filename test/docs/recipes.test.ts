// Serves the very code of docs/recipes.md. The recipes that install a tool are in test/package/recipes.test.ts.
import { createHmac, randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import express from "express";
import { SignJWT, UnsecuredJWT } from "jose";
import { ok, reply } from "routeform";
import { createClient } from "routeform/client";
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";
import { root } from "../support/process.js";
import { openDatabase } from "./database.js";
import { blocksOf, filesOf, TOOL_RECIPES } from "./pages.js";

const JWT_SECRET = "a secret of thirty-two characters";
const WEBHOOK_KEY = Buffer.from("twenty-four random bytes");
vi.stubEnv("JWT_SECRET", JWT_SECRET);
vi.stubEnv("WEBHOOK_SECRET", `whsec_${WEBHOOK_KEY.toString("base64")}`);

const blocks = blocksOf("docs/recipes.md").filter(({ section }) => !TOOL_RECIPES.includes(section));
const shown = (language) => blocks.find((block) => block.language === language).code;

/** All that the page's named files export. */
const page = {};
mkdirSync(join(root, ".cache"), { recursive: true });
const folder = mkdtempSync(join(root, ".cache/recipes-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
for (const [name, code] of Object.entries(filesOf(blocks.filter(({ file }) => file)))) {
  writeFileSync(join(folder, name), code);
  Object.assign(page, await import(join(folder, name)));
}

const { db, close } = await openDatabase(shown("sql"));
afterAll(close);

// Ada and Cy are in organisation 1, and Ada and Bob in 2.
beforeEach(async () => {
  for (const table of ["members", "notes", "tags", "answers", "payments"]) await db.deleteFrom(table).execute();
  const members = ["1 ada", "1 cy", "2 ada", "2 bob"].map((pair) => pair.split(" "));
  await db
    .insertInto("members")
    .values(members.map(([org, user_id]) => ({ org_id: Number(org), user_id })))
    .execute();
});

const rows = (table) => db.selectFrom(table).selectAll().execute();
const note = (org_id, text = "a note") =>
  db.insertInto("notes").values({ org_id, text }).returningAll().executeTakeFirst();
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

/** `as("ada")("POST /path", body, headers)` sends a request with that user's token. */
async function serving(routes, options) {
  const app = await start(routes, { context: { db }, ...options });
  const as = (user, roles) => async (line, body, headers) => {
    const [method, path] = line.split(" ");
    const request = app.http[method.toLowerCase()](path).auth(await page.issueToken(user, roles), { type: "bearer" });
    return request.set(headers ?? {}).send(body);
  };
  return { ...app, as, ada: as("ada"), bob: as("bob"), cy: as("cy") };
}

describe("JWT and roles", () => {
  test("the role decides between 200 and 403", async () => {
    const { as, http } = await serving([page.admin]);
    expect((await as("ada", ["admin"])("GET /admin")).body).toEqual({ hello: "ada" });
    expect((await as("bob", ["administrator"])("GET /admin")).status).toBe(403);
    expect((await http.get("/admin")).status).toBe(401);
  });

  test("a token that is wrong in any one way is a 401", async () => {
    const { http } = await serving([page.admin]);
    const now = Math.floor(Date.now() / 1000);
    const claims = { sub: "ada", roles: ["admin"], iss: "notes-login", aud: "notes-api", exp: now + 60 };
    const sign = (changes, alg = "HS256", secret = JWT_SECRET) =>
      new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(Buffer.from(secret));
    const status = async (token) => (await http.get("/admin").auth(await token, { type: "bearer" })).status;
    expect(await status(sign({}))).toBe(200);
    const wrong = {
      unsigned: new UnsecuredJWT(claims).encode(),
      algorithm: sign({}, "HS512"),
      key: sign({}, "HS256", JWT_SECRET.toUpperCase()),
      issuer: sign({ iss: "another" }),
      audience: sign({ aud: "another" }),
      expired: sign({ exp: now - 1 }),
      endless: sign({ exp: undefined }),
      nobody: sign({ sub: undefined }),
      rolesAsText: sign({ roles: "not an admin" }),
      garbage: "a.b.c",
    };
    for (const [name, token] of Object.entries(wrong)) expect(await status(token), name).toBe(401);
  });
});

test("a tenant's note is out of reach by the tenant's path, and by its id under another's", async () => {
  const { ada, bob } = await serving([page.getNote, page.editNote, page.deleteNotes, page.listNotes]);
  const secret = await note(1);
  const { id } = secret;
  expect((await ada(`GET /orgs/1/notes/${id}`)).body).toEqual({ id, text: "a note", version: 1 });
  for (const org of [1, 2, 3]) {
    expect((await bob(`GET /orgs/${org}/notes/${id}`)).status).toBe(404);
    expect((await bob(`PUT /orgs/${org}/notes/${id}`, { text: "mine" }, { "If-Match": '"1"' })).status).toBe(404);
    expect((await bob(`POST /orgs/${org}/deletions`, { ids: [id] })).status).toBe(404);
  }
  expect((await bob("GET /orgs/2/notes")).body).toEqual({ items: [] });
  expect((await bob("GET /orgs/99999999999/notes")).status).toBe(400);
  expect(await rows("notes")).toEqual([secret]);
});

test("pages skip and repeat nothing while rows come and go, and a full last page has no cursor", async () => {
  const { ada } = await serving([page.listNotes]);
  for (const text of "abcd") await note(1, text);
  const first = (await ada("GET /orgs/1/notes?limit=2")).body;
  await db.deleteFrom("notes").where("id", "=", first.nextCursor).execute();
  await times(2, () => note(1, "newer"));
  const second = (await ada(`GET /orgs/1/notes?limit=2&cursor=${first.nextCursor}`)).body;
  expect([...first.items, ...second.items].map(({ text }) => text).join("")).toBe("dcba");
  expect(second).not.toHaveProperty("nextCursor");
  expect((await ada("GET /orgs/1/notes?limit=101")).status).toBe(400);
});

test("the CRUD routes validate, strip, and keep to their tenant", async () => {
  const { ada, bob } = await serving([page.tags]);
  const created = await ada("POST /orgs/1/tags", { name: "red", org_id: 2, id: 999 });
  const { id } = created.body;
  expect([created.status, created.body]).toEqual([201, { id, name: "red" }]);
  expect((await ada("POST /orgs/1/tags", { name: "" })).status).toBe(400);
  expect((await ada(`PUT /orgs/1/tags/${id}`, { name: "blue", org_id: 2 })).body).toEqual({ id, name: "blue" });
  for (const method of ["GET", "PUT", "DELETE"])
    expect((await bob(`${method} /orgs/2/tags/${id}`, method === "PUT" ? { name: "x" } : undefined)).status).toBe(404);
  expect(await rows("tags")).toEqual([{ id: expect.not.toBeOneOf([999]), org_id: 1, name: "blue" }]);
  expect((await ada(`GET /orgs/1/tags/${id}`)).body).toEqual({ id, name: "blue" });
  expect((await ada(`DELETE /orgs/1/tags/${id}`)).status).toBe(204);
  expect((await ada(`GET /orgs/1/tags/${id}`)).status).toBe(404);
});

describe("a transaction", () => {
  test("commits a success, and rolls back a returned failure", async () => {
    const { ada } = await serving([page.deleteNotes]);
    const ids = (await times(2, () => note(1))).map(({ id }) => id);
    expect((await ada("POST /orgs/1/deletions", { ids: [...ids, 999_999] })).body.detail).toContain("no note 999999");
    expect(await rows("notes")).toHaveLength(2);
    expect((await ada("POST /orgs/1/deletions", { ids })).status).toBe(204);
    expect(await rows("notes")).toEqual([]);
  });

  const untilAborted = (signal) => new Promise((done) => signal.addEventListener("abort", () => done(ok(1))));
  test.each([
    ["a throw", 500, throwing(new Error("broken")), {}],
    ["a wrong response", 500, () => ok("one"), {}],
    ["a timeout", 503, (signal) => (signal.aborted ? ok(1) : untilAborted(signal)), { timeout: 50 }],
  ])("rolls back on %s", async (_, status, end, more) => {
    const handler = async ({ ctx, signal }) => {
      await ctx.tx.insertInto("notes").values({ org_id: 1, text: "half done" }).execute();
      return end(signal);
    };
    const { http } = await serving([get("/", { guards: [page.transaction], response: z.int(), handler, ...more })]);
    expect((await http.get("/")).status).toBe(status);
    expect(await rows("notes")).toEqual([]);
  });
});

describe("an idempotency key", () => {
  const key = { "Idempotency-Key": "one" };
  const body = { text: "once" };

  test("twenty requests at once, on two servers, make one note and get one answer", async () => {
    const servers = await times(2, () => serving([page.addNote]));
    const answers = await times(20, (index) => servers[index % 2].ada("POST /orgs/1/notes", body, key));
    const [{ id }, ...others] = await rows("notes");
    expect(others).toEqual([]);
    for (const answer of answers) expect([answer.status, answer.body]).toEqual([201, { id, ...body, version: 1 }]);
  });

  test("another body, path or user never gets the first answer, nor does a former member", async () => {
    const { ada, cy } = await serving([page.addNote]);
    const first = await ada("POST /orgs/1/notes", body, key);
    expect((await ada("POST /orgs/1/notes", { text: "other" }, key)).body.code).toBe("idempotency_key_reused");
    expect((await ada("POST /orgs/2/notes", body, key)).status).toBe(422);
    expect((await cy("POST /orgs/1/notes", body, key)).body.id).toBeGreaterThan(first.body.id);
    await db.deleteFrom("members").execute();
    expect((await ada("POST /orgs/1/notes", body, key)).status).toBe(404);
  });

  test("a failure frees the key, and a missing key is refused", async () => {
    const { ada } = await serving([page.addNote]);
    expect((await ada("POST /orgs/1/notes", { text: 1 }, key)).status).toBe(400);
    expect((await ada("POST /orgs/1/notes", body)).status).toBe(400);
    expect((await ada("POST /orgs/1/notes", body, key)).status).toBe(201);
  });

  test("an answer with no body is repeated too", async () => {
    const { ada } = await serving([{ ...page.deleteNotes, guards: [...page.deleteNotes.guards, page.idempotent] }]);
    const ids = [(await note(1)).id];
    for (const _ of [1, 2]) expect((await ada("POST /orgs/1/deletions", { ids }, key)).status).toBe(204);
  });
});

test("of ten writers with one If-Match, one wins, and its ETag serves for the next write", async () => {
  const { ada } = await serving([page.editNote]);
  const line = `PUT /orgs/1/notes/${(await note(1)).id}`;
  const answers = await times(10, (index) => ada(line, { text: `by ${index}` }, { "If-Match": '"1"' }));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(412)]);
  const winner = answers.find(({ status }) => status === 200);
  expect(await rows("notes")).toMatchObject([{ text: winner.body.text, version: 2 }]);
  for (const tag of ["*", 'W/"2"', '"1", "2"', "2", undefined])
    expect((await ada(line, { text: "no" }, tag && { "If-Match": tag })).status, tag).toBe(400);
  expect((await ada(line, { text: "next" }, { "If-Match": winner.headers.etag })).headers.etag).toBe('"3"');
});

describe("the cache", () => {
  test("answers again for one user and URL, with 304s, and only to a member", async () => {
    const { ada, cy } = await serving([page.stats]);
    const first = await ada("GET /orgs/1/stats");
    await Promise.all([note(1), note(2), note(2)]);
    const again = await ada("GET /orgs/1/stats");
    expect([again.body, again.headers["cache-control"]]).toEqual([{ notes: 0 }, "private, no-cache"]);
    expect((await ada("GET /orgs/1/stats", undefined, { "If-None-Match": first.headers.etag })).status).toBe(304);
    expect((await cy("GET /orgs/1/stats")).body).toEqual({ notes: 1 });
    expect((await ada("GET /orgs/2/stats")).body).toEqual({ notes: 2 });
    await db.deleteFrom("members").execute();
    expect((await ada("GET /orgs/1/stats")).status).toBe(404);
  });

  test("keeps no failure and no stream, and forgets in time", async () => {
    const answers = [throwing(new Error("down")), () => reply.stream(new Response("a").body), () => ok(1), () => ok(2)];
    const { ada } = await serving([
      page.authed.route({ method: "GET", path: "/", guards: [page.cached(0.05)], handler: () => answers.shift()() }),
    ]);
    expect([(await ada("GET /")).status, (await ada("GET /")).status, (await ada("GET /")).body]).toEqual([
      500, 200, 1,
    ]);
    await expect.poll(async () => (await ada("GET /")).body).toBe(2);
  });
});

describe("a webhook", () => {
  // Spaced as JSON.stringify never would, so only the raw bytes give this signature.
  const text = '{ "cents" : 250 }';
  function signed({ id = randomUUID(), age = 0, key = WEBHOOK_KEY } = {}) {
    const time = Math.floor(Date.now() / 1000) - age;
    const signature = `v1,${createHmac("sha256", key).update(`${id}.${time}.${text}`).digest("base64")}`;
    return { "Webhook-Id": id, "Webhook-Timestamp": time, "Webhook-Signature": signature };
  }
  async function receiver(options) {
    const { http } = await serving([page.paid], options);
    return async (headers, body = text) =>
      (await http.post("/webhooks/paid").type("json").set(headers).send(body)).status;
  }

  test("counts once however often it comes, and among other signatures", async () => {
    const deliver = await receiver();
    const headers = signed({ id: "event" });
    expect(await times(5, () => deliver(headers))).toEqual(Array(5).fill(204));
    expect(await deliver({ ...headers, "Webhook-Signature": `v1,old ${headers["Webhook-Signature"]}` })).toBe(204);
    expect(await rows("payments")).toEqual([{ event_id: "event", cents: 250 }]);
  });

  test("works before express.json(), and is a fault behind it", async () => {
    const parse = (app) => app.use(express.json());
    expect(await (await receiver({ onRoutes: parse }))(signed())).toBe(204);
    expect(await (await receiver({ onApp: parse }))(signed())).toBe(500);
  });

  test("is a 401 if anything differs from what was signed, or it is not of now", async () => {
    const deliver = await receiver();
    const good = signed();
    const statuses = await Promise.all([
      deliver(good, '{"cents":250}'),
      deliver(good, "not JSON"),
      deliver({ ...good, "Webhook-Id": "another" }),
      deliver({ ...good, "Webhook-Timestamp": good["Webhook-Timestamp"] + 1 }),
      deliver({ ...good, "Webhook-Signature": good["Webhook-Signature"].slice(0, -1) }),
      deliver({ ...good, "Webhook-Signature": `${good["Webhook-Signature"].slice(0, -1)}é` }),
      deliver({ ...good, "Webhook-Signature": "" }),
      deliver(signed({ key: "another" })),
      deliver(signed({ age: 400 })),
      deliver(signed({ age: -400 })),
      deliver({}),
    ]);
    expect(statuses).toEqual(statuses.map(() => 401));
    expect(await rows("payments")).toEqual([]);
  });
});

test("CSV quotes its text, defuses formulas, and leaves the JSON as it was", async () => {
  const { ada } = await serving([page.exportNotes]);
  const cells = [
    ['say "hé", twice', '"say ""hé"", twice"'],
    ["two\r\nlines", '"two\r\nlines"'],
    ["a;=1+1", '"a;=1+1"'],
    ...[..."=+-@\t\r"].map((sign) => [`${sign}1+1`, `"'${sign}1+1"`]),
  ];
  await note(2, "another tenant's");
  let expected = '\uFEFF"id","text"\n';
  for (const [text, cell] of cells) expected += `${(await note(1, text)).id},${cell}\n`;
  const csv = await ada("GET /orgs/1/export", undefined, { Accept: "text/csv" });
  expect([csv.headers["content-type"], csv.text]).toEqual(["text/csv; charset=utf-8", expected]);
  expect((await ada("GET /orgs/1/export")).body.map(({ text }) => text)).toEqual(cells.map(([text]) => text));
});

test("an ORM's values travel as the page shows, and a decimal is never read from a number", async () => {
  const { http } = await serving([page.quote]);
  const [, path, body, answer] = /localhost:3000(\S+) --json '(.*)'\n(.*)/.exec(shown("console"));
  expect((await http.post(path).type("json").send(body)).text).toBe(answer);
  for (const price of [0.1, "1e9", "NaN"]) expect((await http.post(path).send({ price })).status).toBe(400);
});

test("a service logs under its own request's id while requests overlap, and outside any", async () => {
  const waiting = [];
  async function service(name) {
    await new Promise((resume) => waiting.push(resume) === 5 && waiting.map((each) => each()));
    page.log().info({ name }, "deep");
    return ok();
  }
  const routes = [get("/:name", { handler: ({ params }) => service(params.name) })];
  const { http, lines } = await serving(routes, { guards: [page.logging] });
  await times(5, (index) => http.get(`/request-${index}`).set("X-Request-Id", `request-${index}`));
  const deep = lines.filter(({ msg }) => msg === "deep");
  expect(deep.map(({ name, requestId }) => name === requestId)).toEqual(Array(5).fill(true));

  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  page.log().error("outside");
  await expect.poll(() => write.mock.calls.join()).toContain("outside");
});

test("two versions share a route, differ in another, and have a document and a client each", async () => {
  const { http, url } = await serving([page.versions]);
  for (const [version, author, deprecated] of [
    ["v1", { name: "Ada Byron" }, true],
    ["v2", { first: "Ada", last: "Byron" }, undefined],
  ]) {
    const client = createClient({ baseUrl: `${url}/${version}` });
    expect([(await client.get("/ping")).data, (await client.get("/author")).data]).toEqual(["pong", author]);
    const { paths } = (await http.get(`/${version}/openapi.json`)).body;
    expect(Object.keys(paths).sort()).toEqual([`/${version}/author`, `/${version}/ping`]);
    expect(paths[`/${version}/author`].get.deprecated).toBe(deprecated);
    expect((await http.get(`/${version}/docs`)).status).toBe(200);
  }
});
