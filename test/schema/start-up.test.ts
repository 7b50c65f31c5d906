// What start-up says of schemas, and that it gets through those that refer to each other.
import { compile, ok } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { echo, get, memoryLogger, start } from "../support/app.js";

function warningsOf(...routes) {
  const { logger, lines } = memoryLogger();
  compile({ routes }, { logger });
  return lines.map(({ code, msg }) => `${code} ${msg}`);
}

const upTo = (count) => Array.from({ length: count }, (_, at) => at);

/** Objects that each have a field for each of the others. */
function web(count, fieldsAt, link = (schema) => schema.optional()) {
  const all = upTo(count).map((at) =>
    z.object({
      ...Object.fromEntries(upTo(count).map((to) => [`to${to}`, link(z.lazy(() => all[to]))])),
      ...fieldsAt(at),
    }),
  );
  return all;
}

const layers = (count, around, end) => upTo(count).reduce((inner) => around(inner), end);
const flag = z.boolean().default(true);

describe("schemas with more paths than can be tried", () => {
  test("a default among them is found", () => {
    const [body] = web(30, (at) => (at === 29 ? { flag } : {}));
    expect(warningsOf(echo(body, { method: "PATCH" }))).toEqual([expect.stringContaining("leaves out to29.flag")]);
    expect(warningsOf(echo(web(30, () => ({}))[0], { method: "PATCH" }))).toEqual([]);
  });

  test("a file among them decides what the body accepts", async () => {
    const [body] = web(
      30,
      (at) => (at === 29 ? { file: z.file().optional() } : {}),
      (one) => one,
    );
    const { http } = await start([echo(body)]);
    expect((await http.post("/").send({})).status).toBe(400);
  });

  test("two webs of them are compared in a union", () => {
    const [[short], [long]] = [{}, { more: z.int() }].map((fields) =>
      web(
        30,
        () => fields,
        (one) => z.array(one),
      ),
    );
    expect(warningsOf(get("/", { response: z.union([short, long]) }))).toEqual([
      expect.stringContaining("response, more, "),
    ]);
  });

  test.each([
    ["a chain of 5,000", () => layers(5000, (a) => z.object({ a: a.optional(), n: z.int() }), z.object({ flag }))],
    [
      "60 layers that each use the next twice",
      () => layers(60, (a) => z.object({ a: a.optional(), b: a.optional(), n: z.int() }), z.object({ flag })),
    ],
  ])("%s is served", async (_, make) => {
    const [schema, value] = [make(), { n: 1, a: { n: 2, a: { n: 3 } } }];
    const more = { method: "PATCH", accepts: ["json", "form"], response: schema, handler: ({ body }) => ok(body) };
    const { http, lines } = await start([echo(schema, more)]);
    expect(lines).toMatchObject([{ code: "patch_defaults", msg: expect.stringMatching(/^.{100,500}$/) }]);
    expect((await http.patch("/").send(value)).body).toEqual(value);
    expect((await http.patch("/").send("n=1&a[n]=2&a[a][n]=3")).body).toEqual(value);
    expect((await http.patch("/").send({ n: 1, a: {} })).body.issues).toMatchObject([{ path: ["a", "n"] }]);
  });
});

test("a shadowed member is named by its whole path", () => {
  const source = z.union([z.object({ id: z.int() }), z.object({ id: z.int(), brand: z.string() })]);
  const response = z.object({ data: z.array(z.object({ payment: z.object({ source }).nullable() })) });
  expect(warningsOf(get("/", { response }))).toEqual([
    expect.stringContaining(", data.payment.source.brand may never"),
  ]);
});

describe("a field for one direction", () => {
  const id = z.int().meta({ readOnly: true });
  const User = z.object({ id, name: z.string(), password: z.string().meta({ writeOnly: true }).min(8).optional() });

  test("is warned of in the other, with its path and the fix", () => {
    expect(warningsOf(echo(z.object({ user: User }), { response: z.object({ users: z.array(User) }) }))).toEqual([
      expect.stringMatching(/^one_way_field .*200 response, users\.password is marked writeOnly.*Fix: .*\.omit\(\)/),
      expect.stringMatching(/^one_way_field .*"body", user\.id is marked readOnly/),
    ]);
  });

  test("is not in its own, nor in a path, nor for .readonly()", () => {
    const more = { path: "/:id", params: z.object({ id }), response: User.omit({ password: true }) };
    expect(warningsOf(echo(User.omit({ id: true }).extend({ tags: z.array(z.string()).readonly() }), more))).toEqual(
      [],
    );
  });
});

test("a part from an older copy of zod is warned of once for a route, with its version", () => {
  const old = z.string();
  old._zod.version = { major: 4, minor: 1, patch: 5 };
  expect(warningsOf(echo(z.object({ old }), { response: old }))).toEqual([
    expect.stringMatching(/^unsupported_zod .*"body".*second copy of zod \(4\.1\.5\).*npm ls zod/),
  ]);
});

test.each([z3.string(), undefined, z.string])(
  "a part that is no schema of zod 4 is named as the cause (%#)",
  (part) => {
    expect(() => warningsOf(echo(z.object({ part })))).toThrow(/"body" cannot be read: .*not a schema of zod 4/);
  },
);
