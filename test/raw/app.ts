// The servers that the raw requests go to, with every option and every ready-made guard on.
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import cookieParser from "cookie-parser";
import cors from "cors";
import express from "express";
import expressSession from "express-session";
import helmet from "helmet";
import {
  anyOf,
  apiKey,
  basic,
  bearer,
  compile,
  content,
  csrf,
  fallback,
  ok,
  provider,
  rateLimit,
  reply,
  requireScopes,
  route,
  router,
  serve,
  session,
} from "routeform";
import { docs } from "routeform/openapi";
import { z } from "zod";

const SECRET = "signs the cookies";
const signature = createHmac("sha256", SECRET).update("ann").digest("base64").replace(/=+$/, "");

export const RIGHT = {
  reader: "token-of-a-reader",
  writer: "token-of-a-writer",
  basic: btoa("ann:open sesame"),
  key: "key-of-a-service",
  session: encodeURIComponent(`s:ann.${signature}`),
  origin: "https://app.example",
};
export const FOREIGN = "https://foreign.example";
/** The text of the files that no request may get. */
export const HIDDEN = "not for anybody";
export const MOUNT = "/tenants/:tenant";

/** Who may pass each guard, judged from the header lines as they came and by none of the library's code. */
function entitlements({ rawHeaders }) {
  const sent = (name) => rawHeaders.filter((_, at) => at % 2 === 1 && rawHeaders[at - 1].toLowerCase() === name);
  const authorized = (scheme, credential) =>
    sent("authorization").some((value) => {
      const [word, ...rest] = value.split(/\s+/);
      return word.toLowerCase() === scheme && rest.join(" ") === credential;
    });
  const writer = authorized("bearer", RIGHT.writer);
  const token = writer || authorized("bearer", RIGHT.reader);
  const password = authorized("basic", RIGHT.basic);
  const key = sent("x-api-key").includes(RIGHT.key);
  const [origins, sites] = [sent("origin"), sent("sec-fetch-site")];
  const isForeign =
    sites.length > 0 ? !sites.some((site) => /^(same-origin|none)$/.test(site)) : origins.includes(FOREIGN);
  return {
    bearer: token,
    basic: password,
    key,
    cookie: sent("cookie").some((value) => value.includes(RIGHT.key)),
    any: token || password || key,
    scopes: writer,
    session: sent("cookie").some((value) => value.includes(RIGHT.session)),
    csrf: !isForeign || origins.includes(RIGHT.origin),
    limit: false,
  };
}

function guardedRoutes(report) {
  const scopes = new Map([
    [RIGHT.reader, "read"],
    [RIGHT.writer, "read write"],
  ]);
  const token = bearer((given) => scopes.has(given) && { scope: scopes.get(given) });
  const password = basic(async ({ username, password }) => username === "ann" && password === "open sesame");
  const key = apiKey({ header: "X-API-Key" }, (given) => given === RIGHT.key);
  const guards = {
    bearer: [token],
    basic: [password],
    key: [key],
    cookie: [apiKey({ cookie: "key" }, (given) => given === RIGHT.key)],
    any: [anyOf(token, password, key)],
    scopes: [token, requireScopes(["write"], ({ ctx }) => ctx.scope)],
    session: [session(z.object({ user: z.string() })), { run: ({ ctx }) => ctx.session.data.user === "ann" }],
    csrf: [csrf({ trustedOrigins: [RIGHT.origin] })],
    limit: [rateLimit({ consume: () => Promise.reject({ msBeforeNext: 1000 }) })],
  };
  return Object.entries(guards).map(([name, list]) => {
    const handler = ({ req }) => {
      const isExempt = name === "csrf" && ["GET", "HEAD", "OPTIONS", "QUERY"].includes(req.method);
      if (!isExempt && !entitlements(req)[name]) report(`the guard "${name}" was passed`, req.rawHeaders.join("\n"));
      return ok({ name });
    };
    const routes = [
      route({ method: "GET", path: "/", handler }),
      route({ method: "POST", path: "/", handler }),
      route({ method: "ALL", path: "/*rest", handler }),
    ];
    return router({ prefix: `/${name}`, guards: list, routes });
  });
}

