import { setTimeout as sleep } from "node:timers/promises";
import {
  anyOf,
  apiKey,
  basic,
  bearer,
  Forbidden,
  fail,
  guard,
  mapError,
  ok,
  provider,
  requireScopes,
  ServiceUnavailable,
  scope,
  Unauthorized,
  unwrap,
  when,
} from "routeform";
import { openapi } from "routeform/openapi";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";
import { expectDocumented, expectValidDocument } from "../support/openapi.js";

const token = bearer((text) => text.startsWith("good") && { me: "ann", scope: text.slice(5).replaceAll(",", " ") });
const key = apiKey({ header: "X-Key" }, (text) => text === "good" && { service: "cron" });
const showing = (guards, more) => get("/", { guards, handler: ({ ctx }) => ok(ctx), operationId: "show", ...more });
const securityOf = (...guards) => openapi(showing(guards)).paths["/"].get.security;

describe("anyOf", () => {
  test("the first guard that passes adds to ctx, and no later one runs", async () => {
    const { http } = await start([showing([anyOf(token, key)])]);
    expect((await http.get("/").set("X-Key", "good")).body).toEqual({ service: "cron" });
    await http.get("/").set({ Authorization: "Bearer bad", "X-Key": "good" }).expect(200, { service: "cron" });
    await http.get("/").set({ Authorization: "Bearer good", "X-Key": "good" }).expect(200, { me: "ann", scope: "" });
  });

  test("the 401 offers each challenge, and speaks of the credential that was tried", async () => {
    const { http } = await start([
      showing([
        anyOf(
          token,
          anyOf(
            key,
            basic(() => false),
          ),
        ),
      ]),
    ]);
    const missing = await http.get("/").expect(401);
    expect(missing.headers["www-authenticate"]).toBe(
      'Bearer realm="api", ApiKey realm="api", Basic realm="api", charset="UTF-8"',
    );
    expect(missing.body.detail).toMatch(/Bearer <token>" or the header "X-Key" or "Authorization: Basic/);
    expect((await http.get("/").set("X-Key", "bad").expect(401)).body.detail).toBe("The credentials are not valid");
  });

  test("a guard that only returns false neither hides that message nor repeats a scheme, in either order", async () => {
    const cookie = guard({ security: { type: "apiKey", in: "cookie", name: "sid" }, run: () => false });
    for (const either of [anyOf(cookie, key), anyOf(key, cookie)]) {
      const { http } = await start([showing([either])]);
      const { body, headers } = await http.get("/").set("X-Key", "bad").expect(401);
      expect([body.detail, headers["www-authenticate"]]).toEqual([
        "The credentials are not valid",
        'ApiKey realm="api"',
      ]);
    }
  });

  test("a known caller's 403 is told rather than another guard's 401 or 400", async () => {
    const needsQuery = guard({ query: z.object({ sig: z.string() }), run: () => true });
    const banned = guard({ deny: Forbidden, run: () => false });
    const { http } = await start([
      showing([anyOf(needsQuery, token, banned)]),
      get("/b", { guards: [anyOf(needsQuery, token)] }),
    ]);
    expect([(await http.get("/")).status, (await http.get("/b")).status, (await http.get("/b?sig=1")).status]).toEqual([
      403, 401, 200,
    ]);
  });

  test.each([
    ["a throw", throwing(new Error("down")), 500],
    ["a rejection", () => Promise.reject(new Error("down")), 500],
    ["a throw of undefined", throwing(undefined), 500],
    ["a failure that is an Error", () => fail(new Error("down")), 500],
    ["a failure of nothing", () => fail(undefined), 500],
    ["another server's 401", throwing(Object.assign(new Error("upstream"), { status: 401 })), 500],
    ["no verdict", () => undefined, 500],
    ["a truthy verdict", () => "yes", 500],
    ["additions that are none", () => ok(new Map()), 500],
    ["a 5xx kind", () => fail(ServiceUnavailable()), 503],
    ["a refusal after the timeout", () => sleep(60, false), 503],
    ["a pass after the timeout", () => sleep(60, true), 503],
  ])("%s is never a reason to try the next", async (_what, run, status) => {
    const [next, handler] = [vi.fn(() => true), vi.fn(() => ok())];
    const slow = vi.fn(run);
    const { http } = await start([
      showing([anyOf(guard({ run: slow }), guard({ run: next }))], { handler, timeout: 20 }),
    ]);
    await http.get("/").expect(status);
    await Promise.allSettled(slow.mock.results.map(({ value }) => value));
    await sleep(5);
    expect([next.mock.calls, handler.mock.calls]).toEqual([[], []]);
  });

  test("a refusal that is thrown or mapped does lead to the next", async () => {
    const guards = [
      anyOf(guard({ run: () => unwrap(fail(Unauthorized())) }), guard({ run: throwing(new RangeError()) }), key),
    ];
    const { http } = await start([showing(guards, { catch: [mapError(RangeError, Unauthorized)] })]);
    expect((await http.get("/").set("X-Key", "good")).body).toEqual({ service: "cron" });
  });

  test("an alternative that is switched off lets nobody in", async () => {
    const open = when(false, guard({ run: () => true }));
    const { http } = await start([
      showing([anyOf(open, key)]),
      get("/none", { guards: [anyOf(open)] }),
      get("/nested", { guards: [anyOf(anyOf(open), key)] }),
    ]);
    for (const path of ["/", "/none", "/nested"]) expect((await http.get(path)).status).toBe(401);
  });

  test("alternatives get their scope's parameters, and a strict query allows their keys", async () => {
    const org = scope().at("/:org", z.object({ org: z.int() }));
    const signed = org.guard({
      query: z.object({ sig: z.int() }),
      run: ({ params, query }) => params.org === query.sig,
    });
    const tree = org
      .use(anyOf(key, signed))
      .route({ method: "GET", path: "/", query: z.strictObject({}), handler: () => ok() });
    const { http } = await start(tree);
    expect([(await http.get("/7?sig=7")).status, (await http.get("/7?sig=8")).status]).toEqual([204, 401]);
    expect(openapi(tree).paths["/{org}"].get.parameters[1]).toMatchObject({ name: "sig", required: false });
  });

  test("it refuses what cannot be an alternative", () => {
    expect(() => anyOf()).toThrow("at least one");
    expect(() => anyOf(token, provider({ name: "tx", run: (_, next) => next() }))).toThrow('"tx" is a provider');
  });
});

