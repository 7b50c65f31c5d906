import { once } from "node:events";
import fs, { existsSync, readdirSync, readFileSync } from "node:fs";
import { get as httpGet } from "node:http";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import express from "express";
import { ok } from "routeform";
import { describe, expect, test, vi } from "vitest";
import { get, memoryLogger, serveForTest, throwing } from "../support/app.js";
import { launch, root } from "../support/process.js";
import { rawRequest } from "../support/socket.js";
import { tempFolder } from "../support/temp.js";

test.each(["mounted", "called"])("res.locals outlives a sub-app that is %s", async (how) => {
  const inner = express().use((_req, res, next) => [Object.assign(res.locals, { inner: res.locals.outer }), next()]);
  const app = express().use((_req, res, next) => [Object.assign(res.locals, { outer: 1 }), next()]);
  app.use(how === "mounted" ? inner : (req, res, next) => inner(req, res, next));
  const { url } = await serveForTest(get("/", { handler: ({ res }) => ok({ ...res.locals }) }), { app });
  expect(await (await fetch(url)).json()).toEqual({ outer: 1, inner: 1 });
});

test("a sub-app sees what onApp adds to app.request", async () => {
  const app = express().use(express().get("/inner", (req, res) => res.json(req.tenant)));
  const { url } = await serveForTest(get("/"), {
    app,
    hooks: { onApp: () => Object.assign(app.request, { tenant: "a" }) },
  });
  expect(await (await fetch(`${url}/inner`)).json()).toBe("a");
});

test.each([{ cors: true }, { before: [(_req, _res, next) => next()] }, {}])(
  "a target that cannot be parsed is refused, with %o",
  async (options) => {
    const { port, url } = await serveForTest(get("/"), options);
    for (const target of ["//a@[b#", "http://[b/", "//%@a#", "*"])
      expect([400, 404], target).toContain((await rawRequest(port, `GET ${target}`)).status);
    expect((await fetch(url)).status).toBe(200);
  },
);

test("a layer that onRoutes puts first in a new stack runs first", async () => {
  const [refusal] = express.Router().use((_req, res) => res.sendStatus(401)).stack;
  const onRoutes = (app) => Object.assign(app.router, { stack: [refusal, ...app.router.stack] });
  const { url } = await serveForTest(get("/"), { hooks: { onRoutes } });
  expect((await fetch(url)).status).toBe(401);
});

test.each([{ cors: true }, {}, { cors: true, app: express() }])(
  "onApp sets how plain routes match",
  async (options) => {
    const plain = (path) => (app) => app.get(path, (_req, res) => res.end());
    const onApp = (app) => plain("/early")(app.enable("case sensitive routing").enable("strict routing"));
    const { url } = await serveForTest(get("/"), { ...options, hooks: { onApp, onRoutes: plain("/plain") } });
    const paths = ["/plain", "/early", "/PLAIN", "/plain/", "/EARLY"];
    const statuses = await Promise.all(paths.map(async (path) => (await fetch(url + path)).status));
    expect(statuses).toEqual([200, 200, 404, 404, 404]);
  },
);

test("connections are kept for longer than a load balancer's minute", async () => {
  const { url } = await serveForTest(get("/"));
  expect((await fetch(url)).headers.get("keep-alive")).toBe("timeout=72");
});

