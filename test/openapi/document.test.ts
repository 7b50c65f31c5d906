import { randomUUID } from "node:crypto";
import { bearer, content, envelope, router } from "routeform";
import { openapi } from "routeform/openapi";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { api as quickstart } from "../../examples/quickstart/api.js";
import { echo, get, start } from "../support/app.js";
import { expectDocumented, expectValidDocument } from "../support/openapi.js";
import { shop } from "../support/shop.js";

const custom = {
  error: {
    status: ({ code, status }) => (code === "validation_failed" ? 422 : status),
    schema: z.object({ errors: z.array(z.string()) }),
    body: ({ message }) => ({ errors: [message] }),
  },
  success: { schema: (data) => z.object({ result: data }), body: ({ data }) => ({ result: data }) },
};
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const { paths, components } = openapi(shop);
const idsOf = (document) =>
  Object.entries(document.paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, { operationId }]) => `${method} ${path} ${operationId}`),
  );

describe.each([
  ["problem details", undefined, 400],
  ["envelope", envelope, 400],
  ["a custom format", custom, 422],
])("in %s", (_name, format, invalid) => {
  test("the documents are valid OpenAPI 3.1, and case 25: every reference resolves", async () => {
    for (const tree of [shop, quickstart]) await expectValidDocument(openapi(tree, { format }));
  });

  test("case 20: real responses validate against the document", async () => {
    const document = openapi(shop, { format });
    const app = await start(shop, { format });
    const post = (body, type = "application/json", token = "staff") => ({
      method: "POST",
      body,
      headers: { "content-type": type, authorization: `Bearer ${token}` },
    });
    const item = JSON.stringify({ name: "Tea", price: { amount: "1", currency: "EUR" }, createdAt: "2024-01-01" });
    for (const [operationId, path, init, status] of [
      ["listItems", "/items", {}, 200],
      ["listItems", "/items", { headers: { "if-match": '"old"' } }, 412],
      ["addItem", "/items", post(item), 201],
      ["removeItem", "/items/1", { ...post(), method: "DELETE" }, 204],
      [
        "categories",
        "/categories",
        { ...post('{"name":"a","children":[{"name":"b","children":[]}]}'), method: "PUT" },
        200,
      ],
      ["pay", "/payments", post('{"kind":"cash"}'), 200],
      ["addItem", "/items", post("{}"), invalid],
      ["addItem", "/items", post("{"), 400],
      ["listItems", `/items?${"a&".repeat(1001)}`, {}, 400],
      ["addItem", "/items", post(item, undefined, "wrong"), 401],
      ["addItem", "/items", post(item, undefined, "guest"), 403],
      ["getItem", "/items/2", {}, 404],
      ["getItem", "/items/409", {}, 409],
      ["addItem", "/items", post(" ".repeat(2000)), 413],
      ["addItem", "/items", post(item, "text/plain"), 415],
      ["download", "/files/a", { headers: { range: "bytes=99-" } }, 416],
      ["getItem", "/items/500", {}, 500],
    ]) {
      const response = await app.fetch(`/shop${path}`, init);
      expect(response.status).toBe(status);
      await expectDocumented(document, operationId, response);
    }
  });
});

describe("an operation", () => {
  test("has its parameters, with their styles", () => {
    expect(paths["/shop/items"].get.parameters).toMatchObject([
      { name: "ids", in: "query", required: false, style: "form", explode: true, schema: { type: "array" } },
      { name: "price", in: "query", style: "deepObject", explode: true },
      { name: "limit", description: "Page size", schema: { type: "integer", default: 20 } },
      { name: "X-Locale", in: "header" },
    ]);
    expect(paths["/shop/ticks"].get.parameters).toEqual([
      { name: "room", in: "query", required: true, schema: { type: "string" } },
    ]);
  });

  test("has its summary, description, tags and deprecation, and the document its servers and tags", () => {
    const prose = { summary: "Short", description: "Long", deprecated: true };
    const given = {
      info: { title: "T", version: "1" },
      servers: [{ url: "https://api.example" }],
      tags: [{ name: "Outer" }],
    };
    const document = openapi(router({ tags: ["Outer"], routes: [get("/", { ...prose, tags: ["Inner"] })] }), given);
    expect(document).toMatchObject({ ...given, paths: { "/": { get: { ...prose, tags: ["Outer", "Inner"] } } } });
  });

  test("has a body for each accepted type", () => {
    expect(paths["/shop/items"].post.requestBody).toEqual({
      required: true,
      content: {
        "application/json": { schema: ref("ItemInput") },
        "application/x-www-form-urlencoded": {
          schema: ref("ItemInput"),
          encoding: { price: { style: "deepObject", explode: true } },
        },
      },
    });
    expect(paths["/shop/photos"].post.requestBody.content).toMatchObject({
      "multipart/form-data": { schema: { properties: { photo: { format: "binary" } } } },
    });
  });

  test("cases 18 and 24: has its own, its guards', mapped and built-in statuses, with their headers", () => {
    const statuses = (path, method) => Object.keys(paths[path][method].responses).join(" ");
    expect(statuses("/shop/items", "post")).toBe("201 400 401 403 409 413 415 500");
    expect(statuses("/shop/items", "get")).toBe("200 304 400 409 412 500");
    expect(statuses("/shop/files/{path}", "get")).toBe("200 206 304 400 404 412 416 500");
    expect(paths["/shop/items"].post.responses[201].headers.Location).toEqual({
      required: true,
      schema: { type: "string" },
    });
    expect(Object.keys(openapi(get("/", { response: z.int() }), { timeout: 1 }).paths["/"].get.responses)).toEqual([
      "200",
      "500",
      "503",
    ]);
  });

  test("has its guards' security, optional or not, and no parameter for the credential", () => {
    expect([paths["/shop/items"].post.security, paths["/shop/items"].get.security]).toEqual([[{ bearer: [] }], []]);
    expect(paths["/shop/payments"].post).toMatchObject({ security: [{ apiKey: [] }, {}] });
    expect(paths["/shop/payments"].post.parameters).toBeUndefined();
    expect(components.securitySchemes).toEqual({
      bearer: { type: "http", scheme: "bearer" },
      apiKey: { type: "apiKey", in: "header", name: "X-Key" },
    });
    const two = openapi(get("/"), { guards: [bearer(() => true), bearer(() => true, { format: "JWT" })] });
    expect(two.paths["/"].get.security).toEqual([{ bearer: [], bearer2: [] }]);
  });
});

