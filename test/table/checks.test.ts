import {
  bearer,
  Conflict,
  compile,
  content,
  DefinitionError,
  defineError,
  fallback,
  guard,
  listRoutes,
  mapError,
  NotFound,
  provider,
  router,
  scope,
  when,
} from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, memoryLogger } from "../support/app.js";

function problemsOf(routes, options) {
  try {
    compile({ routes }, { logger: false, ...options });
    return [];
  } catch (error) {
    expect(error).toBeInstanceOf(DefinitionError);
    return error.problems;
  }
}

const loop = { routes: [] };
loop.routes.push(loop);
const endless = () => z.object({ next: z.lazy(endless) });
const id = z.object({ id: z.int() });

describe("start-up problems", () => {
  test.each([
    ["express4_path", [get("/files/*")], "Write /files/*path"],
    ["express4_path", [get("/users/:id?")], "Write /users{/:id}"],
    ["express4_path", [get("/users/:id(\\d+)")], 'check the value in "params"'],
    ["express4_path", [router({ prefix: "/a/:b+", routes: [get("/")] })], "Write /a/*b"],
    ["invalid_path", [get("users")], "Write /users"],
    ["invalid_path", [get("/a{/b")], "Unexpected end"],
    ["invalid_path", [get("/:a:b")], "Missing text"],
    ["duplicate_route", [get("/u/:id"), get("/U/:name/")], "GET /u/:id"],
    ["duplicate_route", [get("/u"), get("/u{/:id}")], "GET /u"],
    ["duplicate_param", [router({ prefix: "/:id", routes: [get("/:id")] })], '"id" appears twice'],
    ["router_cycle", [loop], "contains itself"],
    ["param_missing_from_schema", [get("/:id/:sub", { params: id })], '"sub"'],
    ["param_not_in_path", [get("/", { params: id })], "Add :id"],
    ["param_not_in_path", [get("/", { guards: [guard({ name: "owner", params: id, run: () => true })] })], "of owner"],
    ["param_schema_mismatch", [get("/a{/:id}", { params: id })], ".optional()"],
    ["param_schema_mismatch", [get("/*id", { params: id })], "z.array(z.string())"],
    ["body_not_allowed", [get("/", { body: id })], "GET route declares a body"],
    ["body_not_acceptable", [echo(z.object({ f: z.file() }), { accepts: ["json"] })], '"multipart"'],
    [
      "one_way_transform",
      [get("/", { response: z.array(z.object({ a: z.string().transform(Number) })) })],
      "z.codec()",
    ],
    [
      "one_way_transform",
      [get("/", { response: content.events({ a: z.preprocess(String, z.string()) }) })],
      'event "a"',
    ],
    ["unsupported_schema", [get("/", { response: z.object({ a: z.set(z.int()) }) })], "z.set()"],
    ["unsupported_schema", [get("/", { query: z.string() })], "takes no object"],
    ["unsupported_schema", [echo(endless())], "refer to itself"],
    ["conflicting_responses", [get("/", { response: id, responses: { 200: id } })], 'Keep only "responses"'],
    ["conflicting_responses", [get("/", { response: id, status: 204 })], "content.none()"],
    [
      "conflicting_responses",
      [get("/", { response: [id, { body: z.string() }] })],
      "two entries with application/json",
    ],
    ["conflicting_responses", [get("/", { responses: { 201: { body: [content.file(), content.stream()] } } })], "201"],
    ["conflicting_responses", [get("/", { response: [id, content.text({ type: "Application/JSON; v=1" })] })], "json"],
    [
      "conflicting_responses",
      [get("/", { response: [{ body: id, as: { "text/html": String } }, content.html()] })],
      "html",
    ],
    ["conflicting_responses", [get("/", { response: [content.none(), {}] })], "no body"],
    [
      "conflicting_responses",
      [get("/", { guards: [provider({ name: "cache", responses: { 200: [id, id] }, run: () => {} })] })],
      "of cache",
    ],
    ["invalid_field", [get("/", { response: [] })], "empty list"],
    ["invalid_field", [get("/", { responses: { 200: [id, undefined] } })], '"responses.200[1]" is undefined'],
    ["invalid_field", [get("/", { response: [[id]] })], '"response[0]" is an array'],
    [
      "conflicting_error_code",
      [get("/", { errors: [NotFound, defineError({ code: "not_found", status: 410 })] })],
      "status 404, not 410",
    ],
    [
      "conflicting_error_code",
      [echo(id, { errors: [defineError({ code: "validation_failed", status: 400, details: id })] })],
      "other details",
    ],
    ["unknown_field", [get("/", { respones: id })], 'Did you mean "response'],
    ["unknown_field", [router({ guard: [], routes: [] })], 'Did you mean "guards"'],
    ["unknown_field", [get("/", { limits: { size: 1 } })], '"limits.size"'],
    ["invalid_field", [get("/", { method: "get" })], "in capitals"],
    ["invalid_field", [get("/", { handler: undefined })], '"handler" is undefined'],
    ["invalid_field", [get("/", { query: { a: z.int() } })], "z.object"],
    ["invalid_field", [get("/", { errors: [NotFound()] })], "without calling it"],
    ["invalid_field", [get("/", { errors: [defineError({ code: "fine", status: 200 })] })], "400 to 599"],
    ["invalid_field", [get("/", { responses: { 404: id } })], 'list failures in "errors"'],
    ["invalid_field", [get("/", { guards: [() => true] })], "guard({ run })"],
    ["invalid_field", [get("/", { guards: [scope().use(bearer(() => true))] })], "is a scope, not a guard"],
    ["invalid_field", [router({ guards: [scope()], routes: [get("/")] })], "the scope's route() or router()"],
    ["invalid_field", [get("/", { guards: [undefined] })], '"guards[0]" is undefined'],
    ["invalid_field", [get("/", { before: [bearer(() => true)] })], 'Move this guard to "guards"'],
    ["invalid_field", [get("/", { middleware: [(_error, _req, _res, _next) => {}] })], "error middleware"],
    ["invalid_field", [get("/", { limits: { body: "lots" } })], '"5mb"'],
    ["invalid_field", [get("/", { timeout: 2 ** 31 })], "whole number"],
    ["invalid_field", { missing: undefined }, "import cycle"],
  ])("%s: %#", (code, routes, words) => {
    const problems = problemsOf(routes);
    expect(problems.map((problem) => problem.code)).toEqual([code]);
    expect(`${problems[0].found} ${problems[0].fix}`).toContain(words);
  });

  test("case 8: one error lists every problem, each with its route, code and fix", () => {
    const routes = [router({ prefix: "/api", routes: [get("/files/*"), get("/b", { body: id })] })];
    expect(() => compile({ routes }, { stirct: true })).toThrowErrorMatchingInlineSnapshot(`
      [DefinitionError: 3 problems found

        options [unknown_field]
          There is no field "stirct".
          Fix: Did you mean "strict"?

        GET /api/files/* [express4_path]
          /files/* is in Express 4's syntax.
          Fix: Write /files/*path

        GET /api/b [body_not_allowed]
          A GET route declares a body.
          Fix: Use "query", or another method.
      ]
    `);
  });

  test("fallback checks its options too", () => {
    expect(() => fallback({ format: "envelope" })).toThrow('"format" is "envelope"');
  });

  test("what is right is not refused", () => {
    const toSet = z.codec(z.array(z.int()), z.set(z.int()), {
      decode: (list) => new Set(list),
      encode: (set) => [...set],
    });
    expect(
      problemsOf([
        router({
          prefix: "/:org",
          routes: [get("/a/:id", { params: id }), get("/b", { params: z.object({ org: z.int() }) })],
        }),
        get("/x/:id", { method: "ALL", body: id.optional(), response: toSet }),
        get("/x/:id", { errors: [NotFound, defineError({ code: "not_found", status: 404, message: "Other words" })] }),
        get("/y{/:id}", { params: z.object({ id: z.int().default(1) }), response: z.void(), status: 204 }),
      ]),
    ).toEqual([]);
  });
});

