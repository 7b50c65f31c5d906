// Runs the recipes of docs/recipes.md that install a tool. What the tracers send goes to a collector on loopback.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { Validator } from "@seriousme/openapi-schema-validator";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { blocksOf, filesOf, read, TOOLS } from "../docs/pages.js";
import { listen } from "../support/app.js";
import { freePort, newReader } from "./reader.js";

// Installing the tools takes minutes on a busy machine.
vi.setConfig({ hookTimeout: 900_000, testTimeout: 900_000 });

const blocks = blocksOf("docs/recipes.md");
const within = (...sections) => blocks.filter(({ section }) => sections.includes(section));
const commandsIn = (...sections) =>
  within(...sections).flatMap(({ language, code }) => (language === "sh" ? code.trim().split("\n") : []));

const API = read("test/docs/api.ts");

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
    Object.values(TOOLS).filter((section) => section !== TOOLS.jest),
    { type: "module" },
    { module: "nodenext", types: ["node"], rootDir: ".", outDir: "dist" },
    "typescript",
  );
  app.write("teams-server.ts", read("test/docs/teams-server.ts"));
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
  const bodies = await reportsOf(TOOLS.otel, (collector) => [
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
  const bodies = await reportsOf(TOOLS.sentry, (collector) => [`SENTRY_DSN=http://key@${collector}/1`]);
  const events = bodies.flatMap((body) => body.trim().split("\n")).map((line) => JSON.parse(line));
  expect(events.filter((event) => event.exception)).toMatchObject([
    { transaction: "GET /books/:id", exception: { values: [{ value: "The shelf fell" }] } },
  ]);
});

test("a WebSocket needs a token, cannot end the process, and is told of the shutdown", async () => {
  const WebSocket = createRequire(join(app.cwd, "package.json"))("ws");
  const port = await freePort();
  const server = await app.start("node dist/sockets.js", [`PORT=${port}`]);
  const token = "of-ada";
  async function open(...protocols) {
    const socket = new WebSocket(`ws://127.0.0.1:${port}`, protocols);
    await once(socket, "open");
    return socket;
  }

  await expect(open()).rejects.toThrow("401");
  await expect(open("bearer", "a-guess")).rejects.toThrow("401");
  await expect(open("bearer", "unlucky")).rejects.toThrow("401");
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

describe("Drizzle", () => {
  let [server, url] = [];
  beforeAll(async () => {
    await app.run(commandsIn(TOOLS.drizzle).at(-1));
    const port = await freePort();
    server = await app.start("node dist/teams-server.js", [`PORT=${port}`]);
    url = `http://127.0.0.1:${port}`;
  });
  afterAll(() => server?.stop("SIGTERM"));

  async function post(path, body = {}) {
    const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(url + path, init);
    return { status: response.status, text: await response.text() };
  }
  /** What has been written and mailed since the last call. */
  const effects = async () => JSON.parse((await post("/effects")).text);

  test("of twenty teams at once with two addresses, two are made and mailed, and the rest are 409s that leave nothing", async () => {
    const emails = ["ada@example.com", "bob@example.com"];
    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, index) => post("/teams", { name: "a team", email: emails[index % 2] })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, ...Array(18).fill(409)]);
    expect(answers.map(({ text }) => text).join()).not.toMatch(/insert|sqlite/i);
    expect(await effects()).toEqual({ teams: 2, users: 2, mails: emails });
  });

  test("transactions that wait on something all commit", async () => {
    const answers = await Promise.all(Array.from({ length: 10 }, () => post("/write/waiting")));
    expect(answers.map(({ status }) => status)).toEqual(Array(10).fill(200));
    expect(await effects()).toMatchObject({ teams: 10 });
  });

  test.each([
    ["failing", 404],
    ["throwing", 500],
    ["wrong", 500],
  ])("a %s handler is rolled back, and sends no mail", async (ending, status) => {
    expect((await post(`/write/${ending}`)).status).toBe(status);
    expect(await effects()).toEqual({ teams: 0, users: 0, mails: [] });
  });

  test("a write beside an open transaction is SQLITE_BUSY, even with a busy timeout, and a read is not", async () => {
    expect(JSON.parse((await post("/beside")).text)).toEqual(["SQLITE_BUSY", "SQLITE_BUSY", "done"]);
  });
});

describe("the check for breaking changes", () => {
  const commands = commandsIn(TOOLS.diff).slice(1);
  const write = commands[0].replace(" --check", "");
  const check = () => app.attempt(commands.join("\n"), ["REDOCLY_SUPPRESS_UPDATE_NOTICE=true"]);
  beforeAll(() =>
    app.run(`${write}
      git init -q && git add openapi.json
      git -c user.name=Reader -c user.email=reader@example.com commit -qm Release
      git update-ref refs/remotes/origin/main HEAD`),
  );
  afterAll(() => app.write("api.ts", API));

  const title = "title: z.string()";
  const photo = 'photo: z.file().mime("image/jpeg")';
  test.each([
    ["a new field in an answer", title, `${title}, year: z.int()`, false],
    ["a new optional field in a body", photo, `${photo}, caption: z.string().optional()`, false],
    ["a new required field in a body", photo, `${photo}, caption: z.string()`, true],
    ["a removed field", title, "name: z.string()", true],
    ["a field of another type", title, "title: z.int()", true],
    ["a field that may now be null", title, `${title}.nullable()`, true],
    ["a removed route", "book, cover,", "book,", true],
  ])("judges %s", async (_, before, after, isBreaking) => {
    expect(API).toContain(before);
    app.write("api.ts", API.replace(before, after));
    await app.run(write);
    const { code, stdout } = await check();
    expect([code, /^[1-9]\d* major, /m.test(stdout)]).toEqual([Number(isBreaking), isBreaking]);
  });

  test("fails on a document that is out of date, which would hide the change", async () => {
    await app.run("git checkout openapi.json");
    app.write("api.ts", API.replace(title, "title: z.int()"));
    expect(await check()).toMatchObject({ code: 1, stderr: expect.stringContaining("openapi.json") });
  });
});

test("the copy for gateways is valid OpenAPI 3.0, and keeps routes, security, nulls and bounds", async () => {
  app.write("api.ts", read("test/docs/awkward-api.ts"));
  await app.run(commandsIn(TOOLS.gateway).at(-1)).finally(() => app.write("api.ts", API));
  const document = JSON.parse(readFileSync(join(app.cwd, "openapi-3.0.json"), "utf8"));
  const validator = new Validator();
  expect([await validator.validate(structuredClone(document)), validator.version]).toEqual([{ valid: true }, "3.0"]);
  expect(Object.keys(document.paths).sort()).toEqual(["/events", "/files", "/lines", "/things/{id}"]);
  expect(document.paths["/things/{id}"].put.security).toEqual([{ bearer: [] }]);
  expect(document.components.schemas.Thing.properties).toMatchObject({
    id: { minimum: 0, exclusiveMinimum: true },
    note: { type: "string", nullable: true },
    kind: { enum: ["thing"] },
    const: { type: "string" },
  });
});

test("the vitest test passes", async () => {
  app.write("vitest.config.js", 'export default { test: { exclude: ["dist", "node_modules"] } };');
  expect(await app.run(commandsIn(TOOLS.vitest).at(-1))).toMatch(/Tests +1 passed \(1\)/);
});

test("the Jest test passes in a CommonJS project", async () => {
  const reader = await project([TOOLS.jest], {}, { module: "commonjs", esModuleInterop: true });
  expect(await reader.attempt(commandsIn(TOOLS.jest).at(-1))).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/Tests: +1 passed, 1 total/),
  });
});
