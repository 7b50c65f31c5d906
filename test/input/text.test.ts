// Params, query, headers and cookies.
import { ok } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { random } from "../differential/random.js";
import { echo, get, start } from "../support/app.js";
import { rawRequest } from "../support/socket.js";

/** Gives what the handler saw, or the issues. */
async function read(schema, search, more) {
  let seen: unknown;
  const handler = ({ query }) => {
    seen = query;
    return ok();
  };
  const { port } = await start([get("/", { query: schema, handler, ...more })]);
  const { status, body } = await rawRequest(port, `GET /?${search}`);
  return { status, seen, body };
}

const Shape = z.discriminatedUnion("v", [
  z.object({ v: z.literal(1), n: z.int() }),
  z.object({ v: z.literal(2), n: z.string() }),
]);
const Tree = z.object({
  n: z.int(),
  get next() {
    return Tree.optional();
  },
});

describe("a query value", () => {
  test.each([
    [z.boolean(), "a=false", false],
    [z.boolean(), "a=ON", true],
    [z.boolean(), "a=0", false],
    [z.boolean(), "a=Yes", true],
    [z.int(), "a=-12", -12],
    [z.number(), "a=.5", 0.5],
    [z.number(), "a=1e-7", 1e-7],
    [z.number(), "a=0.10000000000000001", 0.1],
    [z.bigint(), "a=9007199254740993", 9007199254740993n],
    [z.string(), "a=007", "007"],
    [z.string(), "a=", ""],
    [z.string(), "a", ""],
    [z.string(), "a=x+y%2B%E6%97%A5=100%", "x y+日=100%"],
    [z.string().nullable(), "a=null", "null"],
    [z.int().nullable(), "a=null", null],
    [z.int().optional(), "a=", undefined],
    [z.int().default(20), "a=", 20],
    [z.enum(["x"]).optional(), "a=", undefined],
    [z.int().catch(1), "a=junk", 1],
    [z.date(), "a=2024-02-29", new Date("2024-02-29T00:00:00Z")],
    [z.date(), "a=2024-01-31T10:30%2B01:00", new Date("2024-01-31T09:30:00Z")],
    [z.date(), "a=2024-01-31T09:30:00.123456Z", new Date("2024-01-31T09:30:00.123Z")],
    [z.literal(5), "a=5", 5],
    [z.enum({ Low: 1, High: 2 }), "a=2", 2],
    [z.union([z.int(), z.literal("all")]), "a=all", "all"],
    [z.union([z.int(), z.literal("all")]), "a=3", 3],
    [z.union([z.int().min(10), z.string()]), "a=5", "5"],
    [z.union([z.string(), z.int()]), "a=5", "5"],
    [z.int().transform((n) => n * 2), "a=4", 8],
    [z.int().pipe(z.number().max(9)), "a=4", 4],
    [z.string().pipe(z.coerce.number()), "a=4", 4],
    [z.preprocess((text) => text.length, z.int()), "a=123", 3],
    [z.stringbool(), "a=enabled", true],
    [z.coerce.boolean(), "a=false", false],
    [z.coerce.number().optional(), "a=", undefined],
    [z.array(z.string()), "a=x", ["x"]],
    [z.array(z.string()), "a=x,y&a=z", ["x,y", "z"]],
    [z.array(z.string()), "a[]=", [""]],
    [z.array(z.string()), "a[]", []],
    [z.array(z.string()).default(["d"]), "a=", ["d"]],
    [z.array(z.int()), "a=1,2&a=3", [1, 2, 3]],
    [z.array(z.int()), "a%5B%5D=1&a[]=2", [1, 2]],
    [z.array(z.int()), "a[1]=2&a[0]=1", [1, 2]],
    [z.array(z.enum(["x", "y"])), "a=x,y", ["x", "y"]],
    [z.array(z.array(z.int())), "a[0]=1,2&a[1][]=3", [[1, 2], [3]]],
    [z.tuple([z.int(), z.boolean()]), "a=1,no", [1, false]],
    [z.object({ min: z.int(), max: z.int().optional() }), "a[min]=1&a[max]=", { min: 1 }],
    [z.array(z.object({ id: z.int() })), "a[0][id]=1&a[1][id]=2", [{ id: 1 }, { id: 2 }]],
    [z.record(z.string(), z.int()), "a[x]=1&a[constructor]=2", { x: 1, constructor: 2 }],
    [z.object({ x: z.int() }).and(z.object({ y: z.date() })), "a[x]=1&a[y]=1970-01-01", { x: 1, y: new Date(0) }],
    [z.object({ toString: z.string().optional(), x: z.int() }), "a[x]=1", { x: 1 }],
    [z.preprocess((value) => value, z.object({ n: z.int() })), "a[n]=1", { n: 1 }],
    [z.object({ n: z.int() }).and(z.looseObject({})), "a[n]=1&a[x]=2", { n: 1, x: "2" }],
    [z.record(z.string(), z.unknown()).and(z.object({ n: z.array(z.int()) })), "a[n]=1", { n: [1] }],
    [
      z
        .object({ n: z.int() })
        .and(z.looseObject({ x: z.int() }))
        .and(z.looseObject({ y: z.int() })),
      "a[n]=1&a[x]=2&a[y]=3",
      { n: 1, x: 2, y: 3 },
    ],
    [z.stringbool().optional(), "a=", undefined],
    [
      z.discriminatedUnion("v", [z.object({ v: z.literal("x").default("x") }), z.object({ v: z.literal("y") })]),
      "a[v]=",
      { v: "x" },
    ],
    [Shape, "a[v]=1&a[n]=7", { v: 1, n: 7 }],
    [Shape, "a[v]=2&a[n]=7", { v: 2, n: "7" }],
    [Shape.refine(async () => true), "a[v]=1&a[n]=7", { v: 1, n: 7 }],
    [z.object({ b: z.int().optional() }), "a[]", {}],
    [Tree, "a[n]=1&a[next][n]=2", { n: 1, next: { n: 2 } }],
  ])("%#: is read", async (schema, search, expected) => {
    const { seen, body } = await read(z.object({ a: schema }), search);
    expect(body).toBe("");
    expect(seen.a).toEqual(expected);
  });

  test.each([
    [z.boolean(), "a=banana", "true/false"],
    [z.coerce.boolean(), "a=banana", "true/false"],
    [z.int(), "a=", "received undefined"],
    [z.coerce.number(), "a=", "received undefined"],
    [z.int(), "a=1.5", "int"],
    [z.int(), "a=1.0000000000000000001", "decimal"],
    [z.number(), "a=9007199254740993", "decimal"],
    ...["0x10", "1_000", "Infinity", "NaN", "1,5", "1e999", "1e-999", "१"].map((text) => [
      z.number(),
      `a=${encodeURI(text).replace("%25", "%")}`,
      "decimal",
    ]),
    ...["2023-02-29", "2024-13-01", "01/02/2024", "2024-01-31T09:30", "2024-01-31T24:00Z", "1700000000", "2024"].map(
      (text) => [z.date(), `a=${text}`, "ISO 8601"],
    ),
    [z.coerce.date(), "a=May+5", "ISO 8601"],
    [z.date(), "a=2024-01-31T10:30+01:00", "write %2B"],
    [z.string(), "a=x&a=y", "repeated"],
    [z.int(), "a[]=1", "single value"],
    [z.string(), "a=%FF", "percent-encoded UTF-8"],
    [z.array(z.int()), "a[0]=1&a[2]=3", "without gaps"],
    [z.array(z.int()), "a[4294967294]=1", "without gaps"],
    [z.array(z.int()), "a=1,,2", "decimal"],
    [z.array(z.array(z.int())), "a[][]=1", "number the items"],
    [z.object({ b: z.int() }), "a=1", "name[key]=value"],
    [z.unknown(), "a=1&a[b]=2", "both as a value and with brackets"],
    [z.record(z.string(), z.unknown()), "a[__proto__][x]=1", "__proto__"],
    [z.union([z.int(), z.literal("all")]), "a=some", "none of the alternatives (Expected a decimal"],
    [z.object({ n: z.int() }).and(z.record(z.string(), z.string())), "a[n]=1", "read this value differently"],
    [
      z
        .looseObject({})
        .refine(({ n }) => !n, "No n")
        .and(z.object({ n: z.string() })),
      "a[n]=1",
      "No n",
    ],
    [z.int("Give a count"), "a=x", "Give a count"],
  ])("%#: is refused, with the cause", async (schema, search, words) => {
    const { status, body } = await read(z.object({ a: schema }), search);
    expect(status).toBe(400);
    expect(body.issues).toEqual([
      {
        in: "query",
        path: expect.arrayContaining(["a"]),
        code: expect.any(String),
        message: expect.stringContaining(words),
      },
    ]);
  });
});

