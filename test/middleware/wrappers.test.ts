import { ServerResponse } from "node:http";
import express from "express";
import { Conflict, envelope, fail, ok, reply } from "routeform";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";

/** Middleware that passes a method's arguments through `change`. */
const wrapping = (name, change) => (_req, res, next) => {
  const original = res[name];
  res[name] = (...args) => original.apply(res, change(args, res));
  next();
};
const spying = (name, seen) =>
  wrapping(name, (args) => {
    seen.push(args[0]);
    return args;
  });

const ANSWERS = {
  json: ok({ a: "é" }),
  created: reply.json([1], { status: 201, headers: { Location: "/1" } }),
  empty: ok(),
  accepted: reply.json(undefined, { status: 202 }),
  text: reply.text("é", { type: "csv" }),
  html: reply.html("<p>"),
  bytes: reply.file(Buffer.from("abc")),
  redirect: reply.redirect("/there"),
  failure: fail(Conflict()),
};
const routes = Object.entries(ANSWERS).map(([name, result]) => get(`/${name}`, { handler: () => result }));

describe.each(["json", "send", "end", "writeHead", "write", "status"])("a wrapper of res.%s", (name) => {
  test.each([false, true])("that does nothing changes no answer (etag: %s)", async (etag) => {
    const answers = async (before) => {
      const { fetch } = await start(routes, { before, etag, requestId: false, format: envelope });
      const one = async (path, method) => {
        const response = await fetch(`/${path}`, { method, redirect: "manual" });
        const headers = { ...Object.fromEntries(response.headers), date: "" };
        const tag = response.headers.get("etag") ?? '"none"';
        const again = await fetch(`/${path}`, {
          headers: { "if-none-match": tag, "cache-control": "max-age=0" },
          redirect: "manual",
        });
        return [response.status, headers, await response.text(), again.status];
      };
      return Promise.all(Object.keys(ANSWERS).flatMap((path) => [one(path, "GET"), one(path, "HEAD")]));
    };
    expect(await answers([spying(name, [])])).toEqual(await answers([]));
  });
});

test.each(["json", "empty", "accepted", "text", "redirect", "failure"])(
  "a wrapped res.end can set a header (%s)",
  async (path) => {
    const stamps = wrapping("end", (args, res) => res.setHeader("X-Took", "1") && args);
    expect((await (await start(routes, { before: [stamps] })).http.get(`/${path}`)).headers["x-took"]).toBe("1");
  },
);

test("res.json gets the checked data, res.send its text, and what they make of it is sent and tagged", async () => {
  const [at, seen] = [new Date(0), []];
  let calls = 0;
  const adds = wrapping("json", ([data]) => [{ ...data, call: ++calls }]);
  const user = get("/", { response: z.object({ at: z.date() }), handler: () => ok({ at, hash: "x" }), etag: true });
  const { http } = await start([user], { before: [adds, spying("json", seen), spying("send", seen)] });
  const [first, second] = [await http.get("/"), await http.get("/")];
  expect(seen.slice(0, 2)).toEqual([{ at }, first.text]);
  expect(first.body).toEqual({ at: at.toISOString(), call: 1 });
  expect(first.headers.etag).not.toBe(second.headers.etag);
});

test("a bigint reaches res.json as the text that is sent", async () => {
  const seen = [];
  const { http } = await start([get("/", { handler: () => ok({ n: 2n ** 64n }) })], { before: [spying("json", seen)] });
  expect([(await http.get("/")).body]).toEqual(seen);
  expect(seen).toEqual([{ n: "18446744073709551616" }]);
});

test("a wrapper of res.write gets Buffers", async () => {
  const seen = [];
  const blob = get("/", { handler: () => reply.file(new Blob(["abc"])) });
  await (await start([blob], { before: [spying("write", seen)] })).http.get("/");
  expect(seen.map(Buffer.isBuffer)).toEqual([true]);
});

test("a wrapper of res.redirect is called", async () => {
  const elsewhere = wrapping("redirect", ([status, url]) => [status, `/en${url}`]);
  expect((await (await start(routes, { before: [elsewhere] })).http.get("/redirect")).headers.location).toBe(
    "/en/there",
  );
});

test("a wrapper of res.json that always throws gives a 500, without the reply's headers", async () => {
  const error = new Error("wrapper");
  const breaks = wrapping("json", () => {
    throw error;
  });
  const { http, faults } = await start(routes, { before: [breaks] });
  expect((await http.get("/created").expect(500)).headers.location).toBeUndefined();
  expect(faults()).toMatchObject([{ err: { message: "wrapper" } }]);
});

test.each([
  ["Express's", express.response, "json"],
  ["Node's", Object.getPrototypeOf(ServerResponse.prototype), "end"],
])("a wrapper on %s prototype counts too", async (_, prototype, name) => {
  const original = prototype[name];
  onTestFinished(() => {
    prototype[name] = original;
  });
  prototype[name] = function (...args) {
    if (this instanceof ServerResponse) this.setHeader("X-Seen", "1");
    return original.apply(this, args);
  };
  expect((await (await start(routes)).http.get("/json")).headers["x-seen"]).toBe("1");
});

test("a listener finds the body's headers, also where no other header is set", async () => {
  const seen = [];
  const logs = (_req, res, next) => {
    res.removeHeader("X-Powered-By");
    res.on("finish", () => seen.push(res.get("Content-Length")));
    next();
  };
  await (await start(routes, { before: [logs], requestId: false })).http.get("/json");
  await expect.poll(() => seen).toEqual([10]);
});

test("where nothing wraps the response, its body waits for the end of the turn", async () => {
  const ended = [];
  const looks = (_req, res, next) => [next(), queueMicrotask(() => ended.push(res.headersSent, res.writableEnded))];
  await (await start([get("/", { before: [looks] })])).http.get("/").expect(200);
  expect(ended).toEqual([true, false]);
});
