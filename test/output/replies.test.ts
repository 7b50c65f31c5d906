import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import cookieParser from "cookie-parser";
import { content, defineError, fail, NotFound, ok, reply, router } from "routeform";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

async function answer(result, more, options) {
  const app = await start([get("/", { handler: () => result, ...more })], options);
  const response = await app.http.get("/");
  return {
    status: response.status,
    body: response.body,
    text: response.text,
    headers: response.headers,
    fault: app.faults()[0]?.err.message,
  };
}

const Seconds = z.codec(z.int(), z.date(), {
  decode: (s) => new Date(s * 1000),
  encode: (date) => date.getTime() / 1000,
});

describe("JSON", () => {
  test("ok(data) is 200 or the route's status, and ok() is 204", async () => {
    expect(await answer(ok({ a: "é" }))).toMatchObject({
      status: 200,
      text: '{"a":"é"}',
      headers: { "content-type": "application/json; charset=utf-8", "content-length": "10" },
    });
    expect(await answer(ok(null))).toMatchObject({ status: 200, text: "null" });
    expect(await answer(ok(1), { status: 201 })).toMatchObject({ status: 201 });
    expect(await answer(ok())).toMatchObject({ status: 204, text: "" });
    expect(await answer(ok(), { status: 202 })).toMatchObject({ status: 202, text: "" });
    expect(await answer(ok(), { response: z.int().optional() })).toMatchObject({ status: 204 });
  });

  test.each([
    ["plain", z.int()],
    ["refined", z.int().refine(async () => true)],
    ["with a codec", z.codec(z.int(), z.int(), { decode: (n) => n, encode: (n) => n })],
  ])("case 21: undeclared keys are stripped at every depth, and defaults filled in (%s)", async (_what, id) => {
    const response = z.object({ id, friends: z.array(z.object({ id })), role: z.string().default("user") });
    const { body } = await answer(ok({ id: 1, passwordHash: "x", friends: [{ id: 2, passwordHash: "y" }] }), {
      response,
    });
    expect(body).toEqual({ id: 1, friends: [{ id: 2 }], role: "user" });
  });

  test("a mismatch is a logged 500 that names the place and not the value", async () => {
    const { status, text, fault } = await answer(ok({ users: [{ id: "secret" }] }), {
      response: z.object({ users: z.array(z.object({ id: z.int() })) }),
    });
    expect([status, fault]).toEqual([500, expect.stringContaining("users.0.id")]);
    expect(text + fault).not.toContain("secret");
  });

  test("case 22: dates go as ISO strings, bigints as decimal strings, and codecs are encoded", async () => {
    const data = { at: new Date(1000), big: 2n ** 64n, stamp: new Date(5000) };
    const sent = { at: "1970-01-01T00:00:01.000Z", big: "18446744073709551616" };
    expect(
      (await answer(ok(data), { response: z.object({ at: z.date(), big: z.bigint(), stamp: Seconds }) })).body,
    ).toEqual({ ...sent, stamp: 5 });
    expect((await answer(ok(data))).body).toMatchObject(sent);
  });

  test("a codec changes nothing for the rest of its schema, and encodes once", async () => {
    let encodings = 0;
    const counted = z.codec(z.string(), z.int(), { decode: Number, encode: (n) => `${n + ++encodings - 1}` });
    const response = z
      .object({
        n: counted.refine((n) => n === 7),
        caught: z.string().catch("c"),
        filled: z.string().prefault("p"),
        since: Seconds.default(new Date(9000)),
        until: Seconds.optional(),
        either: z.array(z.union([Seconds, z.string()])),
        constructor: z.string().optional(),
      })
      .refine(({ since }) => since.getTime() > 0);
    const { text } = await answer(ok({ n: 7, caught: 1, either: [new Date(1000), "x"], secret: 1 }), { response });
    expect([text, encodings]).toEqual(['{"n":"7","caught":"c","filled":"p","since":9,"either":[1,"x"]}', 1]);
    expect((await answer(ok(new Date(1500)), { response: Seconds })).status).toBe(500);
  });

  test.each([
    [() => Promise.reject(new Error("x")), "await it"],
    [() => new Map([[1, 2]]), "a Map or a Set"],
    [() => fail(NotFound({ cause: "secret" })), "return that itself"],
  ])("data that is plainly a slip is a fault that says so (%#)", async (make, words) => {
    expect(await answer(undefined, { handler: () => ok(make()) })).toMatchObject({
      status: 500,
      fault: expect.stringContaining(words),
    });
  });

  test("an error deep within data does not give away its cause", async () => {
    expect((await answer(ok([NotFound({ cause: "secret" })]))).body).toEqual([
      { code: "not_found", status: 404, message: "Not found" },
    ]);
  });

  const Chain = z
    .object({
      at: Seconds,
      get next() {
        return Chain.nullable();
      },
    })
    .refine(() => true);

  test.each([
    [
      z.object({ a: z.int().overwrite((n) => n * 100), at: Seconds }).refine(() => true),
      { a: 1, at: new Date(1000) },
      { a: 100, at: 1 },
    ],
    [Seconds.check(z.gte(new Date(1000))), new Date(5000), 5],
    [z.object({ at: Seconds.prefault(5), no: Seconds.optional().catch(undefined) }), { no: "x" }, { at: 5 }],
    [z.object({ at: Seconds }).and(z.looseObject({})), { at: new Date(1000), more: 1 }, { at: 1, more: 1 }],
    [
      z.record(z.string(), z.discriminatedUnion("k", [z.object({ k: z.literal("a"), at: Seconds })])),
      { x: { k: "a", at: new Date(0), secret: 1 } },
      { x: { k: "a", at: 0 } },
    ],
    [
      Chain,
      { at: new Date(0), next: { at: new Date(1000), next: null, secret: 1 } },
      { at: 0, next: { at: 1, next: null } },
    ],
  ])("checks run once, on the value before it is encoded (%#)", async (response, data, sent) => {
    expect(await answer(ok(data), { response })).toMatchObject({ fault: undefined, text: JSON.stringify(sent) });
  });

  test("several statuses each have their own schema, and an undeclared one is a fault", async () => {
    const responses = {
      200: z.object({ a: z.int() }),
      202: z.object({ b: z.int() }),
      204: content.none(),
      303: content.redirect(),
    };
    const data = { a: 1, b: 2 };
    expect(await answer(ok(data), { responses })).toMatchObject({ status: 200, text: '{"a":1}' });
    expect(await answer(reply.accepted(data), { responses })).toMatchObject({ status: 202, text: '{"b":2}' });
    expect((await answer(ok(), { responses })).status).toBe(204);
    expect((await answer(reply.redirect("/", 303), { responses })).status).toBe(303);
    expect(await answer(reply.created(data), { responses })).toMatchObject({
      status: 500,
      fault: expect.stringContaining("answered 201"),
    });
  });

  test("a reply of another kind cannot get round the schema", async () => {
    expect(await answer(reply.text("secret"), { response: z.object({}) })).toMatchObject({
      status: 500,
      fault: expect.stringContaining("declares json"),
    });
    expect((await answer(ok({ secret: 1 }), { response: content.none() })).status).toBe(500);
    expect((await answer(ok({ secret: 1 }), { status: 204 })).status).toBe(500);
  });
});

