import express from "express";
import { compile, fallback, guard, ok, route, router } from "routeform";
import supertest from "supertest";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, listen, start, throwing } from "../support/app.js";
import { rawRequest } from "../support/socket.js";

const named = (path, method = "GET") => route({ method, path, handler: ({ params }) => ok({ path, method, params }) });

describe("matching", () => {
  const paths = ["/f/*rest", "/f/:id", "/f/:name.:ext", "/f/:name.json", "/f/new", "/f/*rest/edit"];

  test.each([paths, paths.toReversed()].map((order) => [order]))(
    "the most specific route wins, in the order %j",
    async (order) => {
      const { http } = await start(order.map((path) => named(path)));
      const winners = [];
      for (const path of ["new", "a.json", "a.txt", "a", "a/b/edit", "a/b"])
        winners.push((await http.get(`/f/${path}`)).body.path);
      expect(winners).toEqual(["/f/new", "/f/:name.json", "/f/:name.:ext", "/f/:id", "/f/*rest/edit", "/f/*rest"]);
    },
  );

  test("a dead end in a static branch, or another method there, falls back to a parameter", async () => {
    const { http } = await start([named("/u/me"), named("/u/:id/posts"), named("/u/:id", "DELETE")]);
    expect((await http.get("/u/me/posts")).body.params).toEqual({ id: "me" });
    expect((await http.delete("/u/me")).body.params).toEqual({ id: "me" });
  });

  test("wildcards are lists, optional parameters may be missing, and values are decoded once", async () => {
    const { http } = await start([named("/files/*rest"), named("/page{/:n}"), named("/café/:x")]);
    expect((await http.get("/files/a%2Fb/%2520")).body.params).toEqual({ rest: ["a/b", "%20"] });
    expect((await http.get("/page")).body.params).toEqual({});
    expect((await http.get("/page/2")).body.params).toEqual({ n: "2" });
    expect((await http.get("/caf%C3%A9/%E6%97%A5")).body.params).toEqual({ x: "日" });
  });

  test("case and a trailing slash are ignored unless the options say otherwise", async () => {
    const loose = await start([named("/Users/:id")]);
    expect((await loose.http.get("/uSERS/Ab/")).body.params).toEqual({ id: "Ab" });
    const exact = await start([named("/Users"), named("/users/")], { caseSensitive: true, strict: true });
    await exact.http.get("/Users").expect(200);
    await exact.http.get("/users").expect(404);
    await exact.http.get("/Users/").expect(404);
  });

  test("HEAD runs GET, and a named method beats ALL", async () => {
    const { http } = await start([named("/", "ALL"), named("/"), named("/dav", "PROPFIND")]);
    const [full, bare] = [await http.get("/"), await http.head("/")];
    expect([full.body.method, bare.headers["content-length"], bare.text]).toEqual([
      "GET",
      full.headers["content-length"],
      undefined,
    ]);
    expect((await http.put("/")).body.method).toBe("ALL");
    await http.propfind("/dav").expect(200);
  });

  test.each([[undefined], [z.object({ id: z.string() })]])(
    "case 6: /users/%%F0 is a 400 in the usual format",
    async (params) => {
      const { http } = await start([get("/users/:id", { params })]);
      expect((await http.get("/users/%F0").expect(400)).body).toMatchObject({
        code: "validation_failed",
        issues: [{ in: "params", path: ["id"], message: expect.stringContaining("percent-encoded") }],
      });
    },
  );

  test("a whole URL and a fragment in the request line are read as Express reads them", async () => {
    const { port } = await start([get("/a", { query: z.object({ n: z.int() }), handler: ({ query }) => ok(query) })]);
    expect((await rawRequest(port, "GET http://localhost/a?n=1")).body).toEqual({ n: 1 });
    expect((await rawRequest(port, "GET /a?n=2#top")).body).toEqual({ n: 2 });
    expect((await rawRequest(port, "OPTIONS *")).status).toBe(404);
  });
});

describe("routers", () => {
  test("nest, take parameters in a prefix, and may be mounted under several parents", async () => {
    const params = z.strictObject({ org: z.int(), id: z.int() });
    const members = router({
      prefix: "/members/",
      routes: { one: get("/:id", { params, handler: (input) => ok(input.params) }), all: named("/") },
    });
    const { http } = await start([
      router({ prefix: "/v1/:org", routes: [members] }),
      router({ prefix: "/:region/v2/:org", routes: [members] }),
    ]);
    expect((await http.get("/v1/1/members/2")).body).toEqual({ org: 1, id: 2 });
    expect((await http.get("/eu/v2/3/members/4")).body).toEqual({ org: 3, id: 4 });
    expect((await http.get("/v1/1/members")).body.params).toEqual({ org: "1" });
  });

  test("a route is a plain object that can be read, spread, or written bare", async () => {
    const original = named("/a");
    expect(Object.getPrototypeOf(original)).toBe(Object.prototype);
    const { http } = await start([
      { ...original, path: "/b" },
      { method: "GET", path: "/c", handler: () => ok(1) },
    ]);
    expect([(await http.get("/b")).status, (await http.get("/c")).body]).toEqual([200, 1]);
  });

  test("compile gives a real router that mounts anywhere, any number of times, and takes more routes", async () => {
    const handler = ({ req }) => ok({ baseUrl: req.baseUrl, route: req.route.path, params: req.params });
    const compiled = compile(router({ prefix: "/users", routes: [get("/:id", { handler })] }));
    expect(compiled).toBeInstanceOf(express.Router);
    const http = supertest((await listen(express().use("/v1", compiled).use("/t/:tenant", compiled))).url);
    const expectBoth = async () => {
      expect((await http.get("/v1/users/1")).body).toEqual({
        baseUrl: "/v1",
        route: "/users/:id",
        params: { id: "1" },
      });
      expect((await http.get("/t/x/users/1")).body).toEqual({
        baseUrl: "/t/x",
        route: "/users/:id",
        params: { tenant: "x", id: "1" },
      });
    };
    await expectBoth();
    compiled.get("/plain", (_req, res) => res.send("plain"));
    await expectBoth();
    await http.get("/v1/plain").expect("plain");
  });

  test("what no route matches falls through with its body unread", async () => {
    const { http } = await start([echo(z.object({}), { path: "/new" }), get("/old")], {
      onRoutes: (app) => app.post("/old", express.text(), (req, res) => res.send(req.body)),
    });
    expect((await http.post("/old").type("text").send("as it was")).text).toBe("as it was");
  });
});

