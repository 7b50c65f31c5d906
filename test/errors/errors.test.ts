import createError from "http-errors";
import {
  BadGateway,
  Conflict,
  defineError,
  envelope,
  Forbidden,
  fail,
  Gone,
  HttpError,
  mapError,
  NotFound,
  ok,
  operation,
  reply,
  router,
  TooManyRequests,
  unwrap,
} from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start, throwing } from "../support/app.js";

const UserNotFound = defineError({
  code: "user_not_found",
  status: 404,
  message: "No such user",
  details: z.object({ id: z.int() }),
});
const failing = (error, more) => get("/", { handler: () => fail(error), ...more });

describe("kinds", () => {
  test("an error is a plain value without a stack", () => {
    const error = UserNotFound({ details: { id: 1 } });
    expect(error).not.toBeInstanceOf(Error);
    expect(error).toMatchObject({ code: "user_not_found", status: 404, message: "No such user", details: { id: 1 } });
    expect([UserNotFound.is(error), NotFound.is(error), UserNotFound.is(null)]).toEqual([true, false, false]);
  });

  test("is answered as problem details, with its details stripped and its cause only logged", async () => {
    const error = UserNotFound({ details: { id: 7, email: "hidden" }, cause: new Error("row missing") });
    const { http, lines } = await start([failing(error)]);
    const response = await http.get("/?q=1").expect(404).expect("Content-Type", "application/problem+json");
    expect(response.body).toEqual({
      type: "about:blank",
      title: "Not Found",
      status: 404,
      detail: "No such user",
      instance: "/",
      code: "user_not_found",
      requestId: response.headers["x-request-id"],
      details: { id: 7 },
    });
    expect(JSON.stringify(lines)).toContain("row missing");
  });

  test("a message given alone is not lost", () => {
    expect(NotFound("No such book").message).toBe("No such book");
  });

  test("takes a message and headers", async () => {
    const { http } = await start([failing(TooManyRequests({ message: "Wait", headers: { "Retry-After": 30 } }))]);
    const { body, headers } = await http.get("/").expect(429);
    expect([body.code, body.detail, headers["retry-after"]]).toEqual(["too_many_requests", "Wait", "30"]);
  });

  test("details that do not fit are a fault, and undeclared details are not sent", async () => {
    const { http, faults } = await start([
      failing(UserNotFound({ details: { id: "7" } })),
      failing(Gone({ details: "secret" }), { path: "/b" }),
    ]);
    await http.get("/").expect(500);
    expect(faults()[0].err.message).toContain('The "details" of "user_not_found" does not fit');
    expect((await http.get("/b").expect(410)).text).not.toContain("secret");
  });

  test.each([
    ["thrown", throwing(Conflict())],
    ["unwrapped", () => unwrap(fail(Conflict()))],
    ["unwrapped within an operation", operation(() => unwrap(fail(Conflict())))],
  ])("keeps its meaning when %s", async (_how, handler) => {
    const { http } = await start([get("/", { handler })]);
    expect((await http.get("/").expect(409)).body.code).toBe("conflict");
  });
});

describe("mapping", () => {
  class Taken extends Error {}

  test("goes from the route outwards", async () => {
    const handler = throwing(new Taken("SQL text"));
    const { http } = await start(
      [
        router({
          catch: [mapError(Taken, Gone)],
          routes: [get("/route", { handler, catch: [mapError(Taken, Conflict)] }), get("/router", { handler })],
        }),
        get("/app", { handler }),
      ],
      { catch: [mapError(Taken, Forbidden)] },
    );
    expect((await http.get("/route").expect(409)).text).not.toContain("SQL");
    await http.get("/router").expect(410);
    await http.get("/app").expect(403);
  });

  test("a predicate matches plain values, and toOptions fills in the error", async () => {
    const rule = mapError(
      (value) => value?.kind === "missing",
      UserNotFound,
      ({ id }) => ({ details: { id } }),
    );
    const { http } = await start([failing({ kind: "missing", id: 3 }, { catch: [rule] })]);
    expect((await http.get("/").expect(404)).body.details).toEqual({ id: 3 });
  });

  test("a class need not extend Error, and an old-style constructor is a class too", async () => {
    class Plain {}
    function Legacy() {}
    Legacy.prototype = Object.create(Error.prototype);
    const { http } = await start([failing(new Plain()), failing(new Legacy(), { path: "/b" })], {
      catch: [mapError(Plain, Gone), mapError(Legacy, Conflict)],
    });
    expect([(await http.get("/")).status, (await http.get("/b")).status]).toEqual([410, 409]);
  });

  test("an error mapped to a 5xx is logged with its own stack", async () => {
    const { http, faults } = await start([failing(new Taken("upstream"), { catch: [mapError(Taken, BadGateway)] })]);
    await http.get("/").expect(502);
    expect(faults()).toMatchObject([{ status: 502, err: { message: "upstream" } }]);
  });
});

describe("errors with a status", () => {
  class Teapot extends HttpError {
    constructor() {
      super(418, "Short and stout", { headers: { "X-Pot": "yes" } });
    }
  }

  test.each([
    [new HttpError(409, "Taken"), 409, "conflict", "Taken"],
    [new Teapot(), 418, "im_a_teapot", "Short and stout"],
    [new HttpError(402, "Pay", { code: "no_credit" }), 402, "no_credit", "Pay"],
    [createError(403, "Not yours"), 403, "forbidden", "Not yours"],
    [createError(503, "password=hunter2"), 503, "service_unavailable", "Service Unavailable"],
    [
      Object.assign(new Error("upstream"), { status: 404, statusCode: 404 }),
      500,
      "internal_server_error",
      "Internal server error",
    ],
    [new SyntaxError("Unexpected token"), 500, "internal_server_error", "Internal server error"],
  ])("%s is answered with %i", async (error, status, code, detail) => {
    const { http } = await start([get("/", { handler: throwing(error) })]);
    expect((await http.get("/").expect(status)).body).toMatchObject({ status, code, detail });
  });

  test("HttpError takes only error statuses", () => {
    expect(() => new HttpError(200)).toThrow("from 400 to 599");
  });
});