describe("headers and cookies", () => {
  const responses = {
    201: { body: z.int(), headers: z.object({ Location: z.string(), "X-Count": z.int().default(0) }) },
  };

  test("case 24: declared headers are required, in any case, and others pass", async () => {
    const { headers } = await answer(
      reply.created(1, { headers: { location: "/1", Expires: new Date(0), Link: ["<a>", "<b>"] } }),
      { responses },
    );
    expect(headers).toMatchObject({
      location: "/1",
      "x-count": "0",
      expires: "Thu, 01 Jan 1970 00:00:00 GMT",
      link: "<a>, <b>",
    });
    expect(await answer(reply.created(1), { responses })).toMatchObject({
      status: 500,
      fault: expect.stringContaining("Location"),
    });
  });

  test("a line break in a header is a fault, and forges nothing", async () => {
    const { status, headers } = await answer(reply.json(1, { headers: { "X-A": "a\r\nX-Forged: 1" } }));
    expect([status, headers["x-forged"]]).toEqual([500, undefined]);
  });

  test("a handler's own Content-Type wins", async () => {
    expect(
      (await answer(reply.json(1, { headers: { "content-type": "application/ld+json" } }))).headers["content-type"],
    ).toBe("application/ld+json");
  });

  test("cookies are safe by default, encoded, signed on request, removable, and join those of middleware", async () => {
    const cookies = { a: "x; Domain=evil", b: { value: "y", httpOnly: false, secure: true, signed: true }, c: null };
    const earlier = (_req, res, next) => res.cookie("first", "1") && next();
    const { headers } = await answer(reply.noContent({ cookies }), { before: [cookieParser("key"), earlier] });
    expect(headers["set-cookie"]).toEqual([
      "first=1; Path=/",
      "a=x%3B%20Domain%3Devil; Path=/; HttpOnly; SameSite=Lax",
      expect.stringMatching(/^b=s%3Ay\..+; Path=\/; Secure; SameSite=Lax$/),
      expect.stringMatching(/^c=; Path=\/; Expires=Thu, 01 Jan 1970/),
    ]);
  });
});

