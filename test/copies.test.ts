// The source, against the CommonJS build as a second copy.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import express from "express";
import * as own from "routeform";
import supertest from "supertest";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, listen, start, throwing } from "./support/app.js";

const require = createRequire(import.meta.url);
const other = require("../dist/cjs/index.js");

test("errors and kinds are recognised across copies", () => {
  class Mine extends own.HttpError {}
  expect(other.HttpError).not.toBe(own.HttpError);
  expect([new other.HttpError(404) instanceof own.HttpError, new Mine(404) instanceof other.HttpError]).toEqual([
    true,
    true,
  ]);
  expect([
    new other.HttpError(404) instanceof Mine,
    new Mine(404) instanceof Mine,
    null instanceof own.HttpError,
  ]).toEqual([false, true, false]);
  expect(() => other.compile({})).toThrow(own.DefinitionError);
  const lookalike = own.defineError({ code: "not_found", status: 404 });
  expect([other.NotFound(), other.Gone(), lookalike()].map(own.NotFound.is)).toEqual([true, false, false]);
});

test("another copy's failures, replies and docs are served as our own", async () => {
  const routes = [
    get("/unwrapped", { errors: [own.NotFound], handler: () => other.unwrap(other.fail(other.NotFound())) }),
    get("/thrown", { catch: [own.mapError(own.HttpError, own.Gone)], handler: throwing(new other.HttpError(400)) }),
    get("/text", { handler: () => other.reply.text("hi") }),
  ];
  const { http, lines } = await start([
    ...routes,
    require("../dist/cjs/openapi/index.js").docs({ routes }, { page: false }),
  ]);
  const statuses = ["/unwrapped", "/thrown", "/text", "/openapi.json"].map(
    async (path) => (await http.get(path)).status,
  );
  expect([await Promise.all(statuses), lines]).toEqual([[404, 410, 200, 200], []]);
});

test("another copy's fallback answers a forwarded kind with its details", async () => {
  const Taken = own.defineError({ code: "taken", status: 409, details: z.string() });
  const route = get("/", { errors: [Taken], handler: () => own.fail(Taken({ details: "ann" })) });
  const { url } = await listen(express().use(own.compile(route, { forwardErrors: true }), other.fallback()));
  expect((await supertest(url).get("/")).body).toMatchObject({ code: "taken", details: "ann" });
});

test("each entry point has the same conditions, and a CommonJS file of the same name", () => {
  const { exports } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
  for (const [name, conditions] of Object.entries(exports).filter(([key]) => /^\.(\/\w+)?$/.test(key))) {
    const file = (folder) => `./${folder}${name.slice(1)}/index.js`;
    expect(Object.entries(conditions)).toEqual([
      ["module-sync", file("dist")],
      ["module", file("dist")],
      ["require", file("dist/cjs")],
      ["default", file("dist")],
    ]);
  }
});
