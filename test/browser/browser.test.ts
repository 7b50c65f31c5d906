import { build } from "esbuild";
import express from "express";
import helmet from "helmet";
import { compile, router } from "routeform";
import { docs } from "routeform/openapi";
import { expect, test } from "vitest";
import { api } from "../../examples/quickstart/api.js";
import { Store } from "../../examples/quickstart/store.js";
import { listen, serveForTest } from "../support/app.js";
import { shop } from "../support/shop.js";
import { newPage } from "./chromium.js";

test("the docs page renders under a mount path and helmet, authorises and calls, asking no outside host", async () => {
  const store = new Store([{ id: 2, name: "Member", isAdmin: false, token: "member-token" }]);
  const tree = router({ routes: [api, docs(api, { info: { title: "Notes", version: "1.0.0" } })] });
  const { url } = await listen(
    express()
      .use(helmet())
      .use("/v1", compile(tree, { context: { store } })),
  );
  const { page, seen } = await newPage();

  await page.goto(`${url}/v1/docs`);
  await page.getByText("Who am I?").waitFor();
  // SCREENSHOT=docs/docs-page.png renews the picture in the manual.
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await page.locator("button.authorize").click();
  await page.locator(".auth-container input").fill("member-token");
  await page.getByRole("button", { name: "Apply credentials" }).click();
  await page.getByRole("button", { name: "Close", exact: true }).last().click();
  await page.getByText("Who am I?").click();
  await page.getByRole("button", { name: "Execute" }).click();

  expect(await page.locator(".live-responses-table tbody").innerText()).toMatch(/^200.*"name": "Member"/s);
  expect(seen).toEqual({ origins: new Set([url]), errors: [] });
});

test("the bundled client calls the API from another origin, uploads, downloads and reads events", async () => {
  const { outputFiles } = await build({
    entryPoints: ["dist/client/index.js"],
    bundle: true,
    minify: true,
    globalName: "routeform",
    write: false,
  });
  const site = await listen(express().use((_req, res) => res.send("<!doctype html>")));
  const server = await serveForTest(shop, { cors: { origin: site.url } });
  const { page } = await newPage();
  await page.goto(site.url);
  await page.addScriptTag({ content: outputFiles[0].text });

  const results = await page.evaluate(async (baseUrl) => {
    const client = globalThis.routeform.createClient({ baseUrl, headers: { authorization: "Bearer guest" } });
    const events = [];
    for await (const { event } of (await client.get("/shop/ticks", { query: { room: "a" } })).data) events.push(event);
    return {
      events,
      asked: (await client.get("/shop/items", { query: { ids: [1, 2] } })).data.asked,
      refused: (await client.delete("/shop/items/:itemId", { params: { itemId: 1 } })).error.code,
      uploaded: (
        await client.post("/shop/photos", { body: { photo: new File(["a\nb"], "résumé-日本.pdf"), width: 3 } })
      ).data,
      downloaded: await (await client.get("/shop/files/*path", { params: { path: ["a"] } })).data.text(),
      page: (await client.get("/shop/pages{/:n}")).data,
    };
  }, server.url);

  expect(results).toEqual({
    events: ["tick", "note"],
    asked: { ids: [1, 2], limit: 20 },
    refused: "forbidden",
    uploaded: { name: "résumé-日本.pdf", text: "a\nb", width: 3 },
    downloaded: '["a"]',
    page: "<p>1",
  });
});