describe("other replies", () => {
  test("redirects encode their address", async () => {
    expect(await answer(reply.redirect("/é\r\nX: 1"))).toMatchObject({
      status: 302,
      headers: { location: "/%C3%A9%0D%0AX:%201" },
    });
    expect((await answer(reply.redirect("/", 301, { cookies: { a: "1" } }))).headers["set-cookie"]).toHaveLength(1);
    expect((await answer(reply.redirect("/"), { response: content.redirect(), status: 303 })).status).toBe(303);
  });

  test.each([
    [reply.text("é"), undefined, "text/plain"],
    [reply.text("é"), content.text({ type: "text/csv" }), "text/csv"],
    [reply.text("é", { type: "md" }), undefined, "text/markdown"],
    [reply.text("é", { type: "xml" }), undefined, "application/xml"],
    [reply.html("é"), content.html(), "text/html"],
  ])("text goes as UTF-8 with its type (%#)", async (result, response, type) => {
    const app = await start([get("/", { handler: () => result, response })]);
    const sent = await app.fetch("/");
    expect([await sent.text(), sent.headers.get("content-type")]).toEqual(["é", `${type}; charset=utf-8`]);
  });

  test("a view is rendered by the app's engine, and a missing one is a fault", async () => {
    const views = tempFolder({ "page.ejs": "<%= site %>: <%= name %>" });
    const onApp = (app) => Object.assign(app.set("views", views).set("view engine", "ejs").locals, { site: "Home" });
    expect(await answer(reply.render("page", { name: "<b>" }, { status: 201 }), {}, { onApp })).toMatchObject({
      status: 201,
      text: "Home: &lt;b&gt;",
    });
    expect((await answer(reply.render("absent"), {}, { onApp })).status).toBe(500);
  });

  test("a manual reply writes the response itself, and the errors of Express's helpers are answered", async () => {
    expect(await answer(reply.manual((res) => res.status(207).send("mine"), { headers: { "X-A": 1 } }))).toMatchObject({
      status: 207,
      text: "mine",
      headers: { "x-a": "1" },
    });
    expect((await answer(reply.manual((res) => res.sendFile("absent", { root: tempFolder() })))).body.code).toBe(
      "not_found",
    );
  });
});

test("fake timers do not hold an answer back", async () => {
  const { http } = await start([get("/")]);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  expect((await http.get("/")).body).toBe("done");
});