describe("a query", () => {
  test("case 4: gets its defaults, and what the schema does not name cannot spoil it", async () => {
    const schema = z.object({ page: z.int(), size: z.int().default(20) });
    expect((await read(schema, "page=2&utm=%FF&x=1&x[y]=2&__proto__[a]=1")).seen).toEqual({ page: 2, size: 20 });
  });

  test("may have a key with brackets in its name", async () => {
    expect((await read(z.object({ "page[size]": z.int() }), "page[size]=5")).seen).toEqual({ "page[size]": 5 });
  });

  test("under a strict schema names each unknown key", async () => {
    expect((await read(z.strictObject({}), "x=1&y=2")).body.issues.map(({ path }) => path)).toEqual([["x"], ["y"]]);
  });

  test("past a limit is refused rather than cut, and the limit can be raised", async () => {
    const schema = z.object({ a: z.array(z.int()) });
    const search = Array(1001).fill("a=1").join("&");
    expect((await read(schema, search)).body).toMatchObject({
      status: 400,
      code: "limit_exceeded",
      detail: expect.stringContaining('"fields" limit of 1000'),
    });
    expect((await read(schema, search, { limits: { fields: 2000 } })).seen.a).toHaveLength(1001);
    expect((await read(z.looseObject({}), `a${"[b]".repeat(128)}=1`)).body.detail).toContain('"depth" limit of 128');
  });

  test("parseQuery replaces the parser, its values are still converted, and its throw is a 400", async () => {
    const parseQuery = (text) => JSON.parse(decodeURIComponent(text));
    const schema = z.object({ a: z.int(), b: z.int() });
    expect((await read(schema, encodeURIComponent('{"a":1,"b":"2"}'), { parseQuery })).seen).toEqual({ a: 1, b: 2 });
    expect((await read(schema, "nonsense", { parseQuery })).body).toMatchObject({
      status: 400,
      issues: [{ in: "query", path: [] }],
    });
  });
});

