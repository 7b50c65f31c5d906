import { compile, content, ok, reply } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { get, start } from "../support/app.js";
import { expectDocumented, expectValidDocument } from "../support/openapi.js";

const body = z.array(z.object({ name: z.string() }));
const as = {
  "text/csv": (rows) => rows.map((row) => Object.values(row).join()).join("\n"),
  "application/pdf": async (rows) => Uint8Array.of(255, rows.length),
};
const rows = (more) =>
  get("/", {
    response: { body, as },
    handler: () => ok([{ name: "é", hash: "SECRET" }]),
    operationId: "rows",
    ...more,
  });

const SENT = { "application/json": '[{"name":"é"}]', "text/csv": "é", "application/pdf": [255, 1] };

test.each([
  ["", "application/json"],
  ["*/*", "application/json"],
  ["application/json; charset=UTF-8", "application/json"],
  ["text/html,application/xml;q=0.9,*/*;q=0.8", "application/json"],
  ["text/csv;q=0.5, application/*", "application/json"],
  ["TEXT/CSV", "text/csv"],
  ["text/*", "text/csv"],
  ["text/csv;charset=utf-8, */*;q=0.1", "text/csv"],
  ["application/json;q=0, */*", "text/csv"],
  ["application/pdf", "application/pdf"],
])("Accept: %s gives the stripped data as %s", async (Accept, type) => {
  const response = await (await start(rows())).fetch("/", { headers: { Accept } });
  expect([response.headers.get("content-type").split(";")[0], response.headers.get("vary")]).toEqual([type, "Accept"]);
  expect(Buffer.from(await response.arrayBuffer())).toEqual(Buffer.from(SENT[type]));
});

test.each(["image/png", "*/*;q=0", "text/csv;charset=latin1", "nonsense"])(
  "Accept: %s is a documented 406, before the handler runs",
  async (Accept) => {
    const handler = vi.fn();
    const [app, document] = [await start(rows({ handler })), openapi(rows())];
    const response = await app.fetch("/", { headers: { Accept } });
    expect([
      response.status,
      response.headers.get("vary"),
      handler.mock.calls,
      app.lines.filter(({ level }) => level !== "info"),
    ]).toEqual([406, "Accept", [], []]);
    await expectDocumented(document, "rows", response);
  },
);

test("the document lists each form", async () => {
  const document = openapi(rows());
  await expectValidDocument(document);
  expect(Object.keys(document.paths["/"].get.responses[200].content)).toEqual(Object.keys(SENT));
  await expectDocumented(document, "rows", await (await start(rows())).fetch("/"));
});

test("each form has its own ETag, and Vary keeps what others have put there", async () => {
  const { http } = await start(rows({ etag: true, handler: () => reply.json([], { headers: { Vary: "Cookie" } }) }));
  const tags = new Set();
  for (const type of Object.keys(SENT)) {
    const { etag, vary } = (await http.get("/").accept(type).expect(200)).headers;
    await http.get("/").accept(type).set("If-None-Match", etag).expect(304);
    expect(vary).toBe("Accept, Cookie");
    tags.add(etag);
  }
  expect(tags.size).toBe(3);
});

test("among several responses, only the one that offers a choice minds Accept", async () => {
  const handler = ({ req }) => (req.query.away ? reply.redirect("/a", 303) : ok([]));
  const { http } = await start(get("/", { responses: { 200: { body, as }, 303: content.redirect() }, handler }));
  expect([(await http.get("/?away=1").accept("html")).status, (await http.get("/").accept("html")).status]).toEqual([
    303, 406,
  ]);
});

test.each([
  [{ body, as: { csv: String } }, 'has the key "csv"'],
  [{ body, as: { "text/*": String } }, 'has the key "text/*"'],
  [{ body, as: { "application/json": String } }, "JSON is always offered"],
  [{ body, as: { "text/csv": "a" } }, "Give a function"],
  [{ body: content.text(), as }, 'has "as", but no schema'],
])("a wrong offer stops the start (%#)", (response, words) => {
  expect(() => compile(rows({ response }))).toThrow(words);
});