describe("warnings", () => {
  function warningsOf(routes) {
    const { logger, lines } = memoryLogger();
    compile({ routes }, { logger });
    return lines;
  }

  test("case 13: a PATCH body whose defaults would overwrite stored values", () => {
    const Post = z.object({
      title: z.string(),
      draft: z.boolean().default(true),
      seo: z.object({ index: z.boolean().default(true) }),
    });
    expect(warningsOf([echo(Post.partial(), { method: "PATCH" }), echo(Post, { method: "PUT" })])).toEqual([
      {
        level: "warn",
        code: "patch_defaults",
        route: "PATCH /",
        msg: expect.stringMatching(/draft, seo\.index.*Fix: .*without \.default\(\)/),
      },
    ]);
  });

  test("a parameter in OpenAPI's braces", () => {
    expect(warningsOf([get("/users/{id}"), get("/a{/b}")])).toMatchObject([
      { code: "braces_as_param", msg: expect.stringContaining("Write :id") },
    ]);
  });

  test("a disabled guard, once for all its routes", () => {
    const guards = [
      when(
        false,
        bearer(() => true),
      ),
    ];
    expect(warningsOf([router({ guards, routes: [get("/a"), get("/b")] })])).toMatchObject([
      { code: "disabled_guard", route: "GET /a and 1 more" },
    ]);
  });
});

test("listRoutes gives the flat table", () => {
  const authed = scope().use(bearer(() => true));
  const one = authed.route({
    ...get("/:id"),
    errors: [NotFound],
    guards: [provider({ name: "tx", run: (_, next) => next() })],
  });
  const tree = router({ prefix: "/api", catch: [mapError(RangeError, Conflict)], routes: { one, all: get("/") } });
  expect(listRoutes(tree)).toEqual([
    { method: "GET", path: "/api/:id", guards: ["bearer", "tx"], errors: ["not_found", "unauthorized", "conflict"] },
    { method: "GET", path: "/api", guards: [], errors: ["conflict"] },
  ]);
});
