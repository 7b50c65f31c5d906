// What browsers, frameworks and proxies send.
import cookieParser from "cookie-parser";
import { listRoutes, ok, reply, signedCookie } from "routeform";
import { call } from "routeform/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start } from "../support/app.js";
import { BOUNDARY, MULTIPART, multipart } from "../support/multipart.js";
import { rawRequest } from "../support/socket.js";

const FORM = "application/x-www-form-urlencoded";

/** Starts a route that reads `location`, and gives a function from a raw request to what the handler saw, or why not. */
async function reading(location, schema, more = {}, options = {}) {
  let seen: unknown;
  const handler = (input) => {
    seen = input[location];
    return ok();
  };
  const { port } = await start([{ method: "POST", path: "/", [location]: schema, handler, ...more }], options);
  return async (target, headers = {}, content = "") => {
    const bytes = Buffer.from(content);
    const { status, body } = await rawRequest(
      port,
      `POST ${target}`,
      { ...headers, "Content-Length": bytes.length },
      bytes.toString("latin1"),
    );
    return status === 204
      ? seen
      : `${status} ${body.issues?.map(({ path, message }) => `${path.join(".")}: ${message}`) ?? body.detail}`;
  };
}

const Item = z.object({ id: z.int(), tag: z.string().optional() });
const at = new Date("2024-01-31T09:30:00Z");
const refused = (words) => expect.stringMatching(new RegExp(`^4\\d\\d .*${words}`));
const isEmail = (text) => text.includes("@");

describe.each(["a query", "a form", "multipart"])("in %s", (place) => {
  async function read(v, text) {
    const schema = z.object({ v });
    if (place === "a query") return (await reading("query", schema))(`/?${encodeURI(text)}`);
    const send = await reading("body", schema, { accepts: ["form", "multipart"] });
    if (place === "a form") return send("/", { "Content-Type": FORM }, encodeURI(text));
    return send(
      "/",
      { "Content-Type": MULTIPART },
      multipart([...new URLSearchParams(text)].map(([name, value]) => [`name="${name}"`, value])),
    );
  }

  test.each([
    [Item, 'v={"id":1}', { id: 1 }],
    [z.record(z.string(), z.int().or(z.string())), 'v={"a":"5","b":5}', { a: "5", b: 5 }],
    [z.array(Item), 'v=[{"id":1},{"id":2}]', [{ id: 1 }, { id: 2 }]],
    [z.array(Item), 'v={"id":1,"tag":"a,b"}&v={"id":2}', [{ id: 1, tag: "a,b" }, { id: 2 }]],
    [z.array(Item), 'v={"id":1},{"id":2}', [{ id: 1 }, { id: 2 }]],
    [z.array(z.int64()), "v=[9007199254740993]", [9007199254740993n]],
    [
      z.discriminatedUnion("k", [z.object({ k: z.literal(1), at: z.date() })]),
      'v={"k":1,"at":"2024-01-31T09:30:00Z"}',
      { k: 1, at },
    ],
    [Item.or(z.string()), 'v={"id":1}', '{"id":1}'],
    [z.array(z.string()), 'v=["a"]', ['["a"]']],
    [z.email().optional(), "v=", undefined],
    [z.string().min(1).default("d"), "v=", "d"],
    [z.string().refine(isEmail).optional(), "v=", undefined],
    [z.string().trim().pipe(z.url()).nullable(), "v=", null],
    [z.string().max(5).optional(), "v=", ""],
    [
      z
        .string()
        .refine(() => true)
        .optional(),
      "v=",
      "",
    ],
    [z.int().nullable(), "v=", null],
    [z.union([z.date(), z.null()]), "v=", null],
    [z.int().nullish(), "v=", undefined],
    [z.uuid().nullable(), "v=null", null],
    [z.record(z.string(), z.int().nullable()), "v[a]=&v[b]=1", { a: null, b: 1 }],
    [z.array(z.int().nullable()), "v[0]=&v[1]=1", [null, 1]],
    [z.array(z.email()), "v=a@b.co,c@d.co", ["a@b.co", "c@d.co"]],
    [z.array(z.string().max(9)), "v=a,b", ["a,b"]],
    [z.boolean(), "v=0&v=1", true],
    [z.boolean(), "v=true&v=false", true],
    [z.stringbool(), "v=no&v=yes", true],
    [z.enum(["a", "b"]), "v=&v=b", "b"],
    [z.array(z.int()), "v[]=&v[]=1", [1]],
    [z.array(z.enum(["a"])), "v[]=", []],
    [z.array(Item), "v[][id]=1&v[][tag]=a&v[][id]=2", [{ id: 1, tag: "a" }, { id: 2 }]],
    [
      z.array(z.object({ id: z.int(), ns: z.array(z.int()) })),
      "v[][id]=1&v[][ns][]=2&v[][ns][]=3",
      [{ id: 1, ns: [2, 3] }],
    ],
    [z.object({ a: z.int() }).optional(), "v.a=1", { a: 1 }],
    [z.array(z.object({ a: z.object({ ns: z.array(z.int()) }) })), "v[0].a.ns[0]=1", [{ a: { ns: [1] } }]],
    [z.record(z.string(), z.int()), "v[a.b]=1", { "a.b": 1 }],
    [z.string().optional(), "v.x=1", undefined],
    [z.int(), "v= 42 ", 42],
    [z.int().or(z.string()), "v= 42", " 42"],
    ...[
      "2024-01-31 09:30:00Z",
      "2024-01-31 08:30:00-01",
      "2024-01-31 09:30:00 UTC",
      "Wed, 31 Jan 2024 09:30:00 GMT",
    ].map((text) => [z.date(), `v=${text}`, at]),
    [z.array(z.date()), "v=Wed, 31 Jan 2024 09:30:00 GMT", [at]],
  ])("%#: is read", async (schema, text, v) => {
    expect(await read(schema, text.replaceAll("+", "%2B"))).toEqual({ v });
  });

  test.each([
    [z.email("Give your address"), "v=", "v: Give your address"],
    [z.array(z.number()), "v[0]=1,5&v[1]=2,25", "v.0: Expected a decimal"],
    [z.array(z.number()), "v[]=1,5", "v.0: Expected a decimal"],
    [z.array(z.int()), "v[0][]=1&v[0][]=2", "v.0: Expected a single value"],
    [z.array(z.string().max(3)), "v=ab,cd", "v.0: Too big"],
    [z.boolean(), "v=0&v=1&v=0", "repeated"],
    [Item, 'v={"id":1', "v: The value is not valid JSON"],
    [Item, 'v={"id":1,"id":2}', 'the key "id" twice'],
    [Item, 'v={"id":"1"}', "v.id: Invalid input: expected number"],
    [z.record(z.string(), z.unknown()), `v={"a":${"[".repeat(200)}${"]".repeat(200)}}`, '"depth" limit'],
    [z.array(Item), "v=[object Object]", "write an object as JSON"],
    [z.array(Item), "v[id]=1&v[id]=2", "name\\[0\\]\\[key\\]"],
    [z.date(), "v=Thu, 31 Jan 2024 09:30:00 GMT", "ISO 8601"],
    [z.date(), "v=2024-01-31 09:30:00", "ISO 8601"],
  ])("%#: is refused, with the cause", async (schema, text, words) => {
    expect(await read(schema, text)).toEqual(refused(words));
  });
});

