import { content, router } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { echo, get, memoryLogger } from "../support/app.js";
import { expectValidDocument } from "../support/openapi.js";

const Item = z.object({ id: z.int() });
const bodyOf = (schema, more) => openapi(echo(schema, more)).paths["/"].post.requestBody.content;

test("the document lists exactly the media types that a body may have", () => {
  expect(
    Object.keys(bodyOf(Item, { accepts: ["application/merge-patch+json", { type: "text/plain", as: "json" }] })),
  ).toEqual(["application/merge-patch+json", "text/plain"]);
  expect(Object.keys(bodyOf(z.file().mime(["image/png", "image/gif"])))).toEqual(["image/png", "image/gif"]);
  expect(Object.keys(bodyOf(z.file()))).toEqual(["application/octet-stream"]);
});

test("a file is binary, however it is declared", () => {
  const { properties } = bodyOf(z.object({ a: z.file(), b: z.instanceof(File).refine(Boolean) }))["multipart/form-data"]
    .schema;
  expect(properties).toEqual({ a: { type: "string", format: "binary" }, b: { type: "string", format: "binary" } });
});

test("a response's pipe is described by the value that is sent", () => {
  const { responses } = openapi(get("/", { response: z.string().pipe(z.coerce.number()) })).paths["/"].get;
  expect(responses[200].content["application/json"].schema).toEqual({ type: "number" });
});

test("`openapi` fields are merged into their objects, the nearest last", () => {
  const response = { body: Item, openapi: { content: { "application/json": { example: { id: 1 } } } } };
  const route = get("/", {
    response,
    openapi: { "x-a": { b: 2 }, responses: { 200: { links: { self: { operationId: "a" } } } } },
  });
  const tree = router({
    openapi: { "x-a": { a: 1, b: 1 } },
    routes: [route, get("/none", { response: content.none() })],
  });
  const document = openapi(tree, { openapi: { info: { summary: "All" }, webhooks: {} } });
  expect(document).toMatchObject({ info: { title: "API", summary: "All" }, webhooks: {} });
  expect(document.paths["/"].get).toMatchObject({
    "x-a": { a: 1, b: 2 },
    responses: {
      200: { links: { self: {} }, content: { "application/json": { example: { id: 1 }, schema: { type: "object" } } } },
    },
  });
  expect(document.paths["/none"].get["x-a"]).toEqual({ a: 1, b: 1 });
  expect(document.paths["/none"].get).not.toHaveProperty("webhooks");
});

test("a document with externalDocs and a webhook is valid", async () => {
  const externalDocs = { url: "https://example.com/manual" };
  const webhooks = { paid: { post: { responses: { 204: { description: "Taken" } } } } };
  const document = openapi(get("/", { openapi: { externalDocs } }), { openapi: { externalDocs, webhooks } });
  expect(document).toMatchObject({ externalDocs, webhooks, paths: { "/": { get: { externalDocs } } } });
  await expectValidDocument(document);
});

test("ids that depend on order are warned of, and qualified ones do not", () => {
  const routers = ["/users", "/orgs/:id/posts"].map((prefix) => router({ prefix, routes: { list: get("/") } }));
  const { logger, lines } = memoryLogger();
  const ids = (routes, options) => {
    const { paths } = openapi({ routes }, { logger, ...options });
    return [paths["/users"].get.operationId, paths["/orgs/{id}/posts"].get.operationId];
  };
  for (const order of [routers, routers.toReversed()])
    expect(ids(order, { operationIds: "qualified" })).toEqual(["usersList", "orgsPostsList"]);
  expect(lines).toEqual([]);
  expect(ids(routers)).toEqual(["list", "getOrgsByIdPosts"]);
  expect(lines).toMatchObject([
    { level: "warn", code: "unstable_operation_id", msg: expect.stringContaining('"qualified"') },
  ]);
});
