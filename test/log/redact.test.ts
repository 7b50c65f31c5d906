import { inspect } from "node:util";
import fc from "fast-check";
import { pino } from "pino";
import { apiKey, basic, bearer, route } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { describeError, secretsOf } from "../../src/report/redact.js";
import { get, start, throwing } from "../support/app.js";

const base64 = (text) => Buffer.from(text).toString("base64");
const quoting = (text) => throwing(new Error(`<${text}>`))();
const inBody = (value, redact = []) =>
  secretsOf({ url: "/", headers: {} }, { credentialHeaders: [], values: [value], redact });

async function faultOf(one, send, options = {}) {
  const { http, faults } = await start([one], options);
  await send(http).expect(500);
  return faults()[0].err;
}

describe("a credential is blanked", () => {
  const token = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";
  const claims = '{"sub":"ann@example.com"}';
  const jwt = `e30.${Buffer.from(claims).toString("base64url")}.c2ln`;

  test.each([
    ["Basic's name", basic(({ username }) => quoting(username)), { Authorization: `Basic ${base64("ann:pw")}` }],
    ["Basic's password", basic(({ password }) => quoting(password)), { Authorization: `basic  ${base64('a:é:"x')}` }],
    ["in capitals", bearer((given) => quoting(given.toUpperCase())), { Authorization: `Bearer ${token}` }],
    ["in part", bearer((given) => quoting(given.slice(21, 40))), { Authorization: `Bearer ${token}` }],
    ["as a JWT's claims", bearer(() => quoting(claims)), { Authorization: `Bearer ${jwt}` }],
    ["with a space", apiKey({ header: "X-Tenant" }, quoting), { "X-Tenant": "left right" }],
    ["in a quoted cookie", apiKey({ cookie: "id" }, quoting), { Cookie: 'id="a+b%20c"' }],
    ["in a signed cookie", bearer(() => quoting("u-1234")), { Cookie: "id=s%3Au-1234.sig", Authorization: "Bearer x" }],
  ])("%s", async (_, guard, headers) => {
    const err = await faultOf(get("/", { guards: [guard] }), (http) => http.get("/").set(headers));
    expect([err.message, err.stack.split("\n")[0]]).toEqual(["<[redacted]>", "Error: <[redacted]>"]);
  });

  test.each([(given) => given, JSON.parse])("when a message clips it (%#)", async (verify) => {
    const err = await faultOf(get("/", { guards: [bearer(verify)] }), (http) =>
      http.get("/").auth(`x${token}`, { type: "bearer" }),
    );
    expect(err.message).toContain("[redacted]");
    expect(JSON.stringify(err)).not.toMatch(/0123|tuvw|STUV/);
  });
});

test("secret fields of the path and the body are blanked out of a failed query, and the rest stays", async () => {
  const handler = ({ req, params, body: { refreshToken, card, email, title } }) =>
    quoting(`${req.originalUrl} params: ${[params.token, refreshToken, card.numbers, card.cvv, email, title]}`);
  const body = {
    refreshToken: "r-77",
    card: { numbers: [4242424242], cvv: 123 },
    email: "a@b.example",
    title: "Hello",
  };
  const err = await faultOf(
    route({ method: "POST", path: "/reset/:token", body: z.any(), handler }),
    (http) => http.post("/reset/%61bc%64").send(body),
    { logBody: { redact: ["EMAIL"] } },
  );
  expect(err.message).toBe(`</reset/[redacted] params: ${"[redacted],".repeat(5)}Hello>`);
});

