import { once } from "node:events";
import { existsSync } from "node:fs";
import { get as httpsGet } from "node:https";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import express from "express";
import { bearer, DefinitionError, NotFound, ok, reply, serve } from "routeform";
import { generate } from "selfsigned";
import supertest from "supertest";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { echo, get, memoryLogger, serveForTest, throwing } from "../support/app.js";
import { launch } from "../support/process.js";
import { dial, head } from "../support/socket.js";
import { tempFolder, watchUploads } from "../support/temp.js";

const api = get("/");

async function refusal(options) {
  const error = await serveForTest(api, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DefinitionError);
  return error.message;
}

describe("starting", () => {
  test("gives the address, the app and the server, and runs the hooks in order", async () => {
    const seen = [];
    const names = ["onApp", "onServer", "onRoutes", "onListen", "onClose"];
    const hooks = Object.fromEntries(
      names.map((name) => [name, async (given) => seen.push([name, await sleep(1, given)])]),
    );
    const running = await serveForTest(api, { hooks, port: "0" });
    expect(running.url).toBe(`http://127.0.0.1:${running.server.address().port}`);
    expect((await supertest(running.url).get("/").expect(200)).headers["x-powered-by"]).toBeUndefined();
    await Promise.all([running.close(), running.close()]);
    expect(seen.map(([name]) => name)).toEqual(names);
    expect(
      seen.map(([, given], index) => given === [running.app, running.server, running.app, running, undefined][index]),
    ).not.toContain(false);
  });

  test("adopts an app, with its settings, routes and sub-apps", async () => {
    const sub = express().get("/", (req, res) => res.json(req.ip));
    const app = express()
      .set("trust proxy", true)
      .get("/old", (_req, res) => res.send("old"))
      .use("/sub", sub);
    const http = supertest(
      (
        await serveForTest(get("/sub/new", { handler: ({ req }) => ok([req.ip, req.app === app]) }), {
          app,
          cors: true,
        })
      ).url,
    );
    await http.get("/old").expect("old").expect("Access-Control-Allow-Origin", "*");
    expect((await http.get("/sub").set("X-Forwarded-For", "192.0.2.1")).body).toBe("192.0.2.1");
    expect((await http.get("/sub/new").set("X-Forwarded-For", "192.0.2.1")).body).toEqual(["192.0.2.1", true]);
  });

  test("`before` runs once for every request, matched or not", async () => {
    const before = [(_req, res, next) => res.append("X-Ran", "once") && next()];
    const http = supertest((await serveForTest(api, { before })).url);
    expect([(await http.get("/")).headers["x-ran"], (await http.get("/none")).headers["x-ran"]]).toEqual([
      "once",
      "once",
    ]);
  });

  test("cors answers the preflight of a guarded route, and marks its refusals", async () => {
    const Origin = "https://app.example";
    const http = supertest(
      (
        await serveForTest(get("/", { guards: [bearer(() => false)] }), {
          cors: { origin: [Origin], credentials: true },
        })
      ).url,
    );
    await http
      .options("/")
      .set({ Origin, "Access-Control-Request-Method": "GET" })
      .expect(204)
      .expect("Access-Control-Allow-Origin", Origin);
    await http
      .get("/")
      .set({ Origin })
      .expect(401)
      .expect("Access-Control-Allow-Origin", Origin)
      .expect("Access-Control-Expose-Headers", /X-Request-Id/);
    expect(
      (await http.get("/").set({ Origin: "https://other.example" })).headers["access-control-allow-origin"],
    ).toBeUndefined();
  });

  test.each([true, undefined])(
    "the banner shows the address and the route table, when asked for or on a terminal (%s)",
    async (banner) => {
      const { isTTY } = process.stdout;
      process.stdout.isTTY = !banner;
      onTestFinished(() => void Object.assign(process.stdout, { isTTY }));
      const write = vi.spyOn(process.stdout, "write").mockImplementationOnce(() => true);
      onTestFinished(() => write.mockRestore());
      const { url } = await serveForTest(get("/users/:id", { guards: [bearer(() => true)], errors: [NotFound] }), {
        banner,
      });
      expect(write.mock.calls[0][0]).toBe(
        `\nMETHOD  PATH        GUARDS  ERRORS\nGET     /users/:id  bearer  not_found, unauthorized\n\nListening on ${url}\n\n`,
      );
    },
  );

  test.each([70_000, -1, 1.5, "eighty", "", Number.NaN])("the port %j is refused, with the fix", async (port) => {
    expect(await refusal({ port })).toContain("from 0 to 65535");
  });

  test("a port in use is refused, with the fix", async () => {
    const { port } = await serveForTest(api);
    const app = express();
    expect(await refusal({ port, app })).toMatch(new RegExp(`Port ${port} is in use.*Fix: Stop the program`, "s"));
    await supertest((await serveForTest(get("/again"), { app })).url)
      .get("/again")
      .expect(200);
  });

  test("an onListen that throws leaves nothing listening", async () => {
    let server: { listening: boolean };
    const hooks = { onServer: (given) => (server = given), onListen: throwing(new Error("no")) };
    await expect(serveForTest(api, { hooks })).rejects.toThrow("no");
    expect(server.listening).toBe(false);
  });
});

