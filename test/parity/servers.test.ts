// Packages that share the server or the log, or host the app.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { http as register } from "@google-cloud/functions-framework";
import { getTestServer } from "@google-cloud/functions-framework/testing";
import multer from "multer";
import { compile, fallback, ok } from "routeform";
import { Server as SocketServer } from "socket.io";
import { io as connect } from "socket.io-client";
import supertest from "supertest";
import { describe, expect, onTestFinished, test } from "vitest";
import winston from "winston";
import { WebSocket, WebSocketServer } from "ws";
import { z } from "zod";
import { echo, get, listen, serveForTest, start, throwing } from "../support/app.js";
import { express } from "../support/express.js";
import { tempFolder } from "../support/temp.js";

describe("at shutdown", () => {
  async function withSockets(onShutdown, timeout) {
    const sockets = new WebSocketServer({ noServer: true });
    const onServer = (server) =>
      server.on("upgrade", (req, socket, head) =>
        sockets.handleUpgrade(req, socket, head, (ws) => ws.on("message", (data) => ws.send(data))),
      );
    const running = await serveForTest(get("/"), {
      shutdown: { timeout },
      hooks: { onServer, onShutdown: () => onShutdown(sockets) },
    });
    const client = new WebSocket(running.url);
    await once(client, "open");
    return { ...running, client };
  }

  test("ws says goodbye in onShutdown", async () => {
    const { close, client } = await withSockets(({ clients }) => [...clients].map((ws) => ws.close(1001)), 30_000);
    expect((await Promise.all([once(client, "close"), close()]))[0][0]).toBe(1001);
  });

  test("a ws connection works on past the half second that silent ones get, and is cut at the timeout", async () => {
    const { close, client } = await withSockets(() => {}, 2500);
    const [closed, cut] = [close(), once(client, "close")];
    setTimeout(() => client.send("still here"), 900);
    expect(String(await Promise.race([once(client, "message"), cut]))).toContain("still here");
    expect((await cut)[0]).toBe(1006);
    await closed;
  });

  test.each(["websocket", "polling"])(
    "socket.io's last words arrive over %s, and its close() may be awaited",
    async (transport) => {
      let io: SocketServer;
      const hooks = {
        onServer(server) {
          io = new SocketServer(server);
        },
        async onShutdown() {
          await io.timeout(5000).emitWithAck("bye");
          await io.close();
        },
      };
      const { url, close } = await serveForTest(get("/"), { hooks, shutdown: { timeout: 120_000 } });
      const client = connect(url, { transports: [transport], reconnection: false });
      onTestFinished(() => void client.close());
      const heard = [];
      client.on("bye", (answer) => answer(heard.push("bye")));
      await once(client, "connect");
      expect(await (await fetch(url)).json()).toBe("done");
      await close();
      expect(heard).toEqual(["bye"]);
    },
  );
});

test.each(["logger", "child"])("a winston %s gets every message, with its fields", async (which) => {
  const lines = [];
  const stream = new Writable({ write: (line, _encoding, done) => done(void lines.push(JSON.parse(line))) });
  const parent = winston.createLogger({ transports: [new winston.transports.Stream({ stream })] });
  const handler = ({ log }) => {
    log.info({ n: 1 }, "100%s sure");
    log.warn(new Error("handled"));
    return throwing(new Error("boom"))();
  };
  const { url } = await serveForTest(get("/", { handler }), { logger: which === "child" ? parent.child({}) : parent });
  await fetch(url);
  await expect
    .poll(() => lines)
    .toMatchObject([
      { level: "info", message: "listening", url },
      { level: "info", message: "100%s sure", n: 1, requestId: expect.any(String) },
      { level: "warn", message: "handled", err: { stack: expect.stringContaining("handled") } },
      { level: "error", message: "request failed", err: { message: "boom" } },
      { level: "info", message: "request", status: 500 },
    ]);
});

test("what winston has been given for a file is in it once the server has closed", async () => {
  const filename = join(tempFolder(), "app.log");
  const logger = winston.createLogger({ transports: [new winston.transports.File({ filename })] });
  const onClose = () => {
    for (let line = 0; line < 2000; line++) logger.info(`line ${line}`);
  };
  await (await serveForTest(get("/"), { logger, hooks: { onClose } })).close();
  expect(readFileSync(filename, "utf8")).toContain("line 1999");
});

test("functions-framework, which reads every body first, takes JSON and uploads within the file limits", async () => {
  const size = ({ body }) => ok((body.file ?? body).size);
  const routes = [
    echo(z.object({ n: z.int() })),
    echo(z.object({ file: z.file() }), { path: "/form", handler: size }),
    echo(z.file(), { path: "/whole", handler: size }),
  ];
  register("api", express().use(compile({ routes }, { limits: { fileSize: "3mb" } }), fallback()));
  const http = supertest((await listen(getTestServer("api"))).url);
  await http
    .post("/")
    .send({ n: 1 })
    .expect(200, { body: { n: 1 } });
  await http.post("/form").attach("file", Buffer.alloc(2e6), "a.bin").expect(200, "2000000");
  await http.post("/whole").type("text/plain").send("x".repeat(2e6)).expect(200, "2000000");
  expect((await http.post("/form").attach("file", Buffer.alloc(4e6), "a.bin").expect(413)).body.detail).toContain(
    "fileSize",
  );
});

describe("multer on the app", () => {
  const Form = z.object({ items: z.array(z.object({ n: z.int(), file: z.file().mime(["text/plain"]) })) });
  const handler = async ({ body }) =>
    ok(await Promise.all(body.items.map(async ({ n, file }) => [n, await file.text()])));
  const post = (http) => http.post("/").field("items[0][n]", "1").attach("items[0][file]", Buffer.from("abc"), "a.txt");
  const behind = (upload, more = {}) => start([echo(Form, { handler, ...more })], { onApp: (app) => app.use(upload) });

  test.each([
    ["single", (upload) => upload.single("items[0][file]")],
    ["fields", (upload) => upload.fields([{ name: "items[0][file]" }])],
  ])("files arrive from disk, beside their fields (%s)", async (_, choose) => {
    const { http } = await behind(choose(multer({ dest: tempFolder({}) })));
    expect((await post(http)).body).toEqual([[1, "abc"]]);
  });

  test("the file limits apply", async () => {
    expect((await post((await behind(multer().any(), { limits: { fileSize: 2 } })).http)).status).toBe(413);
  });

  test("a storage that sends the file elsewhere is named as the cause", async () => {
    const storage = {
      _handleFile: (_req, { stream }, done) => stream.resume().on("end", () => done(null, { key: "far" })),
    };
    const { http, faults } = await behind(multer({ storage }).any());
    await post(http).expect(500);
    expect(faults()[0].err.message).toContain('Earlier middleware has taken the file in "items[0][file]"');
  });

  test("a route whose schema has no file reads req.file as before", async () => {
    const strict = echo(z.strictObject({ n: z.int() }), {
      middleware: [multer().single("f")],
      accepts: ["multipart"],
      handler: ({ req, body }) => ok([body.n, req.file.size]),
    });
    const { http } = await start([strict]);
    expect((await http.post("/").field("n", "1").attach("f", Buffer.from("abc"), "a.txt")).body).toEqual([1, 3]);
  });
});
