// Jest runs this, with ts-jest checking its types.
import { join } from "node:path";
import { discover, listRoutes } from "routeform";
import { openapi } from "routeform/openapi";
import { call, testClient } from "routeform/testing";
import { api, twice } from "./api";

test("call gives typed data", async () => {
  const result = await call(twice, { body: { n: 2 } });
  const n: number | undefined = result.data?.twice;
  expect(n).toBe(4);
  // @ts-expect-error
  expect((await call(twice, { body: { n: "2" } })).status).toBe(400);
});

test("the test client sends JSON and uploads, and gets failures and downloads", async () => {
  const client = await testClient(api);
  expect((await client.post("/twice", { body: { n: 21 } })).data).toEqual({ twice: 42 });
  expect((await client.post("/twice", { body: { n: 0 } })).status).toBe(404);
  expect((await client.get("/missing")).status).toBe(404);
  expect((await client.post("/upload", { body: { file: new File([new Uint8Array(1e6)], "a") } })).data).toBe(1e6);
  expect((await (await fetch(`${client.url}/download`)).arrayBuffer()).byteLength).toBe(300_000);
  await client.close();
});

test("fake timers hold nothing back", async () => {
  jest.useFakeTimers();
  const client = await testClient(api);
  expect((await client.post("/twice", { body: { n: 1 } })).status).toBe(200);
  await client.close();
  jest.useRealTimers();
});

test("openapi and discover work", async () => {
  expect(Object.keys(openapi(api).paths)).toContain("/twice");
  expect(listRoutes(await discover(join(__dirname, "routes")))).toMatchObject([{ path: "/ping" }]);
});
