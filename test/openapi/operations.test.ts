import { anyOf, apiKey, basic, bearer, content, defineError, fail, reply, requireScopes, router } from "routeform";
import { docs, openapi } from "routeform/openapi";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start } from "../support/app.js";
import { expectDocumented, expectValidDocument } from "../support/openapi.js";
import { shop } from "../support/shop.js";

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const json = (schema) => ({ content: { "application/json": { schema } } });
const Chunk = z.object({ text: z.string() }).meta({ id: "Chunk" });
const operationOf = (route, options) => openapi(route, options).paths["/"].get;

test("a status with several kinds has each media type, and requires a header only if every kind sends it", async () => {
  const headers = z.object({ "X-Cost": z.string() });
  const response = [
    { body: Chunk, headers, description: "Whole" },
    { body: content.events({ chunk: Chunk }), description: "In pieces", openapi: { "x-streams": true } },
    content.lines(Chunk),
  ];
  const document = openapi(get("/", { response }));
  await expectValidDocument(document);
  expect(document.paths["/"].get.responses[200]).toMatchObject({
    description: "Whole\n\nIn pieces",
    headers: { "X-Cost": { required: false }, "Heartbeat-Interval": { required: false } },
    content: {
      "application/json": { schema: ref("Chunk") },
      "text/event-stream": { "x-events": { chunk: ref("Chunk") } },
      "application/x-ndjson": { "x-oai-itemSchema": ref("Chunk") },
    },
    "x-streams": true,
  });
});

test("each alternative of an anyOf has its own schemes and scopes", () => {
  const [pass, needs] = [() => true, (scope) => requireScopes([scope], () => "")];
  const key = apiKey({ header: "X-Key" }, pass);
  const guards = [anyOf([bearer(pass), needs("read")], basic(pass), [key, needs("own"), bearer(pass), needs("admin")])];
  expect(operationOf(get("/", { guards })).security).toEqual([
    { bearer: ["read"] },
    { basic: [] },
    { apiKey: ["own"], bearer: ["admin"] },
  ]);
});

test("a router's deprecation reaches its operations, unless one says otherwise", () => {
  const { paths } = openapi(router({ deprecated: true, routes: [get("/a"), get("/b", { deprecated: false })] }));
  expect([paths["/a"].get.deprecated, paths["/b"].get.deprecated]).toEqual([true, false]);
});

describe("a declared Content-Type", () => {
  const SCIM = "application/scim+json";
  const typed = (type) => z.object({ "content-type": type });
  const Gone = defineError({ code: "gone", status: 410, headers: typed(z.literal(SCIM)) });
  const data = { text: "a" };

  test.each([
    [
      "a literal",
      { body: Chunk, headers: typed(z.literal(SCIM)) },
      reply.json(data, { headers: { "Content-Type": SCIM } }),
    ],
    ["a default", { body: Chunk, headers: typed(z.string().default(`${SCIM}; charset=utf-8`)) }, reply.json(data)],
    ["an error's", Chunk, fail(Gone({ headers: { "content-type": SCIM } }))],
  ])("is the media type, as it is sent: %s", async (_name, response, result) => {
    const route = get("/", { operationId: "it", response, errors: [Gone], handler: () => result });
    const answer = await (await start([route])).fetch("/");
    const described = operationOf(route).responses[answer.status];
    expect([Object.keys(described.content), Object.keys(described.headers)]).toEqual([[SCIM], ["X-Request-Id"]]);
    await expectDocumented(openapi(route), "it", answer);
  });

  test.each([
    [{ body: Chunk, headers: typed(z.enum([SCIM, "application/ld+json"])) }, [SCIM, "application/ld+json"]],
    [{ body: Chunk, headers: typed(z.literal(SCIM).optional()) }, ["application/json", SCIM]],
    [{ body: content.text(), headers: typed(z.literal("text/csv")) }, ["text/csv"]],
    [content.text({ type: "csv" }), ["text/csv"]],
    [content.file({ type: ".pdf" }), ["application/pdf"]],
  ])("gives each type that may be sent (%#)", (response, types) => {
    expect(Object.keys(operationOf(get("/", { response })).responses[200].content)).toEqual(types);
  });
});

