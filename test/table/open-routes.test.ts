import {
  anyOf,
  basic,
  bearer,
  compile,
  content,
  csrf,
  discover,
  Forbidden,
  guard,
  listRoutes,
  ok,
  provider,
  rateLimit,
  requireScopes,
  route,
  router,
  scope,
  when,
} from "routeform";
import { contract, router as contracts } from "routeform/contract";
import { docs, openapi } from "routeform/openapi";
import { testClient } from "routeform/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { get, memoryLogger, serveForTest, start } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

const verify = (token) => token === "good";
const login = bearer(verify);
const maybe = bearer(verify, { optional: true });
const admin = guard({ name: "admin", deny: Forbidden, run: () => false });
const audit = guard({ name: "audit", run: () => true });
const limit = rateLimit({ consume: async () => ({}) });
const security = { type: "apiKey", in: "cookie", name: "sid" };
const authed = scope().use(login);

function openIn(routes, options = {}) {
  try {
    compile({ routes }, { logger: false, requireAuth: true, ...options });
    return [];
  } catch (error) {
    return error.problems.map(({ code, where }) => `${code} ${where}`);
  }
}

describe("requireAuth", () => {
  test.each([
    ["a credential guard", [login]],
    ["a guard with security", [guard({ security, run: () => false })]],
    ["an optional guard, then one that is not", [maybe, basic(verify)]],
    ["a provider, then a credential guard", [provider({ run: (_, next) => next() }), login]],
    ["when(true)", [when(true, login)]],
    ["alternatives that each demand one", [anyOf(login, anyOf(basic(verify)))]],
    ["lists that each hold one", [anyOf([csrf(), login], [basic(verify), maybe])]],
    ["an open alternative that is switched off", [anyOf(login, when(false, audit))]],
  ])("passes %s", (_, guards) => {
    expect(openIn([get("/", { guards })])).toEqual([]);
    expect(openIn([router({ guards, routes: [get("/")] })])).toEqual([]);
    expect(openIn([get("/")], { guards })).toEqual([]);
  });

  test.each([
    ["no guard", []],
    ["guards without security", [csrf(), limit, admin]],
    ["an optional guard", [maybe]],
    ["an optional guard of one's own", [guard({ security, optional: true, run: () => true })]],
    ["an optional guard with scopes, which a stranger may be granted", [maybe, requireScopes(["a"], () => ["a"])]],
    ["when(false)", [when(false, login)]],
    ["alternatives that are switched off", [when(false, anyOf(login))]],
    ["an open alternative", [anyOf(login, audit)]],
    ["an optional alternative", [anyOf(basic(verify), anyOf(maybe))]],
    ["a list without one", [anyOf([login, admin], [maybe, admin])]],
  ])("refuses %s", (_, guards) => {
    expect(openIn([get("/", { guards })])).toEqual(["open_route GET /"]);
    expect(openIn([get("/", { guards, public: true })])).toEqual([]);
    expect(openIn([get("/", { guards })], { requireAuth: false })).toEqual([]);
  });

  test("the error lists each open route beside the other problems, with the fix", () => {
    const mine = scope();
    mine.use(login);
    const routes = [mine.route(get("/mine")), get("/feed", { guards: [maybe] }), authed.route(get("/files/*"))];
    expect(() => compile({ routes }, { requireAuth: true })).toThrowErrorMatchingInlineSnapshot(`
      [DefinitionError: 3 problems found

        GET /files/* [express4_path]
          /files/* is in Express 4's syntax.
          Fix: Write /files/*path

        GET /mine [open_route]
          A stranger can reach this route: no guard runs before it.
          Fix: Define it with the scope that use(bearer(…)) returns, or put it behind another guard that demands a credential. If it is meant for strangers, set public: true on it, or on a router around it.

        GET /feed [open_route]
          A stranger can reach this route: its guards ("bearer") have no "security", or let a request through without the credential.
          Fix: Define it with the scope that use(bearer(…)) returns, or put it behind another guard that demands a credential. If it is meant for strangers, set public: true on it, or on a router around it.
      ]
    `);
  });

  test("the nearest public wins, on contracts too", () => {
    const inner = router({ prefix: "/inner", public: false, routes: [get("/a"), get("/b", { public: true })] });
    expect(openIn([router({ public: true, routes: [get("/a"), get("/b", { public: false }), inner] })])).toEqual([
      "open_route GET /b",
      "open_route GET /inner/a",
    ]);
    const at = (path, more = {}) => contract({ method: "GET", path, ...more });
    const api = contracts({
      routes: [at("/a"), at("/b", { public: true }), contracts({ public: true, routes: [at("/c")] })],
    });
    expect(openIn([scope().implement(api, [ok, ok, [ok]])])).toEqual(["open_route GET /a"]);
    expect(openIn([{ ...at("/a"), handler: ok }])).toEqual(["open_route GET /a"]);
  });

  test("public is true or false, is no option, and switches no guard off", async () => {
    expect(openIn([get("/", { public: "false" })])).toEqual(["invalid_field GET /"]);
    expect(openIn([get("/")], { public: true })).toContain("unknown_field options");
    const { http } = await start([authed.route(get("/", { public: true }))], { requireAuth: true });
    expect((await http.get("/")).status).toBe(401);
  });

  test("the docs are routes like any other", () => {
    const page = docs(get("/"), { page: false });
    expect(openIn([page])).toEqual(["open_route GET /openapi.json"]);
    expect(openIn([router({ public: true, routes: [page] })])).toEqual([]);
    expect(openIn([authed.router({ routes: [page] })])).toEqual([]);
  });

  test("serve, testClient and listRoutes refuse too, while a document may describe a part", async () => {
    const options = { requireAuth: true };
    await expect(serveForTest(get("/"), options)).rejects.toThrow("open_route");
    await expect(testClient(get("/"), options)).rejects.toThrow("open_route");
    expect(() => listRoutes(get("/"), options)).toThrow("open_route");
    expect(listRoutes(contract({ method: "GET", path: "/" }), options)).toHaveLength(1);
    expect(openapi(get("/"), options).paths).toHaveProperty(["/"]);
  });
});