describe("fallback", () => {
  test("case 9: another method is a 405 with Allow, and OPTIONS lists the same", async () => {
    const { http } = await start([named("/a"), named("/:x", "DELETE")]);
    const { headers, body } = await http.post("/a").expect(405);
    expect([headers.allow, body.code]).toEqual(["DELETE, GET, HEAD, OPTIONS", "method_not_allowed"]);
    await http.options("/a").expect(204).expect("Allow", headers.allow);
  });

  test("gathers the methods of several compiled routers", async () => {
    const app = express()
      .use(compile(named("/a")))
      .use(compile(named("/a", "PUT")))
      .use(fallback());
    expect((await supertest((await listen(app)).url).post("/a")).headers.allow).toBe("GET, HEAD, OPTIONS, PUT");
  });

  test("answers 404 without repeating the query", async () => {
    const { http } = await start([named("/a")]);
    const { body, text } = await http.get("/b?token=hunter").expect(404);
    expect(body).toMatchObject({ code: "not_found", instance: "/b", requestId: expect.any(String) });
    expect(text).not.toContain("hunter");
  });

  test("notFound replaces the 404 and only that", async () => {
    const notFound = (req, res, next) => (req.path.startsWith("/api") ? next() : res.redirect("/"));
    const { http } = await start([named("/a")], { notFound });
    expect((await http.get("/b").expect(302)).headers.location).toBe("/");
    await http.get("/api/b").expect(404);
    await http.post("/a").expect(405);
  });

  test("answers the errors of plain Express middleware and routes", async () => {
    const { http, faults } = await start([], {
      onRoutes: (app) =>
        app
          .post("/json", express.json())
          .get("/boom", throwing(new Error("hidden")))
          .get("/p/:id", () => {}),
    });
    expect((await http.post("/json").type("json").send("{").expect(400)).body.code).toBe("malformed_body");
    await http.get("/p/%F0").expect(400);
    expect((await http.get("/boom").expect(500)).text).not.toContain("hidden");
    expect(faults()).toHaveLength(1);
  });
});

describe("a CORS preflight", () => {
  const mark = (name) => (_req, res, next) => {
    res.append("X-Ran", name);
    next();
  };
  const preflight = (http, method) =>
    http.options("/").set("Origin", "https://a.example").set("Access-Control-Request-Method", method);
  const guards = [guard({ run: throwing(new Error("a guard ran")) })];

  test("runs the `before` middleware of the route that it asks about, and nothing else", async () => {
    const { http } = await start([
      get("/", { before: [mark("get")], guards }),
      echo(z.int(), { before: [mark("post")], middleware: [mark("late")], guards }),
    ]);
    expect((await preflight(http, "POST").expect(204)).headers["x-ran"]).toBe("post");
  });

  test("never reaches the handler of a guarded ALL route", async () => {
    const { http } = await start([get("/", { method: "ALL", before: [mark("all")], guards })]);
    expect((await preflight(http, "PUT").expect(204)).headers["x-ran"]).toBe("all");
  });

  test("is answered by an OPTIONS route without guards", async () => {
    const { http } = await start([get("/", { guards }), named("/", "OPTIONS")]);
    expect((await preflight(http, "GET").expect(200)).body.method).toBe("OPTIONS");
  });
});

describe("request ids", () => {
  const routes = [get("/", { handler: ({ requestId }) => ok(requestId) })];

  test("a sane incoming one is kept, and any other is replaced by a UUID", async () => {
    const { http } = await start(routes);
    await http.get("/").set("X-Request-Id", "abc-1").expect("X-Request-Id", "abc-1").expect('"abc-1"');
    for (const id of ["", "a b", "<script>", "x".repeat(129)]) {
      const { body, headers } = await http.get("/").set("X-Request-Id", id);
      expect(body).toMatch(/^[\da-f]{8}-[\da-f-]{27}$/);
      expect(headers["x-request-id"]).toBe(body);
    }
  });

  test("come from a function, or are switched off", async () => {
    const own = await start(routes, { requestId: (req) => `r-${req.get("x-n")}` });
    expect((await own.http.get("/").set("x-n", "5")).body).toBe("r-5");
    const none = await start(routes, { requestId: false });
    expect((await none.http.get("/")).headers["x-request-id"]).toBeUndefined();
  });
});