test("zod schemas are converted wherever `openapi` is merged, each for the side that sends it", async () => {
  const Paid = z.object({ at: z.date(), note: z.string().default("") }).meta({ id: "Paid" });
  const post = { requestBody: json(Paid), responses: { 200: { description: "Taken", ...json(Paid) } } };
  const route = get("/", {
    response: { body: z.object({ old: z.string() }), openapi: json(z.boolean()) },
    openapi: {
      parameters: [{ name: "a", in: "query", schema: z.string().max(3) }],
      callbacks: { done: { "/a": { post } } },
    },
  });
  const document = openapi(router({ openapi: { "x-shape": Chunk }, routes: [route] }), {
    openapi: { webhooks: { paid: { post } }, components: { schemas: { Chunk, Other: z.null() } } },
  });
  await expectValidDocument(document);
  const converted = { requestBody: json(ref("Paid")), responses: { 200: json(ref("PaidInput")) } };
  expect(document.webhooks.paid.post).toMatchObject(converted);
  expect(document.paths["/"].get).toMatchObject({
    "x-shape": ref("Chunk"),
    parameters: [{ schema: { type: "string", maxLength: 3 } }],
    callbacks: { done: { "/a": { post: converted } } },
  });
  expect(document.paths["/"].get.responses[200].content).toEqual(json({ type: "boolean" }).content);
  expect(document.components.schemas).toMatchObject({ Chunk: { type: "object" }, Other: { type: "null" } });
});

describe("OpenAPI 3.2", () => {
  const response = [Chunk, content.events({ chunk: Chunk }), content.lines(Chunk)];
  const routes = [shop, echo(Chunk, { method: "QUERY", response, etag: true }), get("/", { method: "PROPFIND" })];
  const document = openapi({ routes }, { openapiVersion: "3.2" });

  test("is valid, and has fields of its own for streams and further methods", async () => {
    await expectValidDocument(document, "3.2");
    expect(JSON.stringify(document)).not.toMatch(/x-oai-|x-events/);
    expect(Object.keys(document.paths["/"].additionalOperations)).toEqual(["PROPFIND"]);
    const { content } = document.paths["/"].query.responses[200];
    expect(content["application/x-ndjson"]).toEqual({ itemSchema: ref("Chunk") });
    expect(content["text/event-stream"].itemSchema.oneOf).toMatchObject([
      { properties: { event: { const: "chunk" }, data: { type: "string", contentSchema: ref("Chunk") } } },
    ]);
  });

  test("like 3.1, gives QUERY a body and a 304", async () => {
    const older = openapi({ routes });
    await expectValidDocument(older);
    for (const operation of [document.paths["/"].query, older.paths["/"]["x-oai-additionalOperations"].QUERY])
      expect(operation).toMatchObject({ requestBody: json(ref("Chunk")), responses: { 304: {} } });
  });

  test("is what `docs` serves, and no other version is taken", async () => {
    const { http } = await start([...routes, docs({ routes }, { openapiVersion: "3.2" })], { timeout: 5000 });
    expect((await http.get("/openapi.json")).body).toEqual(
      openapi({ routes }, { openapiVersion: "3.2", timeout: 5000 }),
    );
    expect(() => openapi(shop, { openapiVersion: "3.0" })).toThrow('"3.1" or "3.2"');
  });
});

describe("docs", () => {
  test.each([
    ["as they were given", {}, 0],
    ["with more around them", { timeout: 5000 }, 1],
  ])("converts schemas once, at start-up, for routes that are served %s", async (_name, options, layouts) => {
    const counts = { converted: 0, laidOut: 0 };
    const part = z.string();
    part._zod.toJSONSchema = () => ({ title: `${++counts.converted}` });
    const fields = { "x-count": { toJSON: () => ++counts.laidOut } };
    const api = router({ routes: [echo(z.object({ part }), { openapi: fields })] });
    const { http } = await start([api, docs(api)], options);
    const { laidOut } = counts;
    expect(counts.converted).toBe(1);
    for (const _ of [1, 2]) await http.get("/openapi.json").expect(200);
    expect(counts).toEqual({ converted: 1, laidOut: laidOut * (1 + layouts) });
  });

  test("reports a mistake before any request", () => {
    expect(() => docs(echo(z.tuple([z.int().meta({ id: "A" }), z.null().meta({ id: "A" })])))).toThrow('the id "A"');
  });
});

test("a header that two errors share has one schema, with the description that either gives", () => {
  const errors = [z.int(), z.int().describe("Seconds")].map((wait, at) =>
    defineError({ code: `slow_${at}`, status: 429, headers: z.object({ "Retry-After": wait }) }),
  );
  expect(operationOf(get("/", { errors })).responses[429].headers["Retry-After"]).toMatchObject({
    description: "Seconds",
    required: true,
    schema: { type: "integer" },
  });
});

test("a declared type that no header could hold still gives a document", () => {
  const type = 'text/csv; title="日本"';
  const { responses } = operationOf(get("/", { response: content.file({ type }) }));
  expect(Object.keys(responses[200].content)).toEqual([type]);
});