describe("implement", () => {
  const wipe = contract({ method: "GET", path: "/wipe" });
  const inner = contracts({ prefix: "/inner", routes: { wipe } });
  const api = contracts({ routes: { wipe, inner } });
  const open = scope().implement(inner, { wipe: () => ok() });
  const made = authed.implement(api, { wipe: scope().implement(wipe, () => ok()), inner: open });

  test.each([
    ["/wipe", router({ routes: { ...made.routes } })],
    ["/inner/wipe", router({ routes: { ...made.routes } })],
    ["/wipe", made.routes.wipe],
    ["/wipe", made.routes.inner.routes.wipe],
  ])("a finished part keeps the scope's guards when it is taken out: %s", async (path, tree) => {
    expect((await (await start(tree)).http.get(path)).status).toBe(401);
  });

  test("discover mounts such a part only where it is guarded", async () => {
    vi.stubGlobal("parts", { open, wipe: open.routes.wipe, made });
    const tree = await discover(tempFolder({ "parts.mjs": "export const parts = globalThis.parts;" }));
    expect(listRoutes(tree).map(({ path, guards }) => `${path} ${guards}`)).toEqual([
      "/wipe bearer",
      "/inner/wipe bearer",
    ]);
  });
});

test("discover does not mount a route a second time for having its handler wrapped in a router", async () => {
  const stats = get("/stats");
  const admin = authed.router({ prefix: "/admin", routes: [{ ...stats, handler: (input) => stats.handler(input) }] });
  vi.stubGlobal("parts", { stats, admin });
  const tree = await discover(tempFolder({ "parts.mjs": "export const parts = globalThis.parts;" }));
  expect(listRoutes(tree)).toMatchObject([{ path: "/admin/stats" }]);
});

