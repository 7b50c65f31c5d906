import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { api as contracts } from "../contract/index.js";
import { api } from "../server/api.js";
import { start } from "./support.js";

// The library's test helpers have no types, so the compiler is kept from following this import.
const helpers = new URL("../../../test/support/openapi.ts", import.meta.url);
const { expectDocumented, expectValidDocument } = await import(helpers.pathname);

test("the document has either way in, and the limit's header", async () => {
  const document = openapi(api);
  await expectValidDocument(document);
  expect(document.paths["/api/me"]?.get?.security).toEqual([{ session: [] }, { apiKey: [] }]);
  expect(document.paths["/api/session"]?.post?.security).toEqual([]);
  expect(document.paths["/api/me"]?.get).toHaveProperty("responses.429.headers.Retry-After.required", true);
});

test("real answers are as the server and the contract document them", async () => {
  const { me, url } = await start(9);
  const served = await (await fetch(`${url}/openapi.json`)).json();
  const send = (method: string, body: object, headers = {}) => ({
    method,
    body: JSON.stringify(body),
    headers: { "Content-Type": "application/json", ...headers },
  });
  const key = { "Idempotency-Key": "k" };
  for (const [operation, status, path, init] of [
    ["createTask", 201, "/tasks", send("POST", { title: "a" }, key)],
    ["createTask", 201, "/tasks", send("POST", { title: "a" }, key)],
    ["createTask", 422, "/tasks", send("POST", { title: "b" }, key)],
    ["createTask", 400, "/tasks", send("POST", {})],
    ["createTask", 401, "/tasks", send("POST", {}, { "X-API-Key": "wrong" })],
    ["createTask", 403, "/tasks", send("POST", {}, { "Sec-Fetch-Site": "cross-site" })],
    ["updateTask", 200, "/tasks/1", send("PATCH", {}, { "If-Match": '"1"' })],
    ["updateTask", 412, "/tasks/1", send("PATCH", {}, { "If-Match": '"1"' })],
    ["listTasks", 200, "/tasks"],
    ["deleteTask", 204, "/tasks/1", { method: "DELETE" }],
    ["getTask", 404, "/tasks/1"],
    ["listTasks", 429, "/tasks"],
  ] as const) {
    const response = await me.fetch(path, init);
    expect(response.status, operation).toBe(status);
    for (const document of [served, openapi(contracts)]) await expectDocumented(document, operation, response.clone());
  }
});
