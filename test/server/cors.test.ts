import { METHODS } from "node:http";
import { content, defineError, ok, provider, route } from "routeform";
import supertest from "supertest";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, memoryLogger, serveForTest } from "../support/app.js";

const Origin = "https://app.example";

async function serving(cors, routes = [get("/")]) {
  const { logger, lines } = memoryLogger();
  const http = supertest((await serveForTest({ routes }, { cors, logger })).url);
  const allowed = async (name, method = "get", origin = Origin) =>
    (await http[method]("/").set({ Origin: origin, "Access-Control-Request-Headers": "authorization" })).headers[
      `access-control-${name}`
    ];
  return { http, allowed, warnings: lines.filter(({ level }) => level === "warn") };
}

test.each([
  [{ origin: ["*"] }, "*"],
  [{ origin: ["https://other.example", "*"] }, "*"],
  [{ origin: /^https:\/\/app\.example$/g }, Origin],
  [{ origin: [/https:\/\/app\.example$/y] }, Origin],
  [{ origin: ["capacitor://localhost", "http://[::1]:3000", "null", Origin], credentials: true }, Origin],
  [{ origin: (_origin, decide) => decide(null, true) }, Origin],
  [{ methods: undefined }, "*"],
  [{ origin: false }, undefined],
  [{ origin: [] }, undefined],
])("%o works every time, with no warning", async (cors, expected) => {
  const { allowed, warnings } = await serving(cors);
  const found = [
    await allowed("allow-origin"),
    await allowed("allow-origin"),
    await allowed("allow-origin", "options"),
  ];
  expect([found, warnings]).toEqual([Array(3).fill(expected), []]);
});

test.each([
  ...[
    `${Origin}/`,
    `${Origin}:443`,
    ` ${Origin}`,
    `${Origin},https://b.example`,
    "https://App.example",
    "https://bücher.example",
    "https://*.example",
    "app.example",
    "localhost:3000",
    "true",
    "",
    undefined,
    /app\.example/,
  ].flatMap((origin) => [{ origin }, { origin: [origin] }]),
  { origin: (origin) => origin === Origin },
  { credentials: true },
  { origin: "*", credentials: true },
  { origin: Origin, credentials: true, exposedHeaders: "*" },
  { methods: "GET POST" },
  { allowedHeaders: ["X-A; X-B"] },
])("%o is warned of", async (cors) => {
  expect((await serving(cors)).warnings).toMatchObject([{ code: "ineffective_cors" }]);
});

test.each([[{ origin: ["*", Origin], credentials: true }], [{ origin: [Origin, () => false] }]])(
  "%o allows no stranger",
  async (cors) => {
    const { allowed, warnings } = await serving(cors);
    const found = [await allowed("allow-origin"), await allowed("allow-origin", "get", "https://other.example")];
    expect([found, warnings.length]).toEqual([[Origin, undefined], 1]);
  },
);

test("an origin that is added to the list later is allowed", async () => {
  const origin = [];
  const { allowed } = await serving({ origin });
  origin.push(Origin);
  expect(await allowed("allow-origin")).toBe(Origin);
});

test("an origin function that rejects is a 500", async () => {
  const { http } = await serving({ origin: async (_origin, _decide) => Promise.reject(new Error("No database")) });
  expect((await http.get("/")).status).toBe(500);
});

test.each([
  [{}, "GET,HEAD,PUT,PATCH,POST,DELETE,PURGE"],
  [{ methods: "*" }, "GET,HEAD,PUT,PATCH,POST,DELETE,PURGE"],
  [{ methods: ["get", "patch"] }, "GET,PATCH"],
])("with %o, a preflight allows %s", async (cors, methods) => {
  const { allowed } = await serving(cors, [get("/"), get("/", { method: "PURGE" })]);
  expect(await allowed("allow-methods", "options")).toBe(methods);
});

test.runIf(METHODS.includes("QUERY")).each(["QUERY", "ALL"])("a route for %s lets QUERY through", async (method) => {
  expect(await (await serving(true, [get("/", { method })])).allowed("allow-methods", "options")).toContain("QUERY");
});

test('"*" among the allowed headers covers Authorization', async () => {
  expect(await (await serving({ allowedHeaders: ["*"] })).allowed("allow-headers", "options")).toBe("authorization");
});

test.each([true, { origin: [Origin] }])("declared headers are exposed, each once, with %o", async (cors) => {
  const headers = (...names) => z.object(Object.fromEntries(names.map((name) => [name, z.string().optional()])));
  const cache = provider({
    responses: { 203: { body: z.string(), headers: headers("X-Cache") } },
    run: (_, next) => next(),
  });
  const list = route({
    method: "GET",
    path: "/",
    guards: [cache],
    response: { body: content.none(), headers: headers("X-Total-Count", "ETag", "Set-Cookie", "Cache-Control") },
    errors: [defineError({ code: "quota", status: 402, headers: headers("X-Quota") })],
    handler: () => ok(),
  });
  expect(await (await serving(cors, [list])).allowed("expose-headers")).toBe(
    "X-Request-Id,Content-Disposition,Reply-Type,Retry-After,ETag,X-Total-Count,X-Cache,X-Quota",
  );
});
