// Runs the recipes of docs/recipes.md that install a tool. What the tracers send goes to a collector on loopback.
import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { SignJWT } from "jose";
import { afterAll, beforeAll, expect, test } from "vitest";
import { blocksOf, filesOf, TOOL_RECIPES } from "../docs/pages.js";
import { listen } from "../support/app.js";
import { freePort, newReader } from "./reader.js";

const blocks = blocksOf("docs/recipes.md");
const [OPENTELEMETRY, SENTRY, WEBSOCKETS, JEST, LAMBDA] = TOOL_RECIPES;
const within = (...sections) => blocks.filter(({ section }) => sections.includes(section));
const commandsIn = (...sections) =>
  within(...sections).flatMap(({ language, code }) => (language === "sh" ? code.trim().split("\n") : []));

const API = `
import { fail, NotFound, ok, reply, route, router } from "routeform";
import { z } from "zod";

const book = route({
  method: "GET",
  path: "/books/:id",
  params: z.object({ id: z.int() }),
  errors: [NotFound],
  handler: ({ params }) => {
    if (params.id === 13) throw new Error("The shelf fell");
    return params.id === 1 ? ok({ title: "Middlemarch" }) : fail(NotFound());
  },
});
const cover = route({ method: "GET", path: "/cover", handler: () => reply.file(Uint8Array.of(255, 0, 128), { type: "image/png" }) });

export const api = router({ routes: { book, cover } });
`;

const readers = [];
afterAll(() => readers.map((reader) => reader.remove()));

/** A project with these recipes' files and packages, and an `api.ts` of its own. */
async function project(sections, manifest, compilerOptions, packages = "") {
  const reader = await newReader();
  readers.push(reader);
  const files = {
    ...filesOf(within(...sections)),
    "api.ts": API,
    "package.json": JSON.stringify(manifest),
    "tsconfig.json": JSON.stringify({
      compilerOptions: { strict: true, target: "es2023", skipLibCheck: true, ...compilerOptions },
    }),
  };
  for (const [name, text] of Object.entries(files)) reader.write(name, text);
  await reader.run(`npm install ./routeform-*.tgz express zod ${packages}`);
  for (const command of commandsIn(...sections).filter((line) => line.startsWith("npm "))) await reader.run(command);
  return reader;
}

let app = null;

beforeAll(async () => {
  app = await project(
    ["Use a database", "Check a JWT and a role", OPENTELEMETRY, SENTRY, WEBSOCKETS, LAMBDA],
    { type: "module" },
    { module: "nodenext", types: ["node"], rootDir: ".", outDir: "dist" },
    "typescript jose kysely",
  );
  await app.run("npx tsc");
});

/** Starts a recipe's server, asks for a book, a missing one and a fault, stops it at once, and gives what it reported. */
async function reportsOf(section, envFor) {
  const bodies = [];
  const { port: collector } = await listen(
    createServer(async (req, res) => {
      const body = await buffer(req);
      bodies.push(String(req.headers["content-encoding"] === "gzip" ? gunzipSync(body) : body));
      res.end("{}");
    }),
  );
  const port = await freePort();
  const server = await app.start(commandsIn(section).at(-1), [`PORT=${port}`, ...envFor(`127.0.0.1:${collector}`)]);
  const statuses = [];
  for (const id of [1, 2, 13]) statuses.push((await fetch(`http://127.0.0.1:${port}/books/${id}`)).status);
  expect(statuses).toEqual([200, 404, 500]);
  await server.stop("SIGTERM");
  return bodies;
}

test("OpenTelemetry gets each template and the fault, though the server stops at once", async () => {
  const bodies = await reportsOf(OPENTELEMETRY, (collector) => [
    `OTEL_EXPORTER_OTLP_ENDPOINT=http://${collector}`,
    "OTEL_EXPORTER_OTLP_PROTOCOL=http/json",
    "OTEL_BSP_SCHEDULE_DELAY=600000",
    "OTEL_NODE_RESOURCE_DETECTORS=none",
  ]);
  const spans = bodies
    .flatMap((body) => JSON.parse(body).resourceSpans ?? [])
    .flatMap(({ scopeSpans }) => scopeSpans)
    .flatMap((scope) => scope.spans);
  const SERVER = 2;
  expect(spans.filter(({ kind }) => kind === SERVER).map(({ name }) => name)).toEqual(Array(3).fill("GET /books/:id"));
  const messages = spans
    .flatMap(({ events }) => events)
    .map(({ attributes }) => attributes.find(({ key }) => key === "exception.message").value.stringValue);
  expect(messages).toEqual(["The shelf fell"]);
});

test("Sentry gets the fault once, and not the 404", async () => {
  const bodies = await reportsOf(SENTRY, (collector) => [`SENTRY_DSN=http://key@${collector}/1`]);
  const events = bodies.flatMap((body) => body.trim().split("\n")).map((line) => JSON.parse(line));
  expect(events.filter((event) => event.exception)).toMatchObject([
    { transaction: "GET /books/:id", exception: { values: [{ value: "The shelf fell" }] } },
  ]);
});

test("a WebSocket needs a token, cannot end the process, and is told of the shutdown", async () => {
  const WebSocket = createRequire(join(app.cwd, "package.json"))("ws");
  const secret = "a secret of thirty-two characters";
  const port = await freePort();
  const server = await app.start("node dist/sockets.js", [`PORT=${port}`, `JWT_SECRET=${secret}`]);
  const token = await new SignJWT({ sub: "ada", iss: "notes-login", aud: "notes-api", exp: Date.now() / 1000 + 600 })
    .setProtectedHeader({ alg: "HS256" })
    .sign(Buffer.from(secret));
  async function open(...protocols) {
    const socket = new WebSocket(`ws://127.0.0.1:${port}`, protocols);
    await once(socket, "open");
    return socket;
  }

  await expect(open()).rejects.toThrow("401");
  await expect(open("bearer", "a-guess")).rejects.toThrow("401");
  const [greedy, socket] = [await open("bearer", token), await open("bearer", token)];
  greedy.send(Buffer.alloc(65 * 1024));
  await once(greedy, "close");
  socket.send("hello");
  expect([socket.protocol, String((await once(socket, "message"))[0])]).toEqual(["bearer", "ada said hello"]);
  const [[code]] = await Promise.all([once(socket, "close"), server.stop("SIGTERM")]);
  expect(code).toBe(1001);
});

test("the Lambda handler answers API Gateway with JSON, errors and exact bytes", async () => {
  app.write(
    "invoke.js",
    `import { handler } from "./dist/lambda.js";
    const get = (rawPath) => handler({ version: "2.0", rawPath, headers: {}, requestContext: { http: { method: "GET" } } }, {});
    console.log(JSON.stringify(await Promise.all(["/books/1", "/nowhere", "/cover"].map(get))));`,
  );
  expect(JSON.parse(await app.run("node invoke.js"))).toMatchObject([
    { statusCode: 200, body: '{"title":"Middlemarch"}' },
    { statusCode: 404, body: expect.stringContaining('"not_found"') },
    { statusCode: 200, isBase64Encoded: true, body: Buffer.of(255, 0, 128).toString("base64") },
  ]);
});

test("the Jest test passes in a CommonJS project", async () => {
  const reader = await project([JEST], {}, { module: "commonjs", esModuleInterop: true });
  expect(await reader.attempt(commandsIn(JEST).at(-1))).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/Tests: +1 passed, 1 total/),
  });
});
