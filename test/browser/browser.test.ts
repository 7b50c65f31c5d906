import { build } from "esbuild";
import express from "express";
import helmet from "helmet";
import { compile, content, ok, router } from "routeform";
import { docs } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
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

/** Every function of zod that makes a format of text or of numbers, so that a new one is tried too. */
function formats() {
  const needed = { hash: ["sha256", { enc: "base64url" }], stringFormat: ["short", /^a$/] };
  const made = Object.entries({ ...z, ...z.iso }).flatMap(([name, make]) => {
    if (/^[^a-z]|^config$|Async$/.test(name)) return [];
    try {
      const schema = make(...(needed[name] ?? []));
      return schema._zod.def.format && schema._zod.def.type ? [[name, schema]] : [];
    } catch {
      return [];
    }
  });
  const others = {
    date: z.date().min(0),
    flags: z.string().regex(/^[a-f]+.$/ims),
    template: z.templateLiteral(["a", z.int()]),
  };
  return [...made, ...Object.entries(others).map(([name, schema]) => [`other-${name}`, schema])];
}

test.each(["3.1", "3.2"])(
  "the page of a %s document draws every zod format, in every place",
  async (openapiVersion) => {
    expect(formats().length).toBeGreaterThan(40);
    const routes = formats().map(([name, value]) => {
      const holder = z.object({ value });
      const places = { query: holder, headers: holder, body: holder, response: { body: holder, headers: holder } };
      return { method: "POST", path: `/${name}`, accepts: ["form", "json"], ...places, handler: () => ok() };
    });
    const { url } = await serveForTest(docs({ routes }, { openapiVersion }));
    const { page, seen } = await newPage();
    await page.goto(`${url}/docs`);
    for (const { path } of routes) {
      const operation = page.locator(".opblock", { has: page.locator(`[data-path="${path}"]`) });
      await operation.locator(".opblock-summary-control").dispatchEvent("click");
      await operation.locator(".responses-table, .fallback").first().waitFor();
      expect(await operation.innerText(), path).not.toContain("Could not render");
      // A format that was taken for a file could not be typed in.
      expect(await operation.locator("input[type=text]").count(), path).toBe(3);
      await operation.locator(".opblock-summary-control").dispatchEvent("click");
    }
    expect(seen.errors).toEqual([]);
  },
  300_000,
);

test("the page of a 3.2 document calls a QUERY route, and draws streams", async () => {
  const body = z.object({ text: z.string().default("tea") });
  const response = [body, content.events({ tick: body }), content.lines(body)];
  const routes = [{ method: "QUERY", path: "/search", body, response, handler: (input) => ok(input.body) }];
  const { url } = await serveForTest({ routes: [...routes, docs({ routes }, { openapiVersion: "3.2" })] });
  const { page, seen } = await newPage();
  await page.goto(`${url}/docs`);
  await page.getByText("/search").click();
  await page.getByRole("button", { name: "Execute" }).click();
  expect(await page.locator(".live-responses-table tbody").innerText()).toMatch(/^200.*"text": "tea"/s);
  for (const type of ["text/event-stream", "application/x-ndjson"])
    await page.locator("[data-code='200'] select.content-type").selectOption(type);
  expect(seen.errors).toEqual([]);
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
