import { apiKey, basic, bearer, Forbidden, fail, ok } from "routeform";
import { describe, expect, test } from "vitest";
import { get, start } from "../support/app.js";
import { rawRequest } from "../support/socket.js";

const guardedBy = (one) => start([get("/", { guards: [one], handler: ({ ctx }) => ok(ctx) })]);
const byToken = async (token) => token === "good" && { me: "ann" };

describe("bearer", () => {
  test.each([
    ["Bearer good", 200, undefined],
    ["bEARER   good", 200, undefined],
    ["", 401, 'Bearer realm="api"'],
    ["Basic good", 401, 'Bearer realm="api"'],
    ["Bearergood", 401, 'Bearer realm="api"'],
    ["Bearer bad", 401, 'Bearer realm="api", error="invalid_token"'],
    ["Bearer", 401, 'Bearer realm="api", error="invalid_token"'],
    ["Bearer good extra", 401, 'Bearer realm="api", error="invalid_token"'],
  ])("%j gives %i", async (authorization, status, challenge) => {
    const { http } = await guardedBy(bearer(byToken));
    expect((await http.get("/").set({ authorization }).expect(status)).headers["www-authenticate"]).toBe(challenge);
  });

  test("a token without its scheme is told the form", async () => {
    const { http } = await guardedBy(bearer(byToken));
    expect((await http.get("/").set("Authorization", "good")).body.detail).toContain('"Authorization: Bearer <token>"');
  });

  test("two Authorization headers are refused", async () => {
    const { port } = await guardedBy(bearer(byToken));
    expect((await rawRequest(port, "GET /", { Authorization: ["Bearer good", "Bearer bad"] })).status).toBe(401);
  });

  test("optional lets strangers in, and still refuses a wrong token", async () => {
    const { http } = await guardedBy(bearer(byToken, { optional: true, scheme: "Token" }));
    expect((await http.get("/").expect(200)).body).toEqual({});
    expect((await http.get("/").set("Authorization", "Token good")).body).toEqual({ me: "ann" });
    await http.get("/").set("Authorization", "Token bad").expect(401);
  });

  test.each([
    [undefined, 401],
    [null, 401],
    [{ success: false, message: "no" }, 401],
    [new URL("https://example.com"), 500],
    [true, 200],
    [ok({ me: 1 }), 200],
    [fail(Forbidden()), 403],
    [Forbidden(), 403],
    [new Error("returned, not thrown"), 500],
    ["a string", 500],
    [[], 500],
  ])("a verifier that returns %j gives %i", async (verdict, status) => {
    const { http } = await guardedBy(bearer(() => verdict));
    expect((await http.get("/").set("Authorization", "Bearer x")).status).toBe(status);
  });
});

describe("basic", () => {
  test("reads UTF-8, and a password with colons", async () => {
    const { http } = await guardedBy(basic((credentials) => ({ credentials })));
    expect((await http.get("/").auth("zoë", "a:b:日")).body).toEqual({
      credentials: { username: "zoë", password: "a:b:日" },
    });
  });

  test.each(["", "Basic !!!", `Basic ${btoa("no colon")}`, `Basic ${btoa("a:\xff")}`])(
    "refuses %j",
    async (authorization) => {
      const { http } = await guardedBy(basic(() => true, { realm: 'the "back" office' }));
      expect((await http.get("/").set({ authorization }).expect(401)).headers["www-authenticate"]).toBe(
        'Basic realm="the \\"back\\" office", charset="UTF-8"',
      );
    },
  );
});

describe("apiKey", () => {
  test("reads a header in any case", async () => {
    const { http } = await guardedBy(apiKey({ header: "X-API-Key" }, byToken));
    expect((await http.get("/").set("x-api-key", "good")).body).toEqual({ me: "ann" });
    await http.get("/").expect(401).expect("WWW-Authenticate", 'ApiKey realm="api"');
  });

  test("reads a cookie", async () => {
    const { http } = await guardedBy(apiKey({ cookie: "key" }, byToken));
    expect((await http.get("/").set("Cookie", "a=1; key=good")).body).toEqual({ me: "ann" });
    await http.get("/").set("Cookie", "key=bad").expect(401);
  });

  test("needs exactly one place", () => {
    expect(() => apiKey({}, byToken)).toThrow("{ header } or { cookie }");
  });
});