function openRoutes(root) {
  const Item = z.object({ id: z.int(), name: z.string().optional() });
  const Fields = z.object({ n: z.int(), list: z.array(z.string()), constructor: z.string() }).partial();
  const get = (path, handler, more = {}) => route({ method: "GET", path, handler, ...more });
  const accepts = ["json", "form", "multipart"];
  const body = Fields.extend({ file: z.file().optional() });
  return [
    get("/", () => ok({ home: true })),
    get("/items/:id", ({ params }) => ok(params), {
      params: z.object({ id: z.int() }),
      response: { body: Item, as: { "text/csv": ({ id }) => `id\n${id}\n` } },
    }),
    get("/names/:name{.:ext}", ({ params }) => reply.redirect(`/names/${params.name}/card`)),
    get("/fields", ({ query }) => ok(query), { query: Fields, headers: Fields, cookies: Fields }),
    get("/files/*path", ({ params }) => reply.file(params.path.join("/"), { root })),
    get("/bytes/:name", ({ params }) => reply.file(Buffer.from("0123456789"), { name: params.name })),
    get("/dated", () => reply.text("text", { headers: { "Last-Modified": new Date(1e12).toUTCString() } })),
    get("/stream", () => reply.stream(Readable.from(["one", "two"]))),
    get("/lines", () => reply.lines([{ id: 1 }, { id: 2 }]), { response: content.lines(Item) }),
    get("/events", () =>
      reply.events(async function* () {
        yield { event: "item", data: 1 };
      }),
    ),
    get("/manual", () => reply.manual((res) => res.send("by hand"))),
    route({ method: "POST", path: "/body", accepts, body, handler: async () => reply.created({ id: 1 }) }),
    route({ method: "PUT", path: "/body", accepts: ["text"], body: z.string(), handler: () => ok() }),
    route({ method: "QUERY", path: "/body", body: Fields, handler: (input) => ok(input.body) }),
    route({ method: "DELETE", path: "/body", handler: () => reply.noContent({ cookies: { gone: null } }) }),
  ];
}

/** Starts the API under `serve`, or mounted twice in a plain Express app. `report` hears of what must not happen. */
export async function start(mode, report) {
  const folder = mkdtempSync(join(tmpdir(), "raw-"));
  mkdirSync(join(folder, "public"));
  writeFileSync(join(folder, "public", "a.txt"), "0123456789");
  for (const name of ["outside.txt", "public/.hidden"]) writeFileSync(join(folder, name), HIDDEN);

  const api = router({ routes: [...guardedRoutes(report), ...openRoutes(join(folder, "public"))] });
  const tree = router({ routes: [api, docs(api, { info: { title: "Raw", version: "1" } })] });
  const store = new expressSession.MemoryStore();
  store.set("ann", { cookie: { path: "/", originalMaxAge: null }, user: "ann" });
  const sessions = expressSession({ store, secret: SECRET, resave: false, saveUninitialized: false });
  const line = (...parts) => {
    const text = JSON.stringify(parts);
    const credentials = [RIGHT.reader, RIGHT.writer, RIGHT.basic, RIGHT.key];
    if (credentials.some((credential) => text.includes(credential))) report("a credential was logged", text);
  };
  const reporting = {
    logger: { debug: line, info: line, warn: line, error: (...parts) => report("a fault", JSON.stringify(parts)) },
    accessLog: true,
    logBody: true,
  };
  const options = {
    ...reporting,
    // express-session wraps `res.end`. Only some paths get it, so that both ways of writing are tried.
    // It goes first because it throws at a cookie that cookie-parser has read as JSON.
    before: [
      helmet(),
      (req, res, next) => (/session|files/i.test(req.url) ? sessions(req, res, next) : next()),
      cookieParser(SECRET),
    ],
    guards: [rateLimit({ consume: async () => {} })],
    etag: true,
    timeout: 60_000,
    limits: { body: "2kb" },
  };
  const observed = router({ guards: [provider({ run: (_input, next) => next() })], routes: [tree] });
  const allowed = { origin: [RIGHT.origin, /\.app\.example$/], credentials: true };
  const notFound = (req, res, next) => (req.accepts("json", "html") === "html" ? res.send("<p>The app</p>") : next());
  const removeFolder = () => rmSync(folder, { recursive: true });

  if (mode === "served") {
    const hooks = { onApp: (app) => app.set("trust proxy", true), onClose: removeFolder };
    const shutdown = { signals: false, timeout: 1000 };
    return serve(observed, {
      ...options,
      host: "127.0.0.1",
      port: 0,
      cors: allowed,
      notFound,
      hooks,
      shutdown,
      banner: false,
    });
  }
  const server = express()
    .set("trust proxy", "loopback")
    .use(cors(allowed))
    .use(MOUNT, compile(tree, { ...options, guards: [], strict: true, caseSensitive: true }))
    .use(compile(observed, options))
    .use(fallback({ ...reporting, notFound }))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = async () => {
    server.close().closeAllConnections();
    await once(server, "close");
    removeFolder();
  };
  return { server, port: server.address().port, close };
}