describe("HTTPS", async () => {
  const make = () =>
    generate([{ name: "commonName", value: "localhost" }], {
      keyType: "ec",
      algorithm: "sha256",
      extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }],
    });
  const [{ private: key, cert }, other] = [await make(), await make()];

  test.each(["text", "files"])(
    "takes PEM %s, and closes in spite of a client that never shakes hands",
    async (form) => {
      const folder = tempFolder({ key, cert });
      const https = form === "text" ? { key, cert } : { key: join(folder, "key"), cert: join(folder, "cert") };
      const { logger, lines } = memoryLogger();
      const { url, port, close } = await serveForTest(get("/", { handler: ({ req }) => ok(req.protocol) }), {
        https,
        logger,
        shutdown: { timeout: 30_000 },
      });
      await dial(port);
      const [response] = await once(httpsGet(url, { ca: cert }), "response");
      expect(await json(response)).toBe("https");
      await close();
      expect(lines.filter(({ level }) => level === "warn")).toEqual([]);
    },
  );

  test("reads the files in lists, and lets in a client that one of them vouches for", async () => {
    const folder = tempFolder({ key, cert, other: other.cert });
    const at = (name) => join(folder, name);
    const https = { key: [{ pem: at("key") }], cert: [at("cert")], ca: [at("other")], requestCert: true };
    const { url } = await serveForTest(get("/", { handler: ({ req }) => ok(req.socket.authorized) }), { https });
    const [response] = await once(httpsGet(url, { ca: cert, key: other.private, cert: other.cert }), "response");
    expect(await json(response)).toBe(true);
  });

  test.each([
    [{ key, cert, ca: [cert, "/no/such/ca.pem"] }, '/no/such/ca.pem in "https.ca"'],
    [{ key, cert, crl: "/no/such/crl.pem" }, '/no/such/crl.pem in "https.crl"'],
    [{ pfx: "/no/such/all.pfx" }, '/no/such/all.pfx in "https.pfx"'],
    [{ key, cert, ca: [Buffer.from(key)], requestCert: true }, "holds no certificate"],
    [{ key, cert: "/no/such/cert.pem" }, '/no/such/cert.pem in "https.cert" cannot be read (ENOENT)'],
    [{ key: other.private, cert }, "belong together"],
    [{ key: key.replace(/-----.*\n?/g, ""), cert }, 'The text in "https.key"'],
    [{ key }, '"https.cert" is missing'],
  ])("an unusable certificate is refused, with the fix (%#)", async (https, words) => {
    expect(await refusal({ https })).toContain(words);
  });
});