test("a key with no value is true for a boolean, unless it could be null too", async () => {
  const send = await reading(
    "query",
    z.object({ a: z.boolean().default(false), b: z.boolean().nullish(), n: z.int().nullable().default(1) }),
  );
  expect([await send("/?a"), await send("/?a=")]).toEqual([
    { a: true, n: 1 },
    { a: false, n: 1 },
  ]);
  expect(await send("/?b")).toEqual(refused("b: .*true or null"));
});

describe("a multipart body", () => {
  const Upload = z.object({
    meta: z.object({ name: z.string() }).optional(),
    rows: z.array(Item).optional(),
    note: z.string().optional(),
    file: z.file().optional(),
  });
  const post = async (parts, type = MULTIPART, schema = Upload, headers = {}) =>
    (await reading("body", schema, { limits: { files: 1 } }))(
      "/",
      { "Content-Type": type, ...headers },
      Array.isArray(parts) ? multipart(parts) : parts,
    );
  const cyrillic = Buffer.from([0xc4, 0xe0]);

  test.each(["Content-Type: application/json", "Content-Type: application/octet-stream", ""])(
    "may hold JSON in a Blob (%s)",
    async (type) => {
      const parts = [
        ['name="meta"; filename="blob"', '{"name":"Report"}', type],
        ['name="rows"; filename="blob"', '{"id":1}', type],
        ['name="file"; filename="a.json"', "{}", type],
      ];
      expect(await post(parts)).toEqual({ meta: { name: "Report" }, rows: [{ id: 1 }], file: expect.any(File) });
    },
  );

  test.each(["application/sdp", "text/plain", "application/json", "application/octet-stream"])(
    "may hold text in a Blob of %s, where no file fits",
    async (type) => {
      const schema = z.object({ sdp: z.string(), n: z.int(), tags: z.array(z.string()), file: z.file().optional() });
      const body = new FormData();
      for (const [name, text] of [
        ["sdp", "v=0\r\né\r\n"],
        ["n", "7"],
        ["tags", "a"],
        ["tags", "b"],
      ])
        body.append(name, new Blob([text], { type }));
      const { fetch } = await start([echo(schema)]);
      const response = await fetch("/", { method: "POST", body });
      expect(await response.json()).toEqual({ body: { sdp: "v=0\r\né\r\n", n: 7, tags: ["a", "b"] } });
    },
  );

  test("has such a Blob decoded by its own charset, and refused if it is not text", async () => {
    const note = (type) => post([['name="note"; filename="blob"', cyrillic, `Content-Type: ${type}`]]);
    expect(await note("text/plain; charset=windows-1251")).toEqual({ note: "Да" });
    expect(await note("image/png")).toEqual(refused("note: Expected text, but got a file"));
  });

  test("never has a file read as an object", async () => {
    expect(await post([['name="meta"; filename="a.txt"', "text"]])).toEqual(refused("meta: Expected JSON"));
    const either = z.object({ file: z.union([z.object({ name: z.string() }), z.file()]) });
    expect((await post([['name="file"; filename="a.txt"', "text"]], MULTIPART, either)).file).toBeInstanceOf(File);
    const whole = await reading("body", z.object({ size: z.int().optional() }), { accepts: ["json", "bytes"] });
    expect(await whole("/", { "Content-Type": "image/png" }, "x")).toEqual(refused("read as bytes"));
  });

  test("is decoded by the charset that its type or a _charset_ field names, unless it is UTF-8 after all", async () => {
    const declared = `${MULTIPART}; charset=windows-1251`;
    expect(await post([['name="note"', cyrillic]], declared)).toEqual({ note: "Да" });
    expect(await post([['name="note"', "Да"]], declared)).toEqual({ note: "Да" });
    const body = multipart([
      ['name="note"', cyrillic],
      ['name="file"; filename="??"', "x"],
      ['name="_charset_"', "windows-1251"],
    ]);
    cyrillic.copy(body, body.indexOf("??"));
    expect(await post(body)).toMatchObject({ note: "Да", file: { name: "Да" } });
    const form = await reading("body", z.object({ note: z.string() }), { accepts: ["form"] });
    expect(await form("/", { "Content-Type": FORM }, "note=%C4%E0&_charset_=windows-1251")).toEqual({ note: "Да" });
  });

  test("may have what cannot be decoded, under a key that the schema strips", async () => {
    const parts = [
      ['name="other"', cyrillic],
      ['name="more"', "{", "Content-Type: application/json"],
      ['name="note"', "a"],
    ];
    expect(await post(parts)).toEqual({ note: "a" });
    expect(await post(parts, MULTIPART, Upload.loose())).toEqual(refused('"other" is not valid UTF-8'));
  });

  test("may have padding after a boundary, and a charset as its Content-Encoding", async () => {
    const padded = String(
      multipart([
        ['name="note"', "a "],
        ['name="meta[name]"', " b"],
      ]),
    ).replaceAll(`${BOUNDARY}\r\n`, `${BOUNDARY} \t\r\n`);
    expect(await post(padded, MULTIPART, Upload, { "Content-Encoding": "UTF-8" })).toEqual({
      note: "a ",
      meta: { name: " b" },
    });
  });

  test("says so if a file has no type", async () => {
    const schema = z.object({ file: z.file().mime("image/png") });
    expect(await post([['name="file"; filename="a.png"', "x"]], MULTIPART, schema)).toEqual(
      refused("no Content-Type. Expected image/png"),
    );
  });
});

