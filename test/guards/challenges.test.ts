import {
  anyOf,
  apiKey,
  basic,
  bearer,
  fail,
  guard,
  HttpError,
  mapError,
  ok,
  provider,
  requireScopes,
  Unauthorized,
} from "routeform";
import { describe, expect, test } from "vitest";
import { get, start, throwing } from "../support/app.js";

class Expired extends Error {}

async function answerOf(guards, headers = {}, options = {}) {
  const app = await start(
    [get("/", { guards, catch: [mapError(Expired, Unauthorized)], handler: ({ ctx }) => ok({ ...ctx }) })],
    options,
  );
  const response = await app.http.get("/").set(headers);
  return { status: response.status, challenge: response.headers["www-authenticate"], body: response.body };
}

describe.each([
  ["bearer", (verify) => bearer(verify, { realm: "r" }), 'Bearer realm="r", error="invalid_token"', "Bearer t"],
  ["basic", (verify) => basic(verify), 'Basic realm="api", charset="UTF-8"', "Basic YTpi"],
  ["apiKey", (verify) => apiKey({ header: "Authorization" }, verify), 'ApiKey realm="api"', "k"],
  [
    "a guard with security",
    (run) => guard({ security: { type: "http", scheme: "bearer" }, run }),
    "Bearer",
    "Bearer t",
  ],
])("a 401 of %s has its challenge", (_, make, challenge, authorization) => {
  test.each([
    ["returned", () => fail(Unauthorized())],
    ["thrown", throwing(Unauthorized())],
    ["an HttpError", throwing(new HttpError(401))],
    ["mapped", async () => Promise.reject(new Expired())],
  ])("when it is %s", async (_, verify) => {
    for (const guards of [[make(verify)], [anyOf(make(verify))]])
      expect(await answerOf(guards, { authorization })).toMatchObject({ status: 401, challenge });
  });
});

test.each([
  ["Ann’s shop", Buffer.from("Ann’s shop").toString("latin1")],
  ["Café", "Café"],
  ['a"\r\nb', 'a\\"  b'],
])("the realm %j can be sent", async (realm, sent) => {
  expect(await answerOf([bearer(() => true, { realm })])).toMatchObject({
    status: 401,
    challenge: `Bearer realm="${sent}"`,
  });
});

const token = (options) => bearer((text) => ({ scope: text }), options);
const writes = requireScopes(["write"], ({ ctx }) => ctx.scope);

test.each([
  [{}, 401, 'Bearer realm="api"'],
  [{ authorization: "Bearer read" }, 403, 'Bearer error="insufficient_scope", scope="write"'],
  [{ key: "k" }, 403, 'Bearer error="insufficient_scope", scope="write"'],
  [{ authorization: "Bearer write" }, 200, undefined],
])("scopes behind optional credentials answer %j with %i", async (headers, status, challenge) => {
  const key = apiKey({ header: "key" }, () => true, { optional: true });
  expect(await answerOf([key, token({ optional: true }), writes], headers)).toMatchObject({ status, challenge });
});

test.each([
  [{ authorization: "Bearer write" }, 200, { scope: "write" }],
  [{ authorization: "Bearer read", key: "k" }, 200, { key: "k" }],
  [{ authorization: "Bearer read" }, 403, expect.objectContaining({ code: "forbidden" })],
  [{}, 401, expect.objectContaining({ detail: expect.stringContaining(" or the header") })],
])("a list in anyOf passes only as a whole, and adds nothing otherwise (%j)", async (headers, status, body) => {
  const either = anyOf(
    [token(), writes],
    apiKey({ header: "key" }, (key) => ({ key })),
  );
  const found = await answerOf([either], headers);
  expect([found.status, found.body]).toEqual([status, body]);
});

test.each([
  [{ me: undefined }, 1],
  [{ me: null, org: undefined }, 1],
  [{ me: 0, org: null }, 0],
  [{}, 0],
])("a credential that adds %j is warned of %i times", async (additions, count) => {
  const guards = [bearer(() => additions)];
  const { http, lines } = await start([get("/a", { guards }), get("/b", { guards })]);
  for (const path of ["/a", "/a", "/b"]) await http.get(path).set("Authorization", "Bearer t").expect(200);
  expect(lines.filter(({ code }) => code === "empty_credential")).toHaveLength(count);
});

test.each([
  ["its own 401 has its challenge", throwing(new Expired()), "Bearer"],
  ["a 401 from within has none", (_, next) => next(), undefined],
])("around a provider with security, %s", async (_, run, challenge) => {
  const guards = [provider({ security: { type: "http", scheme: "bearer" }, run }), guard({ run: () => false })];
  expect(await answerOf(guards)).toMatchObject({ status: 401, challenge });
});

test("a provider with security counts as a credential when scopes are lacking", async () => {
  const passing = (more) => provider({ run: (_, next) => next({ me: 1 }), ...more });
  const scopes = requireScopes(["read"], () => []);
  const optional = passing({ security: { type: "http", scheme: "bearer" }, optional: true });
  expect(await answerOf([optional, scopes])).toMatchObject({ status: 401, challenge: "Bearer" });
  const known = passing({ security: { type: "apiKey", in: "header", name: "Key" } });
  expect((await answerOf([bearer(() => ({}), { optional: true }), known, scopes], { Key: "k" })).status).toBe(403);
});
