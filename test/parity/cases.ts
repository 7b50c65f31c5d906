// For each package: how it is set up, what is sent beside the usual requests, and a sign that it took effect.
// `use(saw)` gives its middleware, and pushes to `saw` whatever the package observes.
import { Writable } from "node:stream";
import apicache from "apicache";
import { celebrate, errors as celebrateErrors, Joi } from "celebrate";
import compression from "compression";
import timeout from "connect-timeout";
import cookieParser from "cookie-parser";
import cookieSession from "cookie-session";
import cors from "cors";
import { doubleCsrf } from "csrf-csrf";
import basicAuth from "express-basic-auth";
import fileUpload from "express-fileupload";
import httpContext from "express-http-context";
import httpProxy from "express-http-proxy";
import interceptor from "express-interceptor";
import { expressjwt } from "express-jwt";
import mung from "express-mung";
import { middleware as openApiValidator } from "express-openapi-validator";
import promBundle from "express-prom-bundle";
import { rateLimit } from "express-rate-limit";
import expressSession from "express-session";
import { slowDown } from "express-slow-down";
import { body, validationResult } from "express-validator";
import expressWinston from "express-winston";
import { xss } from "express-xss-sanitizer";
import helmet from "helmet";
import hpp from "hpp";
import { createProxyMiddleware, fixRequestBody } from "http-proxy-middleware";
import jwt from "jsonwebtoken";
import methodOverride from "method-override";
import morgan from "morgan";
import multer from "multer";
import { Passport } from "passport";
import { Strategy as LocalStrategy } from "passport-local";
import pinoHttp from "pino-http";
import { Registry } from "prom-client";
import responseTime from "response-time";
import winston from "winston";
import { listen } from "../support/app.js";
import { express } from "../support/express.js";

const sink = (take) =>
  new Writable({
    objectMode: true,
    write(line, _encoding, done) {
      take(line);
      done();
    },
  });

const winstonTo = (take) =>
  winston.createLogger({ transports: [new winston.transports.Stream({ stream: sink(take) })] });

function form() {
  const data = new FormData();
  data.set("title", "Report");
  data.set("doc", new File(["contents"], "a.txt", { type: "text/plain" }));
  return data;
}

const upstream = async () =>
  (await listen(express().use(express.json(), (req, res) => res.json({ upstream: req.method, body: req.body })))).url;

const onlyWith = (header, middleware) => (req, res, next) => (req.get(header) ? middleware(req, res, next) : next());
const bearer = (secret) => ({ authorization: `Bearer ${jwt.sign({ sub: "ann" }, secret, { noTimestamp: true })}` });
const cookiesOf = ({ headers }) => headers["set-cookie"].map((line) => line.split(";")[0]).join("; ");

function describedAs(idType) {
  const content = { "application/json": { schema: { type: "object", properties: { id: { type: idType } } } } };
  const parameters = [{ name: "id", in: "path", required: true, schema: { type: "integer", maximum: 100 } }];
  const get = {
    parameters,
    responses: { 200: { description: "A user", content }, default: { description: "An error" } },
  };
  const apiSpec = { openapi: "3.0.3", info: { title: "API", version: "1" }, paths: { "/users/{id}": { get } } };
  return openApiValidator({ apiSpec, validateResponses: true, ignoreUndocumented: true });
}