describe("accepts", () => {
  test.each([
    [[{ type: "text/plain", as: "json" }], "text/plain;charset=UTF-8", Item, { id: 1 }],
    [["json", { type: "application/csp-report", as: "json" }], "application/csp-report", Item, { id: 1 }],
    [["application/merge-patch+json"], "Application/Merge-Patch+JSON", Item, { id: 1 }],
    [["application/merge-patch+json"], "application/json", Item, refused("send application/merge-patch\\+json$")],
    [["text/csv"], "text/csv", z.string(), '{"id":1}'],
    [["text/csv"], "text/plain", z.string(), refused("send text/csv")],
    [["text/csv", "image/*"], "text/csv", z.file(), expect.any(File)],
    [["text/csv", "image/*"], "image/png", z.file(), expect.any(File)],
  ])("%j, given %s", async (accepts, type, schema, seen) => {
    expect(await (await reading("body", schema, { accepts }))("/", { "Content-Type": type }, '{"id":1}')).toEqual(seen);
  });

  test.each([["xml"], ["text/csv; charset=utf-8"], [{ type: "text/plain" }]])("%j is refused at start-up", (entry) => {
    expect(() => listRoutes(echo(Item, { accepts: [entry] }))).toThrow("accepts[0]");
  });
});

describe("a header", () => {
  test.each([
    [z.array(z.string()), "a, b,,c", ["a", "b", "c"]],
    [z.array(z.string()), ['"a,b", W/"c"', "d"], ['"a,b"', 'W/"c"', "d"]],
    [z.array(z.date()), "Wed, 31 Jan 2024 09:30:00 GMT, 2024-01-31T09:30:00Z", [at, at]],
    [z.string(), ["192.0.2.1", "192.0.2.2"], "192.0.2.1, 192.0.2.2"],
    [z.date(), at.toUTCString(), at],
    [Item, '{"id":1,"tag":"a"}', { id: 1, tag: "a" }],
    [z.array(Item), '[{"id":1},{"id":2}]', [{ id: 1 }, { id: 2 }]],
  ])("%#: is read", async (schema, value, v) => {
    expect(await (await reading("headers", z.object({ v: schema })))("/", { v: value })).toEqual({ v });
  });

  test("that is repeated is read as Node reads it, unless it is a credential", async () => {
    const send = await reading("headers", z.object({ "user-agent": z.string(), authorization: z.string().optional() }));
    expect(await send("/", { "User-Agent": ["a", "b"] })).toEqual({ "user-agent": "a" });
    expect(await send("/", { "User-Agent": "a", Authorization: ["a", "a"] })).toEqual(
      refused("authorization: .*repeated"),
    );
  });
});