describe("path", () => {
  const serveOn = (path, more = {}) => serveForTest(get("/"), { path, port: undefined, host: undefined, ...more });
  const ask = async (socketPath) => json((await once(httpGet({ socketPath }), "response"))[0]);
  const leaveStale = (path) =>
    launch(["-e", 'net.createServer().listen(process.argv[1], () => process.kill(process.pid, "SIGKILL"))', path])
      .exited;

  test("listens on a Unix socket, and removes it at the end", async () => {
    const path = join(tempFolder({}), "api.sock");
    const { url, port, close } = await serveOn(path);
    expect([await ask(path), url, port]).toEqual(["done", `http+unix://${encodeURIComponent(path)}`, 0]);
    await close();
    expect(existsSync(path)).toBe(false);
  });

  test("takes over the socket of a server that was killed", async () => {
    const path = join(tempFolder({}), "api.sock");
    await leaveStale(path);
    expect(existsSync(path)).toBe(true);
    await serveOn(path);
    expect(await ask(path)).toBe("done");
  });

  test("of servers that start together over a stale socket, one gets it and keeps it", async () => {
    const folder = tempFolder({});
    const path = join(folder, "api.sock");
    await leaveStale(path);
    // The second to find it stale is slow to remove it, as a worker that loses its core is.
    const { rm } = fs.promises;
    let removals = 0;
    const slowed = vi
      .spyOn(fs.promises, "rm")
      .mockImplementation((...args) => sleep(100 * removals++).then(() => rm(...args)));
    syncBuiltinESMExports();
    const results = await Promise.allSettled([serveOn(path), serveOn(path)]);
    slowed.mockRestore();
    syncBuiltinESMExports();
    expect(results.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
    expect([await ask(path), readdirSync(folder)]).toEqual(["done", ["api.sock"]]);
  });

  test("cluster workers that start together share a stale socket's place", async () => {
    const folder = tempFolder({
      "main.mjs": `
        import cluster from "node:cluster";
        import { ok, serve } from ${JSON.stringify(join(root, "dist/index.js"))};
        if (cluster.isPrimary) {
          const workers = [1, 2, 3, 4].map(() => cluster.fork());
          await Promise.all(workers.map((worker) => new Promise((loaded) => worker.once("message", loaded))));
          for (const worker of workers) worker.send("start");
        } else {
          process.once("message", () => serve({ method: "GET", path: "/", handler: () => ok("done") }, { path: process.argv[2] }));
          process.send("loaded");
        }`,
    });
    const path = join(folder, "api.sock");
    await leaveStale(path);
    const { logs } = launch([join(folder, "main.mjs"), path]);
    await expect.poll(logs, { timeout: 30_000 }).toHaveLength(4);
    expect(await ask(path)).toBe("done");
  });

  test("leaves a live socket and any other file alone, and names each mistake", async () => {
    const folder = tempFolder({ "notes.txt": "mine" });
    const path = join(folder, "api.sock");
    await serveOn(path);
    await expect(serveOn(path)).rejects.toThrow("is in use");
    await expect(serveOn(join(folder, "notes.txt"))).rejects.toThrow("is not a socket");
    await expect(serveOn(join(folder, "no/api.sock"))).rejects.toThrow("a folder that exists");
    await expect(serveOn(join(folder, "x".repeat(120)))).rejects.toThrow("bytes");
    await expect(serveOn(path, { port: 80 })).rejects.toThrow('Both "path" and "port"');
    expect([await ask(path), readFileSync(join(folder, "notes.txt"), "utf8")]).toEqual(["done", "mine"]);
  });
});

describe("onShutdown", () => {
  test("runs first, while requests are still served", async () => {
    const order = [];
    const hooks = {
      onShutdown: async () => order.push(await (await fetch(url)).json()),
      onClose: () => order.push("closed"),
    };
    const { url, close } = await serveForTest(get("/"), { hooks, shutdown: { timeout: 10_000 } });
    await close();
    expect(order).toEqual(["done", "closed"]);
  });

  test.each([
    ["fails", throwing(new Error("x")), "rejected", "The onShutdown hook failed"],
    ["hangs", () => new Promise(() => {}), "fulfilled", "The onShutdown hook had not finished at the shutdown timeout"],
  ])("does not stop the rest when it %s", async (_, onShutdown, status, msg) => {
    const { logger, lines } = memoryLogger();
    const onClose = vi.fn();
    const { server, close } = await serveForTest(get("/"), {
      logger,
      hooks: { onShutdown, onClose },
      shutdown: { timeout: 100 },
    });
    expect(await Promise.allSettled([close()])).toMatchObject([{ status }]);
    expect([server.listening, onClose.mock.calls.length, lines.at(-1).msg]).toEqual([false, 1, msg]);
  });
});
