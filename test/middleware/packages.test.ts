import compression from "compression";
import cookieParser from "cookie-parser";
import cors from "cors";
import express from "express";
import { rateLimit } from "express-rate-limit";
import expressSession from "express-session";
import helmet from "helmet";
import morgan from "morgan";
import { Passport } from "passport";
import { Strategy as LocalStrategy } from "passport-local";
import { bearer, Conflict, fail, guard, ok, reply, router } from "routeform";
import supertest from "supertest";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start, throwing } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

const placements = {
  "on the app": (middleware, routes) => start(routes, { onApp: (app) => app.use(middleware) }),
  "on a router": (middleware, routes) => start(router({ before: [middleware], routes })),
};

describe.each(Object.entries(placements))("%s", (_where, using) => {
  test("cors, with a preflight on a guarded route", async () => {
    const Origin = "https://app.example";
    const { http } = await using(cors({ origin: Origin }), [echo(z.int(), { guards: [bearer(() => false)] })]);
    const { headers } = await http
      .options("/")
      .set({ Origin, "Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization" })
      .expect(204);
    expect(headers).toMatchObject({
      "access-control-allow-origin": Origin,
      "access-control-allow-headers": "authorization",
    });
    await http.post("/").set({ Origin }).expect(401).expect("Access-Control-Allow-Origin", Origin);
  });

  test("helmet, on successes and faults", async () => {
    const { http } = await using(helmet(), [get("/"), get("/fault", { handler: throwing(new Error("x")) })]);
    for (const path of ["/", "/fault"])
      expect((await http.get(path)).headers["content-security-policy"]).toContain("default-src");
  });

  test("compression, of JSON and of a long stream", async () => {
    const data = "é".repeat(5000);
    const chunks = Array(300).fill("x".repeat(20_000));
    const { http } = await using(compression(), [
      get("/", { handler: () => ok(data) }),
      get("/stream", { handler: () => reply.stream(chunks, { type: "txt" }) }),
    ]);
    expect((await http.get("/").expect("Content-Encoding", "gzip")).body).toBe(data);
    expect((await http.get("/stream").expect("Content-Encoding", "gzip")).text).toHaveLength(6_000_000);
  });

  test("cookie-parser, with signed cookies", async () => {
    const { url } = await using(cookieParser("key"), [
      get("/set", { handler: () => reply.noContent({ cookies: { who: { value: "ann", signed: true }, n: "1" } }) }),
      get("/", {
        cookies: z.object({ n: z.int() }),
        handler: ({ req, cookies }) => ok([req.signedCookies.who, cookies.n]),
      }),
    ]);
    const agent = supertest.agent(url);
    await agent.get("/set");
    expect((await agent.get("/")).body).toEqual(["ann", 1]);
  });

  test("express-session and passport", async () => {
    const passport = new Passport().use(
      new LocalStrategy((name, password, done) => done(null, password === "right" && { name })),
    );
    passport.serializeUser((user, done) => done(null, user.name));
    passport.deserializeUser((name, done) => done(null, { name }));
    const loggedIn = guard({ run: ({ req }) => req.isAuthenticated() && ok({ me: req.user }) });
    const { url } = await using(
      [expressSession({ secret: "key", resave: false, saveUninitialized: false }), passport.session()],
      [
        echo(z.object({ username: z.string() }), { middleware: [express.json(), passport.authenticate("local")] }),
        get("/me", { guards: [loggedIn], handler: ({ ctx }) => ok(ctx.me) }),
      ],
    );
    const agent = supertest.agent(url);
    await agent.post("/").send({ username: "ann", password: "wrong" }).expect(401);
    await agent.get("/me").expect(401);
    await agent
      .post("/")
      .send({ username: "ann", password: "right" })
      .expect(200, { body: { username: "ann" } });
    expect((await agent.get("/me")).body).toEqual({ name: "ann" });
  });

  test("express-rate-limit", async () => {
    const { http } = await using(rateLimit({ limit: 1 }), [get("/")]);
    await http.get("/").expect(200).expect("X-RateLimit-Remaining", "0");
    expect((await http.get("/").expect(429)).headers["retry-after"]).toBeDefined();
  });

  test("morgan sees the status, the length and the route's template", async () => {
    const lines = [];
    const format = (tokens, req, res) =>
      [tokens.status(req, res), tokens.res(req, res, "content-length"), req.route.path].join(" ");
    await (
      await using(morgan(format, { stream: { write: (line) => lines.push(line) } }), [get("/users/:id")])
    ).http.get("/users/7");
    await expect.poll(() => lines).toEqual(["200 6 /users/:id\n"]);
  });

  test("express.static", async () => {
    const { http } = await using(express.static(tempFolder({ "a.txt": "static" })), [get("/:file")]);
    expect([(await http.get("/a.txt")).text, (await http.get("/b.txt")).body]).toEqual(["static", "done"]);
  });
});

test("a user's own error middleware gets the failures", async () => {
  const { http } = await start([get("/", { handler: () => fail(Conflict()) })], {
    forwardErrors: true,
    onRoutes: (app) =>
      app.use((error, req, res, _next) => res.status(error.status).json({ mine: error.code, url: req.originalUrl })),
  });
  expect((await http.get("/?a=1").expect(409)).body).toEqual({ mine: "conflict", url: "/?a=1" });
});

test("Express's req and res helpers, extensions and settings work", async () => {
  const onApp = (app) => {
    app.set("trust proxy", true).set("query parser", "extended").set("json spaces", 1).enable("x-powered-by");
    app.request.greeting = () => "hello";
  };
  const handler = ({ req, res }) => {
    res.locals.seen = [
      req.ip,
      req.protocol,
      req.path,
      req.query,
      req.accepts("json"),
      req.greeting(),
      req.res === res,
      req.originalUrl,
      req.baseUrl,
    ];
    return reply.manual(() => res.status(201).json(res.locals.seen));
  };
  const { http } = await start([get("/a", { handler })], { onApp });
  const { body, text } = await http
    .get("/a?b[c]=1")
    .set({ "X-Forwarded-For": "192.0.2.1", "X-Forwarded-Proto": "https" })
    .expect(201)
    .expect("X-Powered-By", "Express");
  expect(body).toEqual(["192.0.2.1", "https", "/a", { b: { c: "1" } }, "json", "hello", true, "/a?b[c]=1", ""]);
  expect(text).toContain('\n "https"');
});
