// Middleware ahead of the routes, under `serve`. A plain Express app is the oracle.
import cors from "cors";
import express from "express";
import helmet from "helmet";
import supertest from "supertest";
import { describe, expect, test } from "vitest";
import { get, serveForTest } from "../support/app.js";

const answer = (res, body) => res.status(200).type("application/json").end(JSON.stringify(body));
const passing = (value) => (_req, _res, next) => next(value);
const noting = (name) => (req, res, next) => {
  res.append("Trail", `${name} ${req.url} ${req.baseUrl} ${req._parsedUrl.pathname} ${JSON.stringify(req.params)}`);
  req.params.stale = "1";
  next();
};

const MIDDLEWARE = {
  "passes on": passing(),
  "passes on later": (_req, _res, next) => setImmediate(next),
  "passes on through req.next": (req) => req.next(),
  "passes an error": passing(new Error("broken")),
  'passes "route"': passing("route"),
  'passes "router"': passing("router"),
  throws: () => {
    throw new Error("thrown");
  },
  rejects: async () => Promise.reject(new Error("rejected")),
  answers: (_req, res) => answer(res, "early"),
  "rewrites the URL": (req, _res, next) => {
    req.url = req.url === "/old" ? "/ours" : req.url;
    req._parsedUrl.pathname = req.path;
    next();
  },
  "is for errors": (_error, _req, res, _next) => answer(res, "wrong"),
  "is a router": express.Router().get("/old", (_req, res) => answer(res, "routed")),
  "is an app": express().get("/old", (_req, res) => answer(res, "sub-app")),
  "is helmet": helmet(),
};

function withRest(app) {
  app.get("/later", (req, res) => answer(res, ["later", req.params]));
  app.use((error, _req, res, _next) => answer(res, error.message));
  app.use((_req, res) => answer(res, "nothing"));
}

const comparable = ({ status, text, headers }) => {
  const { date: _, "content-length": _length, "content-type": _type, ...others } = headers;
  return { status, text, headers: others };
};

describe.each(["", "/old"])("beside middleware at %j", (path) => {
  test.each(Object.entries(MIDDLEWARE))("middleware that %s", async (_, middleware) => {
    const onApp = (app) => app.use(noting("first"), middleware).use(path || "/", noting("last"));
    const plain = onApp(express()).get("/ours", (_req, res) => answer(res, "done"));
    withRest(plain);
    const { url } = await serveForTest(get("/ours"), {
      app: express(),
      requestId: false,
      hooks: { onApp, onRoutes: withRest },
    });
    for (const target of ["/ours", "/ours?a=1", "/old", "/later", "/nowhere"]) {
      const [found, expected] = await Promise.all([url, plain].map((server) => supertest(server).get(target)));
      expect(comparable(found), target).toEqual(comparable(expected));
    }
  });
});

test("an error that follows middleware's next() goes on from where the request is", async () => {
  const late = (_req, _res, next) => {
    next();
    setImmediate(next, new Error("late"));
  };
  const onRoutes = (app) => {
    app.use((error, _req, res, _next) => answer(res, `too early: ${error.message}`));
    app.use(() => {});
    withRest(app);
  };
  const { url } = await serveForTest(get("/ours"), { before: [late], hooks: { onRoutes } });
  expect((await supertest(url).get("/nowhere")).body).toBe("late");
});

const EXPOSED = ["X-Request-Id", "Content-Disposition", "Reply-Type", "Retry-After", "ETag"];
const LISTS = [["https://a.example"], ["https://b.example", /\.example$/], [""], []];

test.each(LISTS.flatMap((origin) => [{ origin }, { origin, credentials: true, exposedHeaders: ["Link", "Age"] }]))(
  "cors: %j gives the headers of the cors package",
  async (options) => {
    const exposedHeaders = [...EXPOSED, ...(options.exposedHeaders ?? [])];
    const plain = express().use(cors({ ...options, exposedHeaders }), (_req, res) => res.end());
    const { url } = await serveForTest(get("/"), { cors: options });
    const corsHeaders = ({ headers }) =>
      Object.entries(headers).filter(([name]) => /^(access-control|vary)/.test(name));
    for (const origin of ["https://a.example", "https://b.example", "https://A.example", "null", "", undefined]) {
      for (const method of ["get", "options"]) {
        const send = (server) =>
          supertest(server)
            [method]("/")
            .set(origin === undefined ? {} : { origin });
        expect(corsHeaders(await send(url))).toEqual(corsHeaders(await send(plain)));
      }
    }
  },
);
