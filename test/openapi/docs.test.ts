import express from "express";
import { bearer, envelope, guard, router } from "routeform";
import { docs, openapi } from "routeform/openapi";
import supertest from "supertest";
import { expect, test } from "vitest";
import { get, listen, start } from "../support/app.js";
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
  const options = { format: envelope, timeout: 5000, requestId: false, etag: true };
  const { http } = await start(router({ routes: [shop, docs(shop)] }), options);
  expect((await http.get("/openapi.json")).body.paths).toEqual(openapi(shop, options).paths);
});

const shared = get("/a");
const [v1, v2] = [{ routes: [shared] }, { routes: [shared, get("/b")] }];

test.each([
  [
    {
      routes: [
        { prefix: "/v1", ...v1 },
        { prefix: "/:tenant", routes: [v1, docs(v1)] },
      ],
    },
    "/acme/openapi.json",
    ["/{tenant}/a"],
  ],
  [{ routes: [{ prefix: "/v1", ...v1 }, { prefix: "/v2", ...v2 }, docs(v2)] }, "/openapi.json", ["/v2/a", "/v2/b"]],
  [{ routes: [v1, { prefix: "/internal", routes: [docs(v1)] }] }, "/internal/openapi.json", ["/a"]],
  [{ prefix: "/elsewhere", routes: [docs(v1)] }, "/elsewhere/openapi.json", ["/a"]],
])("the document's paths are where the routes really are (%#)", async (tree, path, paths) => {
  const { body } = await (await start(tree)).http.get(path);
  expect([body.servers, Object.keys(body.paths)]).toEqual([[{ url: "/" }], paths]);
});

test("the document has the guards of the routers that the tree is served under", async () => {
  const { http } = await start({ routes: [{ guards: [bearer(() => true)], routes: [v1] }, docs(v1)] });
  expect((await http.get("/openapi.json")).body.paths["/a"].get.security).toEqual([{ bearer: [] }]);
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
