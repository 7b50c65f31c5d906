// What test/types/client-additions.ts says of the types, against real answers.
import { envelope, fail, NotFound, provider, reply } from "routeform";
import { CallError, unwrap } from "routeform/client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get } from "../support/app.js";
import { board } from "./board.js";
import { clientFor, scripted } from "./support.js";

describe.each([
  ["problem details", undefined],
  ["envelope", envelope],
])("in %s", (_name, format) => {
  test("Accept chooses JSON, text or bytes, or gets a 406", async () => {
    const client = await clientFor(board, { format });
    const ask = (Accept) => client.get("/export", { headers: { Accept } });
    expect((await ask(undefined)).data).toMatchObject([{ id: 1 }, { id: 2 }]);
    expect((await ask("text/csv")).data).toBe("1\n2\n");
    expect([...new Uint8Array(await (await ask("application/octet-stream")).data.arrayBuffer())]).toEqual([1, 2]);
    expect((await ask("image/png")).error).toMatchObject({ code: "not_acceptable", status: 406 });
  });

  test("an error has the headers that its kind declares, and they stay out of its JSON", async () => {
    const { error } = await (await clientFor(board, { format })).get("/notes/:id", { params: { id: 429 } });
    expect([error.code, error.headers.get("Retry-After")]).toEqual(["slow_down", "60"]);
    expect(JSON.stringify(error)).not.toContain("headers");
  });

  test("a failed HEAD has the code that GET has", async () => {
    const client = await clientFor(get("/", { errors: [NotFound], handler: () => fail(NotFound()) }), { format });
    expect((await client.method("HEAD")("/")).error).toMatchObject({ code: "not_found", status: 404 });
  });

  test("a provider's answer comes with its status", async () => {
    const queued = provider({
      responses: { 202: z.object({ ticket: z.string() }) },
      run: (_input, next) => next.answer(reply.json({ ticket: "a", secret: 1 }, { status: 202 })),
    });
    const { status, data } = await (await clientFor(get("/", { guards: [queued] }), { format })).get("/");
    expect([status, data]).toEqual([202, { ticket: "a" }]);
  });

  test("unwrap gives the data, or throws an Error with the failure's fields", async () => {
    const client = await clientFor(board, { format });
    const read = (id) => client.get("/notes/:id", { params: { id } }).then(unwrap);
    expect((await read(1)).text).toBe("Note 1");
    const error = await read(410).catch((thrown) => thrown);
    expect([error instanceof CallError, String(error), error.headers.get("x-request-id")]).toEqual([
      true,
      "CallError: Archived",
      error.requestId,
    ]);
    expect(error).toMatchObject({ code: "archived", status: 410, details: { since: "1970-01-01T00:00:00.000Z" } });
  });
});

test("a 304 is not_modified if the call had a condition, and unexpected otherwise", async () => {
  const client = await clientFor(board);
  const etag = (await client.get("/notes/:id", { params: { id: 1 } })).headers.get("etag");
  const again = await client.get("/notes/:id", { params: { id: 1 }, headers: { "If-None-Match": etag } });
  expect([again.status, again.error.code, again.headers.get("etag")]).toEqual([304, "not_modified", etag]);

  const other = (await scripted([304])).client;
  expect((await other.get("/", { headers: { "if-modified-since": "x" } })).error.code).toBe("not_modified");
  expect((await other.get("/")).error.code).toBe("unexpected_response");
});

test("an error's meta comes through the envelope, and through unwrap", async () => {
  const failing = (path, options) => get(path, { errors: [NotFound], handler: () => fail(NotFound(options)) });
  const routes = [failing("/with", { meta: { hint: "a" } }), failing("/without")];
  const client = await clientFor({ routes }, { format: envelope });
  const result = await client.get("/with");
  expect(result.error).toMatchObject({ code: "not_found", meta: { hint: "a" } });
  expect(() => unwrap(result)).toThrow(expect.objectContaining({ meta: { hint: "a" } }));
  expect((await client.get("/without")).error).not.toHaveProperty("meta");
});

test("a failed HEAD takes its code from Error-Code, and a proxy's page has none", async () => {
  const { client } = await scripted([
    (_req, res) => res.status(404).set("Error-Code", "n%C3%A4r").json({}),
    (_req, res) => res.status(404).send("<h1>Not found</h1>"),
  ]);
  const head = async () => (await client.method("HEAD")("/")).error.code;
  expect([await head(), await head()]).toEqual(["när", "unexpected_response"]);
});
