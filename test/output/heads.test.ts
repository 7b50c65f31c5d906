// The status and the headers of an answer do not depend on the way that it leaves.

import { Conflict, content, defineError, fail, ok, reply } from "routeform";
import { createClient } from "routeform/client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { rawRequest } from "../support/socket.js";

const wrapping = (name) => (_req, res, next) => {
  const original = res[name];
  res[name] = (...args) => original.apply(res, args);
  next();
};

const headers = { Place: "Umeå", ETag: '"own"' };
const ANSWERS = {
  ascii: reply.json("a", { headers }),
  other: reply.json("é", { headers }),
  long: reply.json("é".repeat(2000), { headers }),
  typed: reply.json(1, { headers: { ...headers, "content-type": "application/scim+json" } }),
  none: reply.noContent({ headers }),
  reset: reply.text("a", { headers, status: 205 }),
  emptied: reply.text("a", { headers, status: 204 }),
  redirect: reply.redirect("/é", { headers }),
  file: reply.file(Buffer.from("a"), { headers }),
  stream: reply.stream(["é"], { headers: { ...headers, "Content-Length": 2 } }),
  lines: reply.lines(["é"], { headers }),
  failure: fail(Conflict({ headers })),
};

async function allAnswers(before) {
  const routes = Object.entries(ANSWERS).map(([name, result]) => get(`/${name}`, { handler: () => result }));
  const { port } = await start(routes, { before, etag: true, requestId: false });
  const one = async (line, given) => {
    const [head, ...body] = (await rawRequest(port, line, given)).text.split("\r\n\r\n");
    return [
      line,
      head
        .split("\r\n")
        .filter((field) => !field.startsWith("Date"))
        .map((field) => field.replace(/^[\w-]+:/, (name) => name.toLowerCase()))
        .sort(),
      body,
    ];
  };
  const asked = Object.keys(ANSWERS).flatMap((name) => [
    [`GET /${name}`],
    [`HEAD /${name}`],
    [`GET /${name}`, { "If-None-Match": "*" }],
  ]);
  return Promise.all(asked.map(([line, given]) => one(line, given)));
}

test("a header beyond ASCII is Latin-1, whatever the body", async () => {
  for (const [line, fields] of await allAnswers([])) expect(fields, line).toContain("place: Umeå");
});

test.each(["json", "send", "end", "write", "writeHead", "redirect"])(
  "a wrapper of res.%s changes no byte",
  async (name) => {
    expect(await allAnswers([wrapping(name)])).toEqual(await allAnswers([]));
  },
);

describe("a replaced method of Express is called", () => {
  test("whatever its source mentions", async () => {
    const onApp = (app) => {
      const { json } = app.response;
      app.response.json = function ({ hash: _, ...rest }) {
        this.app.get("json replacer");
        return json.call(this, rest);
      };
    };
    const { http } = await start([get("/", { handler: () => ok({ id: 1, hash: "x" }) })], { onApp });
    expect((await http.get("/")).body).toEqual({ id: 1 });
  });

  test("also if it is another of Express's own", async () => {
    const onApp = (app) => Object.assign(app.response, { json: app.response.jsonp });
    expect((await (await start([get("/")], { onApp })).http.get("/?callback=f")).text).toContain('f("done")');
  });

  test("and so is a getter of req.query", async () => {
    const value = { get: () => ({ n: "query parser fn" }) };
    const onApp = (app) => Object.defineProperty(app.request, "query", value);
    const { http } = await start(
      [get("/", { query: z.object({ n: z.string() }), handler: ({ query }) => ok(query.n) })],
      { onApp },
    );
    expect((await http.get("/?n=1")).body).toBe("query parser fn");
  });
});

test.each([
  [() => reply.file(Buffer.from("a"), { type: "application/pdf" }), "application/pdf"],
  [() => reply.file(Buffer.from("a"), { name: "a.pdf" }), "application/pdf"],
  [() => reply.stream(["a"], { type: "png" }), "image/png"],
  [() => reply.stream(["a"], { type: "png", headers: { "content-type": "image/gif" } }), "image/gif"],
  [() => reply.lines([]), "application/x-ndjson"],
  [() => reply.file(Buffer.from("a")), "text/csv; charset=utf-8"],
])("a type that middleware has set stands only for a reply that has none (%#)", async (handler, type) => {
  const { fetch } = await start([get("/", { before: [(_req, res, next) => res.type("csv") && next()], handler })]);
  expect((await fetch("/")).headers.get("content-type")).toBe(type);
});

test.each([
  [{ responses: { 200: content.none() } }, 200],
  [{ response: content.none(), status: 200 }, 200],
  [{ status: 200 }, 200],
  [{ response: z.int().optional() }, 204],
  [{ response: content.none() }, 204],
  [{}, 204],
])("no data under %j is a %i, from ok() as from reply.json()", async (fields, status) => {
  const { http } = await start([
    get("/a", { ...fields, handler: () => ok() }),
    get("/b", { ...fields, handler: () => reply.json() }),
  ]);
  expect([(await http.get("/a")).status, (await http.get("/b")).status]).toEqual([status, status]);
});

test.each([
  [(given) => reply.noContent({ headers: given, cookies: { c: "3" } }), 3],
  [(given) => fail(Conflict({ headers: given })), 2],
])("each Set-Cookie of a Headers is sent (%#)", async (make, count) => {
  const given = new Headers([
    ["Set-Cookie", "a=1"],
    ["Set-Cookie", "b=2"],
  ]);
  const { http } = await start([get("/", { handler: () => make(given) })]);
  expect((await http.get("/")).headers["set-cookie"].map((line) => line.slice(0, 3))).toEqual(
    ["a=1", "b=2", "c=3"].slice(0, count),
  );
});

test("a failed HEAD tells the client its code", async () => {
  const Gone = defineError({ code: "användare_borta", status: 404 });
  const { url, http } = await start([get("/", { errors: [Gone], handler: () => fail(Gone()) })]);
  expect((await createClient({ baseUrl: url }).method("HEAD")("/")).error).toMatchObject({
    code: Gone.code,
    status: 404,
  });
  await http.head("/").expect("Access-Control-Expose-Headers", "Error-Code");
});
