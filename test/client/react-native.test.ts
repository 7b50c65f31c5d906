import { content, NotFound, ok, reply } from "routeform";
import { contract } from "routeform/contract";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { echo, get, serveForTest, throwing } from "../support/app.js";
import { bare, platform } from "./react-native.js";

vi.mock("./platform.js", async () => (await import("./react-native.js")).platform);
vi.mock("routeform/client", async () => (await import("./react-native.js")).equipped);
vi.mock("routeform/query", async () => (await import("./react-native.js")).equipped);
vi.mock("../../src/contract/client.js", async () => (await import("./react-native.js")).equipped);
// `testClient` names Node's `fetch`.
vi.mock("../../src/client/client.js", async () => {
  const { createClient } = (await import("./react-native.js")).equipped;
  return {
    createClient: (options) => createClient({ ...options, fetch: options.fetch === fetch ? undefined : options.fetch }),
  };
});

describe("with a fetch that can stream", async () => {
  for (const name of ["answers", "client", "contract", "interceptors", "mock", "streams"])
    await import(`./${name}.test.ts`);
  await import("../query/query.test.js");
});

describe("with nothing added", () => {
  const serving = async (routes, options) =>
    bare.createClient({ baseUrl: (await serveForTest({ routes })).url, ...options });

  test("JSON, text, files, errors and no data all arrive", async () => {
    const client = await serving([
      get("/json", { handler: () => ok({ text: "é日本😀" }) }),
      get("/text", { handler: () => reply.text("é") }),
      get("/file", { handler: () => reply.stream([Buffer.from([0, 255])]) }),
      get("/none", { handler: () => ok() }),
      get("/error", { errors: [NotFound], handler: throwing(NotFound()) }),
    ]);
    const [json, text, file, none, { error }] = await Promise.all(
      ["/json", "/text", "/file", "/none", "/error"].map((path) => client.get(path)),
    );
    expect([json.data, text.data, [...Buffer.from(await file.data.arrayBuffer())]]).toEqual([
      { text: "é日本😀" },
      "é",
      [0, 255],
    ]);
    expect([none.success, error.code, json.headers instanceof platform.Headers]).toEqual([true, "not_found", true]);
  });

  test("bytes, files and forms are sent, with progress too", async () => {
    const client = await serving([
      echo(z.instanceof(Uint8Array), { path: "/bytes", accepts: ["bytes"], handler: ({ body }) => ok([...body]) }),
      echo(z.object({ file: z.file() }), { handler: async ({ body }) => ok(await body.file.text()) }),
    ]);
    const form = new FormData();
    form.set("file", new File(["form"], "a.txt"));
    for (const use of [[], [bare.uploadProgress(() => {})]]) {
      expect((await client.post("/bytes", { body: Uint8Array.of(0, 255), use })).data).toEqual([0, 255]);
      expect((await client.post("/", { body: { file: new File(["own"], "a.txt") }, use })).data).toBe("own");
      expect((await client.post("/", { body: form, use })).data).toBe("form");
    }
  });

  test("a timeout is retried, and a signal aborts", async () => {
    let calls = 0;
    const handler = () => (++calls === 2 ? ok(calls) : new Promise(() => {}));
    const client = await serving([get("/", { handler })]);
    const use = [bare.retry({ delay: 1, retries: 1 }), (call, next) => bare.timeout(calls ? 30_000 : 1000)(call, next)];
    expect((await client.get("/", { use })).data).toBe(2);
    const controller = new platform.AbortController();
    setTimeout(() => controller.abort(), 10);
    expect((await client.get("/", { signal: controller.signal, use })).error.code).toBe("aborted");
  });

  test("a stream fails with what to do, and is not asked for again", async () => {
    let calls = 0;
    const routes = [
      get("/events", { handler: () => reply.events([{ event: "a", data: ++calls }]) }),
      get("/lines", { handler: () => reply.lines([++calls]) }),
    ];
    const client = await serving(routes, { use: [bare.reconnect(), bare.retry()] });
    for (const path of ["/events", "/lines"]) expect((await client.get(path)).error.message).toContain("expo/fetch");
    expect(calls).toBe(2);
  });

  test("contractClient says so without waiting for a stream's end", async () => {
    const watch = contract({ method: "GET", path: "/", response: content.events({ a: z.int() }) });
    const { url } = await serveForTest(get("/", { handler: () => new Promise(() => {}) }));
    expect((await bare.contractClient(watch, { baseUrl: url }).get("/")).error.message).toContain("expo/fetch");
  });
});