test("a list in a path is split at its plain commas", async () => {
  const send = await reading("params", z.object({ v: z.array(z.string()) }), { path: "/:v" });
  expect([await send("/a,b"), await send("/a%2Cb"), await send("/a%2Cb,c")]).toEqual([
    { v: ["a", "b"] },
    { v: ["a,b"] },
    { v: ["a,b", "c"] },
  ]);
});

describe("a cookie", () => {
  test.each([
    [z.string(), "v=a; v=a", "a"],
    [z.array(z.int()), "v=1; v=2", [1, 2]],
    [z.array(z.string()), "v=[%22a%22]", ["a"]],
    [z.array(z.string()), "v=[a]", ["[a]"]],
    [Item, `v=${encodeURIComponent('j:{"id":1}')}`, { id: 1 }],
  ])("%#: is read", async (schema, Cookie, v) => {
    expect(await (await reading("cookies", z.object({ v: schema })))("/", { Cookie })).toEqual({ v });
  });

  const cookies = z.object({ user: signedCookie(z.int()).refine(Boolean).optional() });
  const routes = [
    get("/set", { handler: () => reply.noContent({ cookies: { user: { value: "7", signed: true } } }) }),
    get("/", { cookies, handler: (input) => ok(input.cookies) }),
  ];

  test("that has to be signed gives its value, and is refused if it is forged or bare", async () => {
    const { http } = await start(routes, { before: [cookieParser("secret")] });
    const [signed] = (await http.get("/set")).headers["set-cookie"][0].split(";");
    expect((await http.get("/").set("Cookie", signed)).body).toEqual({ user: 7 });
    expect((await http.get("/")).body).toEqual({});
    for (const forged of [signed.replace("7", "8"), "user=7"]) {
      expect((await http.get("/").set("Cookie", forged)).body.issues).toMatchObject([
        { path: ["user"], message: expect.stringContaining("signature") },
      ]);
    }
    expect((await call(routes[1], { cookies: { user: 7 } })).data).toEqual({ user: 7 });
  });

  test("that has to be signed is never read unchecked", async () => {
    const { http, faults } = await start(routes);
    await http.get("/").set("Cookie", "user=7").expect(500);
    expect(faults()[0].err.message).toContain("cookieParser(secret)");
    for (const more of [{ query: cookies }, { cookies: z.record(z.string(), signedCookie(z.string())) }]) {
      expect(() => listRoutes(get("/", more))).toThrow("no signature would be checked");
    }
  });
});

test.each([
  [get("/things:batchGet"), 'write "/things\\\\:batchGet"'],
  [get("/", { query: z.object({ file: z.file() }) }), "only a body can carry"],
  [echo(z.string(), { accepts: ["form"] }), "takes no such value"],
  [echo(Item, { accepts: ["application/csp-report"] }), '{ type: "application/csp-report", as: "json" }'],
  [get("/things{:get}"), '":get" is a parameter'],
  [get("/{things}:get"), '":get" is a parameter'],
  [get("/things\\:batchGet"), undefined],
  [get("/v:version/:a.:b"), undefined],
  [get("/page:n", { params: z.object({ n: z.int() }) }), undefined],
])("start-up warns of what cannot be meant (%#)", async (route, words) => {
  expect((await start([route])).lines.filter(({ level }) => level === "warn").map(({ msg }) => msg)).toEqual(
    words ? [expect.stringContaining(words)] : [],
  );
});