test("any secret is blanked whole, in each spelling", () => {
  const spellings = [
    (text) => text,
    (text) => JSON.stringify(text).slice(1, -1),
    (text) => JSON.stringify(JSON.stringify(text)).slice(3, -3),
    (text) => text.replaceAll("'", "''"),
    (text) => text.toLowerCase(),
    (text) => new URLSearchParams({ a: text }).toString().slice(2),
    encodeURIComponent,
    encodeURI,
    (text) => Buffer.from(text).toString("hex").replace(/../g, "%$&"),
    (text) => text.replace(/[^a-z]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`),
    (text) => inspect(text, { breakLength: Number.POSITIVE_INFINITY }).slice(1, -1),
  ];
  const secrets = fc.string({ unit: fc.constantFrom(..."aZ09 +%\"'\\/&=\n\téΣ日😀$.*"), minLength: 4, maxLength: 90 });
  fc.assert(
    fc.property(secrets, (password) => {
      for (const spell of spellings)
        expect(describeError(new Error(`<${spell(password)}>`), inBody({ password })).message).toBe("<[redacted]>");
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a secret is blanked in every part of an error", () => {
  const password = "hunter22";
  const leaky = () =>
    Object.assign(new Error(password), { name: password, code: password, stack: `x\n    at ${password}` });
  const error = new AggregateError([leaky(), password, { [password]: 1 }], "all", { cause: leaky() });
  expect(inspect(describeError(error, inBody({ password })), { depth: 9 })).not.toContain(password);
  expect(describeError(Object.assign(new Error("x"), { code: 9876 }), inBody({ pin: 9876 })).code).toBe("[redacted]");
});

test("a short secret is blanked only as a word, and a class keeps its name", () => {
  const { name, message } = describeError(new TypeError("ann cannot plan"), ["ann", "error"]);
  expect([name, message]).toEqual(["TypeError", "[redacted] cannot plan"]);
});

test("validated values may be cyclic, shared, or in maps and sets, and their getters may throw", () => {
  const shared = { value: "shared" };
  const odd = Object.defineProperty({}, "a", { enumerable: true, get: throwing(new Error()) });
  const value = { odd, shared, secret: shared, map: new Map([["tokens", new Set([12345n])]]) };
  expect(inBody(Object.assign(value, { value })).sort()).toEqual(["12345", "shared"]);
});

test.each([
  ["many", { tokens: Array.from({ length: 100_000 }, (_, n) => `t${n}z`) }],
  ["long", { token: 'é"'.repeat(250_000) }],
  ["deep", JSON.parse(`${"[".repeat(200_000)}{"token":"deep-down"}${"]".repeat(200_000)}`)],
])("a megabyte of secrets (%s) leaves a short line without them", (_, body) => {
  const secrets = inBody(body);
  const { message } = describeError(new Error(`params: ${secrets.toReversed()}`), secrets);
  expect(message.replaceAll("[redacted]", "")).toMatch(/^params: ,*…?$/);
  expect(message.length).toBeLessThan(20_000);
});

describe("a fault's reason reaches pino", () => {
  const refused = (address) => Object.assign(new Error(`connect to ${address}`), { code: "ECONNREFUSED" });
  const cyclic = new AggregateError([refused("a")], "loop");
  cyclic.errors.push(cyclic);
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();

  test.each([
    ["within a cause", new AggregateError([refused("::1"), refused("127.0.0.1")]), /::1.*ECONNREFUSED.*127\.0\.0\.1/s],
    ["as a cause's code", Object.assign(new Error(""), { code: "UND_ERR_SOCKET" }), /UND_ERR_SOCKET/],
    [
      "ten causes down",
      Array.from({ length: 10 }).reduce((cause) => new Error("x", { cause }), refused("db")),
      /to db/,
    ],
    ["as long text", `${"x".repeat(100)} at last`, /at last/],
    ["in a cycle", Object.assign(cyclic, { cause: cyclic }), /loop.*connect to a/s],
    ["beside a getter that throws", Object.defineProperty(refused("b"), "cause", { get: throwing(1) }), /connect to b/],
    ["with a symbol for a name", Object.assign(refused("c"), { name: Symbol() }), /connect to c/],
    ["beside a cause that cannot be read", new Error("outer", { cause: proxy }), /outer.*cannot be read/s],
  ])("%s", async (_, cause, reason) => {
    const lines = [];
    const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
    const { http } = await start([get("/", { handler: throwing(new TypeError("fetch failed", { cause })) })], {
      logger,
    });
    await http.get("/").expect(500);
    expect(lines[0].err.stack).toMatch(reason);
  });
});

test("a hash among the values of a failed query is blanked, and an id stays", async () => {
  const params = ["0b9c1f3e-5d1a-4c1e-9f3a-2a7d6e8b4c10", `$2b$10$${"Zq8".repeat(17)}`];
  const handler = () => Promise.reject(Object.assign(new Error(`Failed query: insert\nparams: ${params}`), { params }));
  const err = await faultOf(route({ method: "GET", path: "/", handler }), (http) => http.get("/"));
  expect(err.message).toBe(`Failed query: insert\nparams: ${params[0]},[redacted]`);
  expect(JSON.stringify(err)).not.toContain("Zq8");
});
