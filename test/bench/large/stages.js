// Takes the large API from its definition to its first answers, and measures each stage.
import { once } from "node:events";
import { transformSync } from "esbuild";
import express from "express";
import * as zod from "zod";
import { sourceOf } from "./source.js";

/** A new copy of the API, of which nothing has been looked at yet. */
export function largeApi(routeform, schemas) {
  const module = {};
  const { code } = transformSync(sourceOf(schemas), { loader: "ts", format: "cjs" });
  new Function("module", "require", code)(module, (name) => ({ routeform, zod })[name]);
  return module.exports.api;
}

const send = (method, type, body) => ({ method, headers: { "content-type": type }, body });
const CHANGE = { amount: 5, next: { lines: [{ due: "2024-01-31", method: { type: "card", card: { note: "a" } } }] } };

/** `[name, path, request, status]`. Each goes to a route that has had none before. */
const REQUESTS = [
  ["list", "/v1/things0?limit=3", {}, 200],
  ["read", "/v1/things1/a1", {}, 200],
  ["JSON PATCH", "/v1/things2/a1", send("PATCH", "application/json", JSON.stringify(CHANGE)), 200],
  ["wrong PATCH", "/v1/things3/a1", send("PATCH", "application/json", '{"next":{"lines":[{"amount":-1}]}}'), 400],
  ["form POST", "/v1/things4", send("POST", "application/x-www-form-urlencoded", "next[lines][0][amount]=5"), 200],
  ["DELETE with a union", "/v1/things5/a1", { method: "DELETE" }, 200],
];

/** `measure` runs a function and gives its cost. Gives the cost of `compile`, and of each kind of first request. */
export async function serving(routeform, schemas, measure) {
  const [api, app] = [largeApi(routeform, schemas), express()];
  const compile = await measure(() => app.use(routeform.compile(api, { logger: false })));
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const requests = {};
  try {
    // The first `fetch` loads Node's client.
    await (await fetch(url)).text();
    for (const [name, path, request, status] of REQUESTS) {
      requests[name] = await measure(async () => {
        const response = await fetch(url + path, request);
        const text = await response.text();
        if (response.status !== status) throw new Error(`${name} was answered with ${response.status}: ${text}`);
      });
    }
  } finally {
    server.close().closeAllConnections();
  }
  return { compile, requests };
}

/** The cost of `openapi`, which has to do the start-up checks too. */
export function describing(routeform, openapi, schemas, measure) {
  const api = largeApi(routeform, schemas);
  return measure(() => {
    const found = Object.keys(openapi(api).components.schemas).length;
    if (found < schemas) throw new Error(`The document has only ${found} schemas`);
  });
}