describe("etag", () => {
  test("is off by default, and when on gives 304 for an unchanged answer", async () => {
    let version = 1;
    const handler = () => ok({ version });
    const { http } = await start([
      router({ etag: true, routes: [get("/on", { handler }), get("/off", { handler, etag: false })] }),
      get("/"),
    ]);
    expect([(await http.get("/")).headers.etag, (await http.get("/off")).headers.etag]).toEqual([undefined, undefined]);
    const { etag } = (await http.get("/on")).headers;
    await http.get("/on").set("If-None-Match", `"other", ${etag}`).expect(304, "").expect("ETag", etag);
    version++;
    await http.get("/on").set("If-None-Match", etag).expect(200);
  });
});

describe("timeout and signal", () => {
  test("a timeout is a 503 that aborts the signal, and the late outcome is dropped", async () => {
    let reason: unknown;
    const handler = async ({ signal }) => {
      await sleep(5000, undefined, { signal }).finally(() => {
        reason = signal.reason;
      });
    };
    const { http, faults } = await start(
      [get("/", { handler }), get("/free", { timeout: false, handler: () => sleep(60, ok(1)) })],
      { timeout: 20 },
    );
    expect((await http.get("/").expect(503)).body).toMatchObject({
      code: "timeout",
      detail: expect.stringContaining("20 ms"),
    });
    await http.get("/free").expect(200);
    expect([reason.name, faults().length]).toEqual(["TimeoutError", 1]);
  });

  test.each([false, true])(
    "a stream that has sent nothing times out, and adds nothing to the 503 (forwarded: %s)",
    async (forwardErrors) => {
      async function* late(signal) {
        await once(signal, "abort");
        yield "late";
      }
      const handler = ({ signal }) =>
        reply.stream(late(signal), { name: "a", cookies: { a: "b" }, headers: { "X-Success": 1 } });
      const onRoutes = (app) => app.use((error, _req, _res, next) => setTimeout(next, 20, error));
      const { body, headers } = await answer(undefined, { handler, timeout: 20 }, { forwardErrors, onRoutes });
      expect([body.code, headers["content-disposition"], headers["set-cookie"], headers["x-success"]]).toEqual([
        "timeout",
        undefined,
        undefined,
        undefined,
      ]);
    },
  );

  test("a manual reply, and a failure that is slow to be answered, are left to finish", async () => {
    const slowly = (res) => setTimeout(() => res.json("mine"), 60);
    expect((await answer(reply.manual(slowly), { timeout: 20 })).body).toBe("mine");
    const Slow = defineError({ code: "slow", status: 409, details: z.int().refine(() => sleep(60, true)) });
    expect(await answer(fail(Slow({ details: 1 })), { timeout: 20 })).toMatchObject({ status: 409, fault: undefined });
  });

  test("a handler does not start after the timeout", async () => {
    let stage = "";
    const slow = async (_req, _res, next) => {
      await sleep(50);
      next();
      stage += "next";
    };
    const handler = () => {
      stage += "handler";
      return ok();
    };
    await (await start([get("/", { timeout: 10, before: [slow], handler })])).http.get("/").expect(503);
    await expect.poll(() => stage).toBe("next");
  });

  test("the signal aborts when the client leaves, and not after a normal answer", async () => {
    const signals = [];
    const handler = ({ signal, params }) => signals.push(signal) && sleep(Number(params.ms), ok(), { signal });
    const app = await start([get("/:ms", { handler })]);
    await app.http.get("/0").expect(204);
    const leaving = new AbortController();
    const pending = app.fetch("/5000", { signal: leaving.signal }).catch(() => {});
    await expect.poll(() => signals).toHaveLength(2);
    leaving.abort();
    await pending;
    await expect.poll(() => signals.map(({ aborted }) => aborted)).toEqual([false, true]);
    expect(app.faults()).toEqual([]);
  });
});