describe("faults", () => {
  test("reveal nothing, are logged once with stack and request id, and reach onError", async () => {
    const error = new Error("secret detail");
    const seen = [];
    const { http, faults } = await start([get("/:id", { handler: throwing(error) })], {
      onError: (...args) => seen.push(args),
    });
    const { text, body } = await http.get("/7").expect(500);
    expect(text).not.toContain("secret");
    expect(faults()).toMatchObject([
      { requestId: body.requestId, route: "/:id", err: { stack: expect.stringContaining("errors.test.ts") } },
    ]);
    expect(seen).toMatchObject([
      [error, { method: "GET", path: "/7", route: "/:id", requestId: body.requestId, status: 500 }],
    ]);
  });

  test("a client's mistake is neither logged nor tracked", async () => {
    const seen = [];
    const { http, faults } = await start([failing(NotFound())], { onError: (error) => seen.push(error) });
    await http.get("/").expect(404);
    expect([faults(), seen]).toEqual([[], []]);
  });

  test("exposeErrors reveals them", async () => {
    const { http } = await start([failing(new Error("the cause"))], { exposeErrors: true });
    expect((await http.get("/")).body).toMatchObject({
      detail: "the cause",
      details: { stack: expect.stringContaining("at ") },
    });
  });

  test.each([[undefined], [{ id: 1 }], ["text"]])("a handler that returns %j is told what to return", async (value) => {
    const { http, faults } = await start([get("/", { handler: () => value })]);
    await http.get("/").expect(500);
    expect(faults()[0].err.message).toContain("has to return ok(), fail() or a reply");
  });
});

describe("forwardErrors", () => {
  test("hands kinds, invalid input and faults to the app's error middleware", async () => {
    const fault = new Error("boom");
    const seen = [];
    const { http, faults } = await start(
      [failing(UserNotFound({ details: { id: 1, x: 2 } })), failing(fault, { path: "/b" }), echo(z.int())],
      {
        forwardErrors: true,
        onRoutes: (app) =>
          app.use((error, _req, res, _next) => {
            seen.push(error);
            res.status(error.status ?? 599).end();
          }),
      },
    );
    await http.get("/").expect(404);
    await http.get("/b").expect(599);
    await http.post("/").send({}).expect(400);
    expect(seen[0]).toBeInstanceOf(Error);
    expect([seen[0].code, seen[0].details]).toEqual(["user_not_found", { id: 1 }]);
    expect(seen[1]).toBe(fault);
    expect(seen[2].issues).toMatchObject([{ in: "body" }]);
    expect(faults()).toEqual([]);
  });

  test("the fallback gives a forwarded failure the answer it would have had", async () => {
    const seen = [];
    const { http, faults } = await start(
      [failing(UserNotFound({ details: { id: 1 } })), failing(new Error("boom"), { path: "/b" })],
      {
        forwardErrors: true,
        onError: (error) => seen.push(error),
      },
    );
    expect((await http.get("/").expect(404)).body).toMatchObject({ code: "user_not_found", details: { id: 1 } });
    await http.get("/b").expect(500);
    expect([faults().length, seen.length]).toEqual([1, 1]);
  });
});

describe("formats", () => {
  test("envelope wraps successes and failures", async () => {
    const { http } = await start(
      [
        get("/plain", { handler: () => ok({ id: 1 }) }),
        get("/paged", { handler: () => reply.json([], { meta: { page: 2 }, message: "Found" }) }),
        get("/empty", { handler: () => ok() }),
        failing(UserNotFound({ details: { id: 1 } })),
      ],
      { format: envelope, requestId: false },
    );
    expect((await http.get("/plain")).body).toEqual({
      success: true,
      code: 200,
      message: "OK",
      data: { id: 1 },
      meta: null,
      error: null,
    });
    expect((await http.get("/paged")).body).toMatchObject({ message: "Found", data: [], meta: { page: 2 } });
    await http.get("/empty").expect(204, "");
    expect(
      (
        await http
          .get("/")
          .expect(404)
          .expect("Content-Type", /^application\/json/)
      ).body,
    ).toEqual({
      success: false,
      code: 404,
      message: "No such user",
      data: null,
      meta: null,
      error: { code: "user_not_found", details: { id: 1 } },
    });
    expect((await http.get("/nowhere").expect(404)).body.error.code).toBe("not_found");
  });

  test("a custom format changes bodies and statuses", async () => {
    const format = {
      error: {
        status: ({ code, status }) => (code === "validation_failed" ? 422 : status),
        schema: z.object({ errors: z.array(z.string()), status: z.int() }),
        body: ({ issues, message, status }) => ({
          status,
          errors: issues?.map(({ path }) => path.join(".")) ?? [message],
        }),
      },
    };
    const { http } = await start([echo(z.object({ name: z.string() }))], { format });
    expect((await http.post("/").send({}).expect(422)).body).toEqual({ status: 422, errors: ["name"] });
    expect((await http.get("/").expect(405)).body.errors).toEqual(["/ does not take GET"]);
  });
});