describe("requireScopes", () => {
  const writing = requireScopes(["tasks:read", "tasks:write"], ({ ctx }) => ctx.scope);

  test("it takes every scope, each whole and in its own case", async () => {
    const { http } = await start([showing([token, writing])]);
    const asking = (scopes) => http.get("/").set("Authorization", `Bearer good,${scopes}`);
    await asking("other,tasks:write,tasks:read").expect(200);
    for (const scopes of [
      "",
      "tasks:read",
      "tasks:read,tasks:writer",
      "tasks:read,TASKS:WRITE",
      "tasks:readtasks:write",
      "*",
    ]) {
      const { headers } = await asking(scopes).expect(403);
      expect(headers["www-authenticate"]).toBe('Bearer error="insufficient_scope", scope="tasks:read tasks:write"');
    }
  });

  test.each([
    [["a"], 200],
    [new Set(["a"]), 200],
    [Promise.resolve("b a"), 200],
    [undefined, 403],
    [null, 403],
    [[["a"]], 403],
    ["ab", 403],
    [true, 500],
    [{ a: true }, 500],
  ])("granted %o gives %i", async (granted, status) => {
    const { http } = await start([showing([requireScopes(["a"], () => granted)])]);
    expect((await http.get("/")).status).toBe(status);
  });

  test.each(["a b", 'a"', "", "é", undefined])("%o is no scope", (one) => {
    expect(() => requireScopes([one], () => [])).toThrow("is not a scope");
  });

  test("the document lists alternatives, and scopes under the scheme before them", () => {
    const both = ["tasks:read", "tasks:write"];
    expect(securityOf(anyOf(token, key))).toEqual([{ bearer: [] }, { apiKey: [] }]);
    expect(securityOf(anyOf(token, key), writing)).toEqual([{ bearer: both }, { apiKey: both }]);
    expect(
      securityOf(
        key,
        token,
        writing,
        requireScopes(["x"], () => []),
      ),
    ).toEqual([{ apiKey: [], bearer: [...both, "x"] }]);
    expect(securityOf(token, anyOf(writing, key))).toEqual([{ bearer: both }, { bearer: [], apiKey: [] }]);
    expect(
      securityOf(
        bearer(() => true, { optional: true }),
        writing,
      ),
    ).toEqual([{ bearer: both }]);
    expect(securityOf(anyOf(guard({ run: () => true }), key))).toEqual([{}, { apiKey: [] }]);
  });

  test("a bearer may be documented as OpenID Connect", async () => {
    const security = {
      type: "openIdConnect",
      openIdConnectUrl: "https://example.com/.well-known/openid-configuration",
    };
    const document = openapi(showing([bearer(() => true, { name: "oidc", security }), writing]));
    await expectValidDocument(document);
    expect(document.components.securitySchemes).toEqual({ oidc: security });
    expect(document.paths["/"].get.security).toEqual([{ oidc: ["tasks:read", "tasks:write"] }]);
  });

  test("real refusals are as documented, under an OAuth scheme", async () => {
    const flows = {
      clientCredentials: { tokenUrl: "https://example.com/token", scopes: { "tasks:read": "", "tasks:write": "" } },
    };
    const oauth = bearer(() => true, { name: "oauth", security: { type: "oauth2", flows } });
    const tree = showing([anyOf(oauth, key), writing]);
    const document = openapi(tree);
    await expectValidDocument(document);
    expect(document.components.securitySchemes.oauth).toEqual({ type: "oauth2", flows });
    expect(document.paths["/"].get.responses[403].headers["WWW-Authenticate"].required).toBe(true);
    const app = await start(tree);
    for (const headers of [{}, { Authorization: "Bearer a" }])
      await expectDocumented(document, "show", await app.fetch("/", { headers }));
    expect(app.lines.filter(({ level }) => level !== "info")).toEqual([]);
  });
});
