import express from "express";
import { envelope, guard, router } from "routeform";
import { docs, openapi } from "routeform/openapi";
import supertest from "supertest";
import { expect, test } from "vitest";
import { listen, start } from "../support/app.js";
import { shop } from "../support/shop.js";

const info = { title: "</title><script>", version: "1" };

test("serves the document bare in any format, with the mount path as its server", async () => {
  const http = supertest((await listen(express().use("/v1", docs(shop, { info, format: envelope })))).url);
  expect((await http.get("/v1/openapi.json")).body).toEqual({
    ...openapi(shop, { info, format: envelope }),
    servers: [{ url: "/v1" }],
  });
});

test("within a served tree, the document follows the server's options", async () => {
  const options = { format: envelope, timeout: 5000 };
  const { http } = await start(router({ routes: [shop, docs(shop)] }), options);
  expect((await http.get("/openapi.json")).body.paths).toEqual(openapi(shop, options).paths);
});

test.each([
  [{ prefix: "/:version", routes: [shop, docs(shop)] }, "/v1/openapi.json", "/v1"],
  [{ routes: [{ prefix: "/v2", routes: [shop] }, docs(shop)] }, "/openapi.json", "/v2"],
  [{ routes: [shop, { prefix: "/internal", routes: [docs(shop)] }] }, "/internal/openapi.json", "/"],
])("the document's server is where the routes really are (%#)", async (tree, path, url) => {
  expect((await (await start(tree)).http.get(path)).body.servers).toEqual([{ url }]);
});

test.each(["/in/docs", "/in/docs/"])("every link of the page at %s resolves on the same server", async (path) => {
  const { url, http } = await start(router({ prefix: "/in", routes: [docs(shop, { info })] }));
  const { text } = await http.get(path).expect(200);
  expect(text).not.toContain("</title><script>");
  const links = [...text.matchAll(/(?:href|src)="(?!data:)(.*?)"/g)].map(([, link]) => new URL(link, url + path));
  expect(links.map(({ origin }) => origin)).toEqual([url, url, url]);
  for (const link of links) await http.head(link.pathname).expect(200);
});

test("can be guarded like any router, stays out of documents, and may leave the page out", async () => {
  const tree = router({
    routes: [
      docs(shop, { page: false }),
      router({ prefix: "/private", guards: [guard({ run: () => false })], routes: [docs(shop)] }),
    ],
  });
  const { http } = await start(tree);
  await http.get("/openapi.json").expect(200);
  await http.get("/docs").expect(404);
  await http.get("/private/docs").expect(401);
  expect(openapi(tree).paths).toEqual({});
});