describe("components", () => {
  test("case 26: a named schema is one component where both sides are the same, and two where they differ", () => {
    expect(Object.keys(components.schemas).filter((name) => !name.endsWith("Error"))).toEqual([
      "Card",
      "Cash",
      "Item",
      "ItemInput",
      "Price",
      "Recursive0",
    ]);
    expect([components.schemas.Item.required, components.schemas.ItemInput.required]).toEqual([
      ["name", "price", "stocked", "createdAt"],
      ["name", "price", "createdAt"],
    ]);
  });

  test("a schema that holds one which differs is split too", () => {
    const Outer = z.object({ inner: z.object({ n: z.int().default(1) }).meta({ id: "In/ner" }) }).meta({ id: "Outer" });
    const { schemas } = openapi(echo(Outer, { response: Outer })).components;
    expect([schemas.Outer.properties.inner, schemas.OuterInput.properties.inner]).toEqual([
      ref("In_ner"),
      ref("In_nerInput"),
    ]);
  });

  test("case 22: dates, bigints and codecs are described as they are sent", () => {
    expect([components.schemas.Item.properties.createdAt, components.schemas.Price.properties.amount.type]).toEqual([
      { type: "string", format: "date-time" },
      "string",
    ]);
    const response = z.codec(z.int(), z.date(), { decode: (n) => new Date(n), encode: Number });
    expect(openapi(get("/", { response })).paths["/"].get.responses[200].content["application/json"].schema).toEqual({
      type: "integer",
      format: "int64",
      minimum: Number.MIN_SAFE_INTEGER,
      maximum: Number.MAX_SAFE_INTEGER,
    });
  });

  test("a discriminated union has its discriminator", () => {
    expect(paths["/shop/payments"].post.requestBody.content["application/json"].schema).toEqual({
      oneOf: [ref("Card"), ref("Cash")],
      discriminator: { propertyName: "kind", mapping: { card: ref("Card").$ref, cash: ref("Cash").$ref } },
    });
  });

  test("two schemas with one id are refused", () => {
    expect(() =>
      openapi(echo(z.object({ a: z.int().meta({ id: "Twin" }), b: z.string().meta({ id: "Twin" }) }))),
    ).toThrow(/Twin.*its own \.meta/s);
  });
});

describe("paths", () => {
  test("optional groups, wildcards, ALL, other methods and hidden routes", async () => {
    const document = openapi(
      router({
        routes: {
          page: get("/p{/:n}"),
          file: get("/f/*rest"),
          remove: get("/f/:id", { method: "DELETE" }),
          nested: router({ prefix: "/v2", routes: { page: get("/p"), own: get("/q", { operationId: "file" }) } }),
          any: get("/any", { method: "ALL" }),
          named: get("/any", { method: "PUT", response: content.none() }),
          dav: get("/dav", { method: "PROPFIND" }),
          secret: get("/secret", { hidden: true }),
        },
      }),
    );
    await expectValidDocument(document);
    expect(idsOf(document)).toEqual([
      "get /p/{n} page",
      "get /p getP",
      "get /f/{rest} getFByRest",
      "delete /f/{rest} remove",
      "get /v2/p getV2P",
      "get /v2/q file",
      "get /any any",
      "post /any postAny",
      "put /any named",
      "patch /any patchAny",
      "delete /any deleteAny",
      "x-oai-additionalOperations /dav undefined",
    ]);
    expect(document.paths["/f/{rest}"].delete.parameters).toMatchObject([{ name: "rest" }]);
  });

  test("an operation id is unique: a route under two parents is numbered, and two routes with one id are refused", () => {
    const shared = get("/a", { operationId: "same" });
    expect(idsOf(openapi({ routes: [shared, { prefix: "/v2", routes: [shared] }] }))).toEqual([
      "get /a same",
      "get /v2/a same2",
    ]);
    expect(() => openapi({ routes: [shared, get("/b", { operationId: "same" })] })).toThrow("duplicate_operation_id");
  });
});

test("the document is the same every time, even with defaults that are not", () => {
  const body = z.object({
    id: z.string().default(randomUUID),
    at: z.date().default(() => new Date()),
    ms: z.int().default(Date.now),
    big: z.bigint().default(() => 1n),
    list: z.array(z.int()).readonly(),
  });
  const tree = { routes: [shop, echo(body)] };
  expect(JSON.stringify(openapi(tree))).toBe(JSON.stringify(openapi(tree)));
  expect(JSON.stringify(openapi(tree).paths["/"].post.requestBody)).not.toMatch(/default|readOnly/);
});