describe("closing", () => {
  test("case 30: ends an open stream, lets a slow request finish, and then runs onClose", async () => {
    const order = [];
    async function* idle(signal) {
      await once(signal, "abort");
      order.push("stream closed");
      yield { event: "unsent", data: 1 };
    }
    const slow = async () =>
      order.push("started") && ok(await sleep(100, "finished").finally(() => order.push("finished")));
    const { url, close } = await serveForTest(
      { routes: [get("/events", { handler: () => reply.events(idle) }), get("/slow", { handler: slow })] },
      { hooks: { onClose: () => order.push("onClose") } },
    );
    const stream = await fetch(`${url}/events`);
    const pending = fetch(`${url}/slow`);
    await expect.poll(() => order).toEqual(["started"]);
    await close();
    const response = await pending;
    expect([await stream.text(), await response.json(), response.headers.get("connection")]).toEqual([
      "",
      "finished",
      "close",
    ]);
    expect(order).toEqual(["started", "stream closed", "finished", "onClose"]);
    await expect(fetch(url)).rejects.toThrow();
  });

  test("ends an event stream that opens while it is closing", async () => {
    let started = false;
    const handler = async () => {
      started = true;
      return sleep(50, reply.events(new PassThrough({ objectMode: true })));
    };
    const { url, close } = await serveForTest(get("/", { handler }), { shutdown: { timeout: 600_000 } });
    const pending = fetch(url);
    await expect.poll(() => started).toBe(true);
    await close();
    expect(await (await pending).text()).toBe("");
  });

  test("answers the connections that were waiting to be accepted", async () => {
    const { port, close } = await serveForTest(api);
    const [folder, count] = [tempFolder(), 10];
    const sent = join(folder, "sent");
    const clients = launch([
      "-e",
      `let left = ${count};
      for (let n = 0; n < ${count}; n++) {
        const socket = net.connect(${port}, "127.0.0.1").on("error", console.log);
        socket.write(${JSON.stringify(head("GET /"))}, () => --left || fs.writeFileSync(${JSON.stringify(sent)}, ""));
        socket.pipe(process.stdout, { end: false });
      }`,
    ]);
    // This process accepts nothing while it waits like this.
    for (let tries = 0; tries < 3000 && !existsSync(sent); tries++)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    await close();
    expect((await clients.exited).stdout.match(/200 OK/g)).toHaveLength(count);
  });

  test("waits for a handler whose client has left", async () => {
    const order = [];
    const handler = async () => order.push("started") && ok(await sleep(100).then(() => order.push("finished")));
    const { port, close } = await serveForTest(get("/", { handler }), {
      hooks: { onClose: () => order.push("onClose") },
    });
    const { socket } = await dial(port);
    socket.write(head("GET /"));
    await expect.poll(() => order).toEqual(["started"]);
    socket.destroy();
    await close();
    expect(order).toEqual(["started", "finished", "onClose"]);
  });

  test("does not cut a large answer that is still on its way, nor pipelined requests", async () => {
    let runs = 0;
    const { port, close } = await serveForTest(
      get("/", { handler: () => ++runs && ok(`${"x".repeat(10_000_000)}END`) }),
      { shutdown: { timeout: 30_000 } },
    );
    const { socket, closed } = await dial(port);
    socket.pause().write(head("GET /").repeat(2));
    await expect.poll(() => runs).toBe(2);
    const closing = close();
    await sleep(100);
    socket.resume();
    expect((await closed).split('END"')).toHaveLength(3);
    await closing;
  });

  test("at the deadline, a handler that heeds its signal unwinds before onClose, and a stuck one's upload is removed", async () => {
    const [onDisk, order] = [watchUploads(), []];
    const heeding = get("/", {
      handler: ({ signal }) => order.push("started") && once(signal, "abort").then(() => ok(order.push("unwound"))),
    });
    const stuck = echo(z.file(), { handler: () => order.push("started") && new Promise(() => {}) });
    const { url, close } = await serveForTest(
      { routes: [heeding, stuck] },
      { shutdown: { timeout: 20 }, hooks: { onClose: () => order.push("onClose") } },
    );
    const cut = Promise.allSettled([fetch(url), fetch(url, { method: "POST", body: Buffer.alloc(500_000) })]);
    await expect.poll(() => [order.length, onDisk().length]).toEqual([2, 1]);
    await Promise.all([close(), cut]);
    expect([order.slice(2), onDisk()]).toEqual([["unwound", "onClose"], []]);
  });

  test("removes every process listener that it added", async () => {
    const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
    const before = listeners();
    const servers = [
      await serve(api, { port: 0, host: "127.0.0.1", logger: false }),
      await serve(api, { port: 0, host: "127.0.0.1", logger: false }),
    ];
    await servers[0].close();
    expect(listeners()).not.toEqual(before);
    await servers[1].close();
    expect(listeners()).toEqual(before);
  });
});