export const CASES = {
  apicache: {
    use: () => apicache.newInstance({}).middleware("1 minute"),
    inHandler: (_req, saw) => saw.push("ran"),
    more: (send) => send("GET /users/7"),
    mask: ["cache-control"],
    shows: /"apicache-store":"memory"/,
  },
  celebrate: {
    use: () => [express.json(), onlyWith("x-check", celebrate({ query: { q: Joi.string().uppercase().max(3) } }))],
    after: () => celebrateErrors(),
    more: async (send) => [
      await send("GET /search?q=ab", { "x-check": "1" }),
      await send("GET /search?q=long", { "x-check": "1" }),
    ],
    shows: /AB.*Validation failed/,
  },
  compression: { use: () => compression(), headers: { "accept-encoding": "gzip" }, shows: /"content-encoding":"gzip"/ },
  "connect-timeout": { use: () => timeout(200), more: (send) => send("GET /slow"), shows: /"GET \/slow","status":503/ },
  "cookie-parser": {
    use: () => cookieParser(),
    headers: { cookie: "who=ann" },
    inHandler: (req) => req.cookies.who,
    shows: /ann/,
  },
  "cookie-session": {
    use: () => cookieSession({ secret: "key" }),
    inHandler: ({ session }) => Object.assign(session, { visits: (session.visits ?? 0) + 1 }).visits,
    more: async (send) => send("GET /users/7", { cookie: cookiesOf(await send("GET /users/7")) }),
    shows: /noted\\":2/,
  },
  cors: {
    use: () => cors({ origin: "https://app.example" }),
    headers: { origin: "https://app.example" },
    // In Express, only middleware on the app sees a preflight.
    more: (send, isOnApp) => isOnApp && send("OPTIONS /echo", { "access-control-request-method": "POST" }),
    shows: /access-control-allow-origin/,
  },
  "csrf-csrf": {
    use() {
      const { doubleCsrfProtection } = doubleCsrf({ getSecret: () => "key", getSessionIdentifier: () => "one" });
      return [cookieParser(), doubleCsrfProtection];
    },
    inHandler: (req) => req.csrfToken().length,
    async more(send) {
      const cookie = cookiesOf(await send("GET /users/7"));
      await send("POST /echo", { cookie, "x-csrf-token": cookie.split("=")[1] }, { name: "Ann" });
    },
    mask: ["set-cookie"],
    shows: /"POST \/echo","status":403.*"POST \/echo","status":201/,
  },
  "express-basic-auth": {
    use: () => basicAuth({ users: { ann: "right" }, challenge: true }),
    headers: { authorization: `Basic ${btoa("ann:right")}` },
    more: (send) => send("GET /text", { authorization: `Basic ${btoa("ann:wrong")}` }),
    shows: /"www-authenticate":"Basic"/,
  },
  "express-fileupload": {
    use: () => fileUpload(),
    more: (send) => send("POST /upload", {}, form()),
    shows: /Report.*a\.txt.*contents/,
  },
  "express-http-context": {
    use: () => [httpContext.middleware, (_req, _res, next) => [httpContext.set("who", "ann"), next()]],
    inHandler: () => httpContext.get("who"),
    shows: /ann/,
  },
  "express-http-proxy": {
    use: async () => onlyWith("x-away", httpProxy(await upstream())),
    more: (send) => send("POST /echo", { "x-away": "1" }, { name: "Ann" }),
    shows: /upstream.*Ann/,
  },
  "express-interceptor": {
    use: () =>
      interceptor((_req, res) => ({
        isInterceptable: () => /json/.test(res.get("Content-Type")),
        intercept: (text, send) => send(`{"wrapped":${text}}`),
      })),
    shows: /wrapped/,
  },
  "express-jwt": {
    use: () => expressjwt({ secret: "key", algorithms: ["HS256"] }),
    headers: bearer("key"),
    inHandler: (req) => req.auth.sub,
    more: async (send) => [await send("GET /text", { authorization: "" }), await send("GET /text", bearer("other"))],
    shows: /ann.*"status":401.*"status":401/,
  },
  "express-mung": {
    use: (saw) => [
      mung.json((data) => ({ ...data, munged: saw.push(data) })),
      mung.jsonAsync(async (data) => ({ ...data, later: true })),
      mung.headers((_req, res) => void (res.headersSent || res.set("X-Munged", "yes"))),
    ],
    shows: /x-munged.*later.*munged/,
  },
  "express-openapi-validator": {
    use: () => describedAs("integer"),
    more: (send) => send("GET /users/101"),
    shows: /"GET \/users\/101","status":400/,
  },
  "express-openapi-validator, refusing a response": {
    use: () => describedAs("boolean"),
    shows: /"GET \/users\/7","status":500/,
  },
  "express-prom-bundle": {
    use(saw) {
      const promRegistry = new Registry();
      const transformLabels = (labels, req) => saw.push({ ...labels, template: req.route?.path });
      return promBundle({ promRegistry, includeMethod: true, includePath: true, autoregister: false, transformLabels });
    },
    shows: /"template":"\/users\/:id"/,
  },
  "express-rate-limit": {
    use: () => rateLimit({ limit: 4 }),
    mask: ["x-ratelimit-reset", "retry-after"],
    shows: /"status":429/,
  },
  "express-session": {
    use: () => expressSession({ secret: "key", resave: false, saveUninitialized: false, genid: () => "one" }),
    inHandler: ({ session }) => Object.assign(session, { visits: (session.visits ?? 0) + 1 }).visits,
    more: async (send) => send("GET /users/7", { cookie: cookiesOf(await send("GET /users/7")) }),
    shows: /noted\\":2/,
  },
  "express-slow-down": {
    use: () => slowDown({ delayAfter: 1, delayMs: () => 5 }),
    inHandler: (req) => req.slowDown.delay,
    more: (send) => send("GET /users/7"),
    shows: /noted\\":5/,
  },
  "express-validator": {
    use: () => [
      express.json(),
      body("name").optional().trim().toUpperCase().isLength({ min: 2 }),
      (req, res, next) => (validationResult(req).isEmpty() ? next() : res.status(422).json(validationResult(req))),
    ],
    more: (send) => send("POST /echo", {}, { name: " a " }),
    shows: /ANN.*"status":422/,
  },
  "express-winston": {
    use: (saw) =>
      expressWinston.logger({
        winstonInstance: winstonTo(({ meta: { req, res } }) => saw.push({ req, res })),
        requestWhitelist: ["method", "url", "body"],
        responseWhitelist: ["statusCode", "body"],
      }),
    after: (saw) =>
      expressWinston.errorLogger({ winstonInstance: winstonTo(({ meta }) => saw.push(meta.error.message)) }),
    shows: /"url":"\/echo","body":\{"name":"Ann"\}.*"boom"/,
  },
  "express-xss-sanitizer": {
    use: () => [express.json(), xss()],
    more: async (send) => [
      await send("GET /search?q=<script>x</script>clean"),
      await send("POST /echo", {}, { name: "<script>x</script>Bo" }),
    ],
    shows: /\\"clean.*\\"Bo/,
  },
  helmet: { use: () => helmet(), shows: /content-security-policy/ },
  hpp: {
    // On Express 5 it needs a `req.query` that keeps what is written to it.
    use: () => [
      (req, _res, next) => [Object.defineProperty(req, "query", { value: req.query, writable: true }), next()],
      hpp(),
    ],
    more: (send) => send("GET /search?q=first&q=last"),
    shows: /q\\":\\"last/,
  },
  "http-proxy-middleware": {
    use: async () =>
      onlyWith("x-away", createProxyMiddleware({ target: await upstream(), on: { proxyReq: fixRequestBody } })),
    more: (send) => send("POST /echo", { "x-away": "1" }, { name: "Ann" }),
    shows: /upstream.*Ann/,
  },
  "method-override": {
    use: () => methodOverride("X-Method"),
    isForApp: true,
    more: (send) => send("POST /users/7", { "x-method": "DELETE" }),
    shows: /"POST \/users\/7","status":204/,
  },
  morgan: {
    use: (saw) =>
      morgan(
        (tokens, req, res) => `${req.route?.path} ${tokens.status(req, res)} ${tokens.res(req, res, "content-length")}`,
        {
          stream: { write: (line) => saw.push(line) },
        },
      ),
    shows: /\/users\/:id 200 20\d\d/,
  },
  multer: {
    use: () => multer().any(),
    more: (send) => send("POST /upload", {}, form()),
    shows: /Report.*a\.txt.*contents/,
  },
  "passport, with passport-local": {
    use() {
      const passport = new Passport().use(
        new LocalStrategy((name, password, done) => done(null, password === "right" && { name })),
      );
      return passport.authenticate("local", { session: false, failWithError: true });
    },
    inHandler: (req) => req.user.name,
    more: async (send) => [
      await send("GET /users/7?username=ann&password=wrong"),
      await send("GET /users/7?username=ann&password=right"),
    ],
    shows: /wrong","status":401.*noted\\":\\"ann/,
  },
  "pino-http": {
    use: (saw) =>
      pinoHttp(
        { customProps: (req) => ({ body: req.body }) },
        sink((line) => {
          const { msg, res, body } = JSON.parse(line);
          saw.push({ msg, status: res.statusCode, type: res.headers["content-type"], body });
        }),
      ),
    shows: /"status":201,"type":"application\/json; charset=utf-8","body":\{"name":"Ann"\}/,
  },
  "response-time": { use: () => responseTime(), mask: ["x-response-time"], shows: /x-response-time/ },
};
