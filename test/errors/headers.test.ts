import { defineError, envelope, fail, HttpError, NotFound, TooManyRequests } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, start, throwing } from "../support/app.js";
import { expectDocumented, expectValidDocument } from "../support/openapi.js";

const Busy = defineError({
  code: "busy",
  status: 429,
  headers: z.object({ "Retry-After": z.int(), Until: z.date().optional() }),
});
const failing = (error, errors = [Busy]) => get("/", { errors, handler: () => fail(error), operationId: "it" });

test("declared headers are checked in any case, sent beside others, and documented", async () => {
  const tree = failing(Busy({ headers: { "retry-after": 3, Until: new Date(0), Other: "a" } }));
  const [response, document] = [await (await start(tree)).fetch("/"), openapi(tree)];
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "retry-after": "3",
    until: "Thu, 01 Jan 1970 00:00:00 GMT",
    other: "a",
  });
  await expectValidDocument(document);
  await expectDocumented(document, "it", response);
  expect(document.paths["/"].get.responses[429].headers).toMatchObject({
    "Retry-After": { required: true, schema: { type: "integer" } },
    Until: { required: false },
  });
});

test("a header is not promised where another kind of that status lacks it", () => {
  const { responses } = openapi(failing(undefined, [Busy, TooManyRequests])).paths["/"].get;
  expect(responses[429].headers["Retry-After"].required).toBe(false);
});

test.each([undefined, { "Retry-After": "soon" }])("headers of %o are a fault", async (headers) => {
  const { http, faults } = await start(failing(Busy({ headers })));
  await http.get("/").expect(500);
  expect(faults()[0].err.message).toMatch(/headers of "busy".*Retry-After/);
});

test("an error's meta is sent by the envelope alone, as documented", async () => {
  const meta = { hint: "a" };
  const routes = [
    failing(NotFound({ meta }), [NotFound]),
    get("/thrown", { handler: throwing(new HttpError(409, "No", { meta })) }),
  ];
  const app = await start(routes, { format: envelope });
  for (const path of ["/", "/thrown"]) expect((await app.http.get(path)).body.meta).toEqual(meta);
  await expectDocumented(openapi({ routes }, { format: envelope }), "it", await app.fetch("/"));
  expect((await (await start(routes)).http.get("/")).text).not.toContain("hint");
});