describe("headers and cookies", () => {
  const headers = z.object({
    "X-API-Key": z.string(),
    "x-ids": z.array(z.int()).optional(),
    "x-tags": z.array(z.string()).optional(),
  });
  const cookies = z.object({ n: z.int(), text: z.string().optional() });
  const routes = [
    get("/h", { headers, handler: (input) => ok(input.headers) }),
    get("/c", { cookies, handler: (input) => ok(input.cookies) }),
  ];

  test("case 5: a header matches in any case, and the handler sees the schema's spelling", async () => {
    const { port } = await start(routes);
    const { body } = await rawRequest(port, "GET /h", {
      "x-api-key": "k",
      "X-IDS": "1, 2",
      "x-tags": ["a,b", "c"],
      constructor: "x",
    });
    expect(body).toEqual({ "X-API-Key": "k", "x-ids": [1, 2], "x-tags": ["a", "b", "c"] });
  });

  test("a repeated credential is refused, and of a repeated cookie the first counts", async () => {
    const { port } = await start(routes);
    expect((await rawRequest(port, "GET /h", { "x-api-key": ["a", "b"] })).body.issues).toMatchObject([
      { in: "headers", path: ["X-API-Key"] },
    ]);
    expect((await rawRequest(port, "GET /c", { Cookie: "n=1; n=2" })).body).toEqual({ n: 1 });
  });

  test.each([
    ["n=1; text=a%20b=c; other", "a b=c"],
    ['text="quoted";n=1', "quoted"],
    ["n=1; text=100%", "100%"],
  ])("the cookies %s are read", async (Cookie, text) => {
    const { http } = await start(routes);
    expect((await http.get("/c").set({ Cookie })).body).toEqual({ n: 1, text });
  });
});

describe("validation", () => {
  test("reports every location together", async () => {
    const one = z.object({ n: z.int() });
    const { http } = await start([
      echo(z.object({ list: z.array(one) }), { path: "/:n", params: one, query: one, headers: one, cookies: one }),
    ]);
    const { body } = await http
      .post("/x")
      .send({ list: [{ n: 1 }, { n: "2" }] })
      .expect(400);
    expect(body.issues.map((issue) => [issue.in, ...issue.path].join())).toEqual([
      "params,n",
      "query,n",
      "headers,n",
      "cookies,n",
      "body,list,1,n",
    ]);
  });

  test.each(["1", "-1"])("runs refinements and transforms exactly once, for n=%s", async (n) => {
    const runs = [];
    const count = (name, result) => runs.push(name) && result;
    const schema = z.object({
      a: z.int().refine((value) => count("refine", value > 0)),
      b: z.int().refine((value) => Promise.resolve(count("promise", value > 0))),
      c: z.int().transform(async (value) => count("transform", value)),
      d: z.string().overwrite((value) => count("overwrite", value)),
    });
    const { status } = await read(schema, `a=${n}&b=${n}&c=${n}&d=x`);
    expect([status, runs]).toEqual([n === "1" ? 204 : 400, ["refine", "promise", "transform", "overwrite"]]);
  });
});

test("escapes, whole and broken, are read as URLSearchParams reads them", async () => {
  const { pick, times } = random(1);
  const pieces = [
    "%",
    "%2",
    "%2B",
    "%25",
    "%c3%A9",
    "%E6%97%A5",
    "%g1",
    "%1g",
    "%-1",
    "%+1",
    "%0x",
    "+",
    "x",
    "=",
    "0",
  ];
  const values = times(300, 300, () => `x${times(0, 4, () => pick(pieces)).join("")}`);
  const search = values.map((value, at) => `k${at}=${value}`).join("&");
  const { seen } = await read(z.record(z.string(), z.string()), search);
  expect(seen).toEqual(Object.fromEntries(new URLSearchParams(search)));
});