describe("warnings", () => {
  function warningsOf(routes, options = {}) {
    const { logger, lines } = memoryLogger();
    compile({ routes }, { logger, ...options });
    return lines.map(({ code, route }) => `${code} ${route}`);
  }

  const stats = get("/stats");
  const at = (prefix, guards, more = {}) => router({ prefix, guards, routes: { stats }, ...more });
  const v1 = authed.router({ prefix: "/v1", routes: { stats } });
  const literal = { method: "GET", path: "/stats", handler: ok };

  test.each([
    ["a spread of a router's routes", [v1, router({ prefix: "/v2", routes: { ...v1.routes } })]],
    ["a spread of the route", [{ ...stats, path: "/v2/stats", handler: (input) => stats.handler(input) }, v1]],
    ["a bare literal", [authed.router({ routes: [literal] }), router({ prefix: "/v2", routes: [literal] })]],
    ["an optional login", [v1, at("/v2", [maybe])]],
    ["guards that are no login", [at("/v1", [audit, login]), at("/v2", [audit, limit])]],
    ["a login without security", [at("/v1", [admin]), at("/v2", [])]],
  ])("one route is guarded at one place and open at another: %s", (_, routes) => {
    expect(warningsOf(routes)).toEqual(["guarded_elsewhere GET /v2/stats"]);
    expect(warningsOf(routes, { guards: [csrf()] })).toEqual(["guarded_elsewhere GET /v2/stats"]);
  });

  test.each([
    ["public", [v1, at("/v2", [], { public: true })]],
    ["open at both", [at("/v1", []), at("/v2", [])]],
    ["another login", [v1, at("/v2", [basic(verify)]), at("/v3", [admin])]],
    ["one guard more", [at("/v1", [admin]), at("/v2", [admin, audit])]],
    ["a rate limit", [at("/v1", [limit]), at("/v2", [])]],
    ["a guard added to a copy", [stats, { ...stats, path: "/audited", guards: [audit] }]],
    ["two routes with one handler", [get("/a", { handler: ok }), get("/b", { handler: ok, guards: [login] })]],
    ["a spread of the whole router", [v1, { ...v1, prefix: "/v2" }]],
  ])("two places are no mistake: %s", (_, routes) => {
    expect(warningsOf(routes)).toEqual([]);
  });

  const Task = z.object({ id: z.int() });
  const Other = z.object({ id: z.string() });
  const fields = {
    method: "POST",
    path: "/",
    guards: [admin],
    body: Task,
    response: Task,
    handler: ({ body }) => ok(body),
  };
  const edit = authed.route(fields);
  const plain = route({ ...fields });
  const wrapped = (input) => edit.handler(input);
  const { guards: _, ...unguarded } = plain;
  const group = router({ prefix: "/group", guards: [admin], routes: [stats] });
  const made = authed.implement(contract({ method: "POST", path: "/", response: Task }), ok);
  const feed = route({ ...fields, response: content.events({ task: Task }) });

  test.each([
    ["dropped_guard POST /", { ...edit, guards: [audit] }],
    ["dropped_guard POST /", { ...plain, guards: [audit], handler: wrapped }],
    ["dropped_guard POST /", { ...edit, guards: [anyOf(admin, audit)] }],
    ["dropped_guard POST /", { ...edit, guards: undefined }],
    ["dropped_guard POST /", { ...made, scope: [] }],
    ["dropped_guard POST /", route({ ...plain, guards: [] })],
    ["dropped_guard POST /", unguarded],
    ["dropped_guard router /group", { ...group, guards: [] }],
    ["dropped_guard router /group", router({ ...group, guards: [audit] })],
    ["swapped_schema POST /", { ...edit, response: Other }],
    ["swapped_schema POST /", { ...edit, response: undefined }],
    ["swapped_schema POST /", { ...edit, body: Other }],
    ["swapped_schema POST /", { ...made, response: undefined, responses: { 200: Other } }],
    ["swapped_schema POST /", { ...feed, response: content.events({ task: Other }) }],
  ])("a spread makes the type false: %s (%#)", (warning, tree) => {
    expect(warningsOf([tree])).toEqual([warning]);
  });

  test.each([
    ["another path and settings", { ...edit, path: "/b", timeout: 100, tags: ["a"] }],
    ["a wrapper", { ...edit, handler: wrapped }],
    ["one guard more", { ...edit, guards: [audit, ...edit.guards] }],
    ["a renamed guard", { ...edit, guards: [{ ...admin, name: "staff" }] }],
    ["a guard moved to a router", router({ guards: [admin], routes: [{ ...edit, guards: [] }] })],
    ["a schema with its own handler", { ...edit, response: Other, handler: wrapped }],
    ["a schema through route()", route({ ...fields, response: Other })],
    ["a schema where there was none", { ...edit, query: Task }],
    ["descriptions", { ...edit, body: Task.describe("A task"), response: { body: Task, description: "It" } }],
    ["a frozen definition", route(Object.freeze({ ...fields }))],
  ])("a spread is no mistake: %s", (_, tree) => {
    expect(warningsOf([tree])).toEqual([]);
  });

  test("a route is still the plain object that was given", () => {
    const given = { method: "GET", path: "/", handler: ok };
    expect(route(given)).toBe(given);
    expect(JSON.stringify(given)).toBe('{"method":"GET","path":"/"}');
  });
});
