// Serves the very code of docs/recipes.md. The recipes that install a tool are in test/package/recipes.test.ts.
import { createHmac, randomUUID, scryptSync } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Decimal } from "decimal.js";
import express from "express";
import { decodeJwt, SignJWT, UnsecuredJWT } from "jose";
import { bearer, compile, ok, reply, router } from "routeform";
import { openapi } from "routeform/openapi";
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";
import { launch, root } from "../support/process.js";
import { fromConduit, openDatabase } from "./database.js";
import { blocksOf, filesOf, needsNoTool, read, TOOLS } from "./pages.js";

const JWT_SECRET = "a secret of thirty-two characters";
const WEBHOOK_KEY = Buffer.from("twenty-four random bytes");
const ENV = { JWT_SECRET, WEBHOOK_SECRET: `whsec_${WEBHOOK_KEY.toString("base64")}`, DATABASE_URL: "file:app.db" };
for (const [name, value] of Object.entries({ ...ENV, PORT: undefined, SHOW_DOCS: undefined })) vi.stubEnv(name, value);

const everyBlock = blocksOf("docs/recipes.md");
const blocks = everyBlock.filter(needsNoTool);

/** All that the page's files export. */
const page = {};
mkdirSync(join(root, ".cache"), { recursive: true });
const folder = mkdtempSync(join(root, ".cache/recipes-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
for (const [name, code] of Object.entries(filesOf(blocks))) {
  writeFileSync(join(folder, name), code);
  Object.assign(page, await import(join(folder, name)));
}

const TABLES = {
  members: "org_id integer, user_id text",
  notes: "id integer primary key autoincrement, org_id integer, text text",
  users: "id text primary key, name text not null, bio text, password text",
  pages: "id integer primary key, text text, version integer",
  products: "id integer primary key, price integer, name text",
};
const { db, close } = await openDatabase([
  blocks.find(({ language }) => language === "sql").code,
  ...Object.entries(TABLES).map(([name, columns]) => `create table ${name} (${columns})`),
]);
afterAll(close);
beforeEach(async () => {
  for (const table of ["answers", ...Object.keys(TABLES)]) await db.deleteFrom(table).execute();
});

const rows = (table) => db.selectFrom(table).selectAll().execute();
const insert = (table, values) => db.insertInto(table).values(values).returningAll().executeTakeFirst();
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const post = (path, more) => get(path, { method: "POST", ...more });

/** Gives `db` and `me` as the page says to. `ada("POST /path", body, headers)` sends a request as that user. */
async function serving(routes, context) {
  const app = await start({ guards: [bearer((id) => ({ me: { id } }))], routes }, { context: { db, ...context } });
  const as = (user) => (line, body, headers) => {
    const [method, path] = line.split(" ");
    const request = app.http[method.toLowerCase()](path).auth(user, { type: "bearer" });
    return request.set(headers ?? {}).send(body);
  };
  return { ...app, ada: as("ada"), bob: as("bob") };
}

describe("the page", () => {
  const headings = [...read("docs/recipes.md").matchAll(/^## (.*)/gm)].map(([, title]) => title);

  test.each(headings)("%s imports only its own files and the reader's api.ts", (title) => {
    const files = filesOf(everyBlock.filter(({ section }) => section === title));
    const local = Object.values(files).flatMap((code) => [...code.matchAll(/["'](\.\.?\/[^"']*?)(?:\.js)?["']/g)]);
    const allowed = ["api.ts", ...Object.keys(files)].map((name) => `./${name.replace(/\.ts$/, "")}`);
    expect(local.map(([, path]) => path).filter((path) => !allowed.includes(path))).toEqual([]);
  });

  test("gives each file a name of its own, and lists each recipe in its index", () => {
    const names = ["api.ts", ...everyBlock.filter(({ language }) => language === "ts").map(({ file }) => file)];
    expect(names).toEqual([...new Set(names)].filter(Boolean));
    const index = read("docs/recipes.md").split("\n## ")[0];
    const anchor = (title) => title.toLowerCase().replaceAll(" ", "-").replace(/[.']/g, "");
    expect(headings.filter((title) => !index.includes(`(#${anchor(title)})`))).toEqual([]);
    expect(headings).toEqual(expect.arrayContaining(Object.values(TOOLS)));
  });
});

describe("a login", async () => {
  const { RateLimiterMemory } = fromConduit("rate-limiter-flexible");
  const password = "caf\u00e9 au lait";
  const passwordHash = await page.hashPassword(password);
  const users = {
    "ada@example.com": { id: "ada", roles: ["admin"], passwordHash },
    "bob@example.com": { id: "bob", roles: ["administrator"], passwordHash },
    "new@example.com": { id: "new", roles: [], passwordHash: "" },
  };
  async function site(points = 100) {
    const handler = ({ ctx }) => ok(ctx.me.id);
    const admin = page.authed.route({ method: "GET", path: "/admin", guards: [page.hasRole("admin")], handler });
    const context = {
      logins: new RateLimiterMemory({ points, duration: 600 }),
      findUser: async (email) => users[email],
    };
    const { http } = await start([page.login, admin], { context, requireAuth: true });
    return {
      logIn: (name, password) => http.post("/login").send({ email: `${name}@example.com`, password }),
      enter: async (token) => http.get("/admin").auth(await token, { type: "bearer" }),
    };
  }

  test("gives a token for fifteen minutes, whose role decides between 200 and 403", async () => {
    const { logIn, enter } = await site();
    const { token } = (await logIn("ada", password)).body;
    expect((await enter(token)).body).toBe("ada");
    expect(decodeJwt(token).exp - Date.now() / 1000).toSatisfy((left) => left > 800 && left <= 900);
    expect((await enter((await logIn("bob", password.normalize("NFD"))).body.token)).status).toBe(403);
  });

  test("stores a salted scrypt hash", async () => {
    const [salt, hash] = passwordHash.split(":");
    expect(hash).toBe(scryptSync(password, salt, 32, { N: 2 ** 14, r: 8, p: 5 }).toString("hex"));
    expect(await page.hashPassword(password)).not.toContain(salt);
  });

  test("answers a wrong password, an unknown user and one with no password alike, and limits attempts", async () => {
    const { logIn } = await site(4);
    const attempts = [logIn("ada", "wrong"), logIn("ada", passwordHash), logIn("nobody", ""), logIn("new", "")];
    const bodies = (await Promise.all(attempts)).map(({ body }) => ({ ...body, requestId: "" }));
    expect(bodies).toEqual(Array(4).fill({ ...bodies[0], status: 401 }));
    expect((await logIn("ada", password)).status).toBe(429);
  });

  test("a token that is wrong in any one way is a 401", async () => {
    const { enter } = await site();
    const now = Math.floor(Date.now() / 1000);
    const claims = { sub: "ada", roles: ["admin"], iss: "my-login", aud: "my-api", exp: now + 60 };
    const sign = (changes, alg = "HS256", secret = JWT_SECRET) =>
      new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(Buffer.from(secret));
    expect((await enter(sign({}))).status).toBe(200);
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
    for (const [name, token] of Object.entries(wrong)) expect((await enter(token)).status, name).toBe(401);
  });
});

describe("the environment", () => {
  const load = (file, env) => launch(["--import", "tsx", join(folder, file)], { env: { ...ENV, ...env } }).exited;

  test.each([
    ["auth.ts", "JWT_SECRET"],
    ["webhooks.ts", "WEBHOOK_SECRET"],
  ])("%s does not start without %s, and says so", async (file, name) => {
    const stderr = expect.stringContaining(`"${name}"`);
    expect(await load(file, { [name]: undefined })).toMatchObject({ code: 1, stderr });
  });

  test("settings get their defaults and their types, and nothing else", async () => {
    expect(page.settings).toEqual({ PORT: 3000, DATABASE_URL: "file:app.db", JWT_SECRET, SHOW_DOCS: false });
    vi.stubEnv("PORT", "8080").stubEnv("SHOW_DOCS", "false");
    const { settings } = await import(`${join(folder, "settings.ts")}?again`);
    expect(settings).toMatchObject({ PORT: 8080, SHOW_DOCS: false });
  });

  test("wrong settings stop the start, and are all named without their values", async () => {
    const env = { PORT: "", DATABASE_URL: undefined, JWT_SECRET: "hunter2", SHOW_DOCS: "maybe" };
    const { code, stderr } = await load("settings.ts", env);
    expect([code, stderr.match(/(?<=→ at )\w+/g)]).toEqual([1, Object.keys(env)]);
    expect(stderr).not.toContain("hunter2");
  });
});

test("a tenant's note is out of reach by the tenant's path, and by its id under another's", async () => {
  const { ada, bob } = await serving([page.getNote]);
  await insert("members", { org_id: 1, user_id: "ada" });
  await insert("members", { org_id: 2, user_id: "bob" });
  const { id } = await insert("notes", { org_id: 1, text: "secret" });
  expect((await ada(`GET /orgs/1/notes/${id}`)).body).toEqual({ text: "secret" });
  for (const org of [1, 2, 3]) expect((await bob(`GET /orgs/${org}/notes/${id}`)).status).toBe(404);
  expect((await bob(`GET /orgs/99999999999/notes/${id}`)).status).toBe(400);
});

describe("a webhook", () => {
  // Spaced as JSON.stringify never would, so only the raw bytes give this signature.
  const text = '{ "cents" : 250 }';
  const Paid = z.object({ cents: z.int() });
  const received = [];
  beforeEach(() => void received.splice(0));
  function signed({ id = randomUUID(), age = 0, key = WEBHOOK_KEY } = {}) {
    const time = Math.floor(Date.now() / 1000) - age;
    const signature = `v1,${createHmac("sha256", key).update(`${id}.${time}.${text}`).digest("base64")}`;
    return { "Webhook-Id": id, "Webhook-Timestamp": time, "Webhook-Signature": signature };
  }
  async function receiver(options) {
    const handler = ({ body, ctx }) => ok(void received.push([ctx.eventId, body.cents]));
    const { http } = await start([post("/webhooks/paid", { guards: [page.signed], body: Paid, handler })], options);
    return async (headers, body = text) =>
      (await http.post("/webhooks/paid").type("json").set(headers).send(body)).status;
  }

  test("passes with its id, alone or among other signatures", async () => {
    const deliver = await receiver();
    const headers = signed({ id: "event" });
    expect(await deliver(headers)).toBe(204);
    expect(await deliver({ ...headers, "Webhook-Signature": `v1,old ${headers["Webhook-Signature"]}` })).toBe(204);
    expect(received).toEqual(Array(2).fill(["event", 250]));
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
    expect(received).toEqual([]);
  });
});

test("a PATCH keeps what is absent, clears what is null, and touches nothing else", async () => {
  const { ada } = await serving([page.editProfile]);
  const [own, other] = ["ada", "bob"].map((id) => ({ id, name: id, bio: "Hello", password: "kept" }));
  await insert("users", [own, other]);
  expect((await ada("PATCH /me", {})).body).toEqual({ name: "ada", bio: "Hello" });
  expect((await ada("PATCH /me", { name: "Ada", id: "bob", password: "" })).body).toEqual({
    name: "Ada",
    bio: "Hello",
  });
  expect((await ada("PATCH /me", { bio: null })).body).toEqual({ name: "Ada", bio: null });
  expect((await ada("PATCH /me", { name: null })).status).toBe(400);
  expect(await rows("users")).toEqual(expect.arrayContaining([{ ...own, name: "Ada", bio: null }, other]));
  // Why the page warns of defaults.
  expect(
    z
      .object({ bio: z.string().default("") })
      .partial()
      .parse({}),
  ).toEqual({ bio: "" });
});

test("of ten writers with one If-Match, one wins, and its ETag serves for the next write", async () => {
  const { ada } = await serving([page.editPage]);
  await insert(
    "pages",
    [1, 2].map((id) => ({ id, text: "first", version: 1 })),
  );
  const edit = (text, tag) => ada("PUT /pages/1", { text }, tag && { "If-Match": tag });
  const answers = await times(10, (index) => edit(`by ${index}`, '"1"'));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(412)]);
  const winner = answers.find(({ status }) => status === 200);
  expect(await rows("pages")).toEqual(expect.arrayContaining([winner.body, { id: 2, text: "first", version: 1 }]));
  for (const tag of ["*", 'W/"2"', '"1", "2"', "2", undefined]) expect((await edit("no", tag)).status, tag).toBe(400);
  expect((await edit("next", winner.headers.etag)).headers.etag).toBe('"3"');
});

describe("an idempotency key", () => {
  const key = { "Idempotency-Key": "one" };
  const body = { text: "once" };
  const Note = z.object({ id: z.int(), text: z.string() });
  async function shop(response = Note) {
    const mails = [];
    async function handler({ body, ctx, after }) {
      const note = await ctx.db.insertInto("notes").values(body).returningAll().executeTakeFirst();
      after.success(() => void mails.push(note.text));
      if (body.text === "break") throw new Error("Half done");
      return ok(note);
    }
    const guards = [page.idempotent];
    const routes = [post("/:list", { guards, body: Note.omit({ id: true }), status: 201, response, handler })];
    return { ...(await serving([...routes, post("/none", { guards, handler: () => ok() })])), mails };
  }

  test("twenty requests at once, on two servers, make one note and one mail, and get one answer", async () => {
    const servers = await times(2, () => shop());
    const answers = await times(20, (index) => servers[index % 2].ada("POST /notes", body, key));
    const [{ id }, ...others] = await rows("notes");
    expect([others, servers.flatMap(({ mails }) => mails)]).toEqual([[], ["once"]]);
    for (const answer of answers) expect([answer.status, answer.body]).toEqual([201, { id, ...body }]);
  });

  test("another body, path or user never gets the first answer", async () => {
    const { ada, bob } = await shop();
    const first = await ada("POST /notes", body, key);
    expect((await ada("POST /notes", { text: "other" }, key)).body.code).toBe("idempotency_key_reused");
    expect((await ada("POST /drafts", body, key)).status).toBe(422);
    expect((await bob("POST /notes", body, key)).body.id).toBeGreaterThan(first.body.id);
  });

  test("a failure undoes the work, sends no mail and frees the key, and a missing key is refused", async () => {
    const { ada, mails } = await shop();
    expect((await ada("POST /notes", { text: 1 }, key)).status).toBe(400);
    expect((await ada("POST /notes", { text: "break" }, key)).status).toBe(500);
    expect((await ada("POST /notes", body)).status).toBe(400);
    expect((await ada("POST /notes", body, key)).status).toBe(201);
    expect([await rows("notes"), mails]).toMatchObject([[body], ["once"]]);
  });

  test("an answer with no body is repeated too", async () => {
    const { ada } = await shop();
    for (const _ of [1, 2]) expect((await ada("POST /none", undefined, key)).status).toBe(204);
  });

  test("a sealed answer goes out as it first did, until a new schema strips it", async () => {
    const Loud = Note.extend({ text: z.string().overwrite((text) => `${text}!`) });
    const [before, restarted, changed] = await Promise.all([Loud, Loud, Note.omit({ text: true })].map(shop));
    const first = (await before.ada("POST /notes", body, key)).body;
    expect((await restarted.ada("POST /notes", body, key)).body).toEqual({ id: first.id, text: "once!" });
    expect((await changed.ada("POST /notes", body, key)).body).toEqual({ id: first.id });
  });
});

test("the CRUD routes validate, strip both ways, and know what is missing", async () => {
  const tags = new Map();
  const save = (id, fields) => tags.set(id, { id, secret: true, ...fields }).get(id);
  const store = {
    create: async (fields) => save(1, fields),
    read: async (id) => tags.get(id),
    update: async (id, fields) => (tags.has(id) ? save(id, fields) : undefined),
    remove: async (id) => [tags.get(id), tags.delete(id)][0],
  };
  const NewTag = z.object({ name: z.string().min(1) });
  const { ada } = await serving([page.crud("tags", NewTag, NewTag.extend({ id: z.int() }), store)]);
  const created = await ada("POST /tags", { name: "red", id: 999 });
  expect([created.status, created.body]).toEqual([201, { id: 1, name: "red" }]);
  expect((await ada("POST /tags", { name: "" })).status).toBe(400);
  const calls = [["PUT /tags/1", { name: "blue" }], ["GET /tags/1"], ["DELETE /tags/1"]];
  for (const call of calls) expect((await ada(...call)).body).toEqual({ id: 1, name: "blue" });
  for (const call of calls) expect((await ada(...call)).status).toBe(404);
});

describe("a cursor", () => {
  const products = [30, 10, 20, 10, 10, 30].map((price, index) => ({ id: index + 1, price, name: "a name" }));

  test.each([
    ["asc", 0, [2, 4, 5, 3, 1, 6]],
    ["desc", 99, [6, 1, 3, 5, 4, 2]],
  ])("in %s order skips and repeats nothing, among equal prices and changing rows", async (order, price, expected) => {
    const { ada } = await serving([page.listProducts]);
    await insert("products", products);
    const pages = [];
    let cursor = "";
    do {
      const { items, nextCursor } = (await ada(`GET /products?order=${order}&limit=2${cursor}`)).body;
      pages.push(items.map(({ id }) => id));
      await db.deleteFrom("products").where("id", "=", items[1].id).execute();
      await insert(
        "products",
        [10, 20].map((id) => ({ id: id + pages.length, price, name: "newer" })),
      );
      cursor = nextCursor && `&cursor=${nextCursor}`;
    } while (cursor);
    expect(pages).toEqual([0, 2, 4].map((from) => expected.slice(from, from + 2)));
  });

  test("holds only the position, and anything else is a 400", async () => {
    const { ada, faults } = await serving([page.listProducts]);
    await insert("products", products);
    const { nextCursor } = (await ada("GET /products?limit=1")).body;
    expect(JSON.parse(Buffer.from(nextCursor, "base64url"))).toEqual({ price: 10, id: 2 });
    const texts = ["null", "7", "[]", "{}", '{"price":1}', '{"price":"1","id":1}', '{"price":1e10,"id":1}', "{"];
    const encoded = texts.map((text) => Buffer.from(text).toString("base64url"));
    for (const cursor of [...encoded, "junk", "%00", "%C3%A9", nextCursor.slice(0, -3), `${nextCursor}&cursor=x`]) {
      const { status, body } = await ada(`GET /products?cursor=${cursor}`);
      expect([status, body.issues?.[0].path[0]], cursor).toEqual([400, "cursor"]);
    }
    expect([(await ada("GET /products?limit=101")).status, faults()]).toEqual([400, []]);
  });
});

describe("the cache", () => {
  test("answers again for one user and URL, and only behind the guards", async () => {
    let [count, isAllowed] = [0, true];
    const guards = [page.authed.guard({ run: () => isAllowed }), page.cached(30)];
    const { ada, bob } = await serving([get("/", { guards, handler: () => ok(++count) })]);
    const answers = [await ada("GET /"), await ada("GET /"), await bob("GET /"), await ada("GET /?page=2")];
    expect(answers.map(({ body }) => body)).toEqual([1, 1, 2, 3]);
    isAllowed = false;
    expect((await ada("GET /")).status).toBe(401);
  });

  test("keeps no failure and no stream, and forgets in time", async () => {
    const answers = [throwing(new Error("down")), () => reply.stream(new Response("a").body), () => ok(1), () => ok(2)];
    const { ada } = await serving([get("/", { guards: [page.cached(0.05)], handler: () => answers.shift()() })]);
    expect([(await ada("GET /")).status, (await ada("GET /")).status]).toEqual([500, 200]);
    expect((await ada("GET /")).body).toBe(1);
    await expect.poll(async () => (await ada("GET /")).body).toBe(2);
  });
});

describe("CSV", () => {
  const at = "2024-01-31T09:30:00.000Z";
  const order = (item, total = 1.5, paid = false) => ({ item, total, paid, at: new Date(at), margin: 0.4 });
  async function exported(orders, Accept) {
    const { ada } = await serving([page.exportOrders], { orders: async () => orders });
    return ada("GET /orders", undefined, Accept && { Accept });
  }
  const HEAD = '\uFEFF"item","total","paid","at"\n';

  test("spells dates, booleans and numbers, quotes text, and defuses formulas", async () => {
    const cells = [
      ['say "hé", twice', '"say ""hé"", twice"'],
      ["two\r\nlines", '"two\r\nlines"'],
      ["a;=1+1", '"a;=1+1"'],
      ...[..."=+-@\t\r"].map((sign) => [`${sign}1+1`, `"'${sign}1+1"`]),
    ];
    const { text } = await exported([...cells.map(([item]) => order(item)), order("refund", -5, true)], "text/csv");
    const lines = [...cells.map(([, cell]) => `${cell},1.5,false,${at}\n`), `"refund",-5,true,${at}\n`];
    expect(text).toBe(HEAD + lines.join(""));
    expect((await exported([], "text/csv")).text).toBe(HEAD);
  });

  test.each([
    [undefined, false],
    ["*/*", false],
    ["application/json", false],
    ["text/html,*/*;q=0.8", false],
    ["text/csv;q=0.5, application/json", false],
    ["application/json, text/csv", false],
    ["application/json; charset=utf-8, text/csv;q=0.5", false],
    ["text/csv", true],
    ["text/*", true],
    ["text/csv; charset=utf-8", true],
    ["text/csv, */*", true],
    ["text/csv, application/json", true],
    ["application/json;q=0.5, text/csv", true],
  ])("for Accept: %s, only the CSV has a name", async (accept, isCsv) => {
    const { type, headers, body } = await exported([order("tea")], accept);
    expect([type, headers["content-disposition"]]).toEqual(
      isCsv ? ["text/csv", "attachment; filename=orders.csv"] : ["application/json", undefined],
    );
    if (!isCsv) expect(body).toEqual([{ item: "tea", total: 1.5, paid: false, at }]);
  });
});

test("a decimal travels as text both ways, beside a date and a bigint, and is never read from a number", async () => {
  const response = z.object({ id: z.bigint(), at: z.date(), total: page.Money });
  const handler = ({ body }) => ok({ id: 2n ** 53n + 1n, at: new Date(0), total: Decimal.mul(body.price, 3) });
  const { ada } = await serving([post("/", { body: z.object({ price: page.Money }), response, handler })]);
  const { body } = await ada("POST /", { price: "-0.10" });
  expect(body).toEqual({ id: "9007199254740993", at: "1970-01-01T00:00:00.000Z", total: "-0.30" });
  for (const price of [0.1, "1e9", "NaN"]) expect((await ada("POST /", { price })).status).toBe(400);
});

describe("two versions", () => {
  const context = { verify: async (token) => (token === "ada" ? { me: { first: "Ada", last: "Byron" } } : undefined) };

  test("share a route and a handler, and both keep strangers out", async () => {
    const { http, lines } = await start(page.versions, { context, requireAuth: true });
    const answers = {
      "/v1/news": "For members only",
      "/v2/news": "For members only",
      "/v1/me": { name: "Ada Byron" },
      "/v2/me": { first: "Ada", last: "Byron" },
    };
    for (const [path, answer] of Object.entries(answers)) {
      expect((await http.get(path).auth("ada", { type: "bearer" })).body).toEqual(answer);
      expect((await http.get(path)).status).toBe(401);
    }
    expect(lines).toEqual([]);
    // Why the page warns of a copy.
    expect(() => compile(router({ routes: page.v1.routes }), { context, requireAuth: true })).toThrow("/news");
  });

  test("only the old one is deprecated, in the document and in the headers of RFC 9745 and RFC 8594", async () => {
    const { http } = await start(page.versions, { context });
    const { paths } = openapi(page.versions);
    expect(Object.keys(openapi(page.v2).paths).sort()).toEqual(["/v2/me", "/v2/news"]);
    for (const [path, token] of Object.keys(paths).flatMap((path) => ["ada", "wrong"].map((token) => [path, token]))) {
      const { deprecation, sunset } = (await http.get(path).auth(token, { type: "bearer" })).headers;
      expect([paths[path].get.deprecated, deprecation, sunset].filter(Boolean)).toEqual(
        path.startsWith("/v1") ? [true, "@1767225600", "Sat, 01 Jan 2028 00:00:00 GMT"] : [],
      );
    }
  });
});

describe("shedding load", () => {
  test("refuses what is over the limit at once, and frees a place after a success or a fault", async () => {
    const waiting = [];
    const handler = () => new Promise((resolve, reject) => waiting.push({ resolve, reject }));
    const { fetch } = await start({ guards: [page.shedding(2, Infinity)], routes: [get("/", { handler })] });
    for (const [end, status] of [
      [({ reject }) => reject(new Error("broken")), 500],
      [({ resolve }) => resolve(ok()), 204],
      [({ resolve }) => resolve(ok()), 204],
    ]) {
      const admitted = times(2, async () => (await fetch("/")).status);
      await expect.poll(() => waiting.length).toBe(2);
      const refused = await fetch("/");
      expect([refused.status, refused.headers.get("Retry-After")]).toEqual([503, "1"]);
      waiting.splice(0).forEach(end);
      expect(await admitted).toEqual([status, status]);
    }
  });

  test("refuses while its timer is overdue, and serves again once that has run", async () => {
    vi.useFakeTimers({ toFake: ["setInterval"] });
    const now = vi.spyOn(performance, "now").mockReturnValue(0);
    onTestFinished(() => void [vi.useRealTimers(), now.mockRestore()]);
    const { http } = await start({ guards: [page.shedding()], routes: [get("/")] });
    now.mockReturnValue(150);
    expect((await http.get("/")).status).toBe(200);
    now.mockReturnValue(250);
    expect((await http.get("/")).body.code).toBe("overloaded");
    vi.advanceTimersByTime(20);
    expect((await http.get("/")).status).toBe(200);
  });
});

test("a service logs under its own request's id while requests overlap, and outside any", async () => {
  const waiting = [];
  async function service(name) {
    await new Promise((resume) => waiting.push(resume) === 5 && waiting.map((each) => each()));
    page.log().info({ name }, "deep");
    return ok();
  }
  const routes = [get("/:name", { handler: ({ params }) => service(params.name) })];
  const { http, lines } = await start(routes, { guards: [page.logging] });
  await times(5, (index) => http.get(`/request-${index}`).set("X-Request-Id", `request-${index}`));
  const deep = lines.filter(({ msg }) => msg === "deep");
  expect(deep.map(({ name, requestId }) => name === requestId)).toEqual(Array(5).fill(true));

  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  page.log().error("outside");
  await expect.poll(() => write.mock.calls.join()).toContain("outside");
});
