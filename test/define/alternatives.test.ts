import { anyOf, bearer, content, guard, listRoutes, ok, provider, reply, router, scope, when } from "routeform";
import { contract, router as contracts } from "routeform/contract";
import { expect, test } from "vitest";
import { z } from "zod";
import { buildTable } from "../../src/table/table.js";
import { get, start } from "../support/app.js";

const Whole = z.object({ text: z.string() });
const parts = content.events({ part: z.string() });
const login = bearer((token) => token === "good");
const open = guard({ name: "open", run: () => true });

test.each([
  [{ response: [Whole, parts] }, ["200 json", "200 events"]],
  [{ response: [Whole, content.none(), content.redirect()] }, ["200 json", "204 none", "302 redirect"]],
  [{ response: [Whole, content.text()], status: 201 }, ["201 json", "201 text"]],
  [{ response: { body: [Whole, parts], description: "d" } }, ["200 json d", "200 events d"]],
  [
    { responses: { 200: [{ body: Whole, description: "d" }, parts], 202: Whole } },
    ["200 json d", "200 events", "202 json"],
  ],
])("each entry of a list is a response of its own: %#", (fields, expected) => {
  const [{ responses }] = buildTable(get("/", fields)).rows;
  expect(responses.map(({ status, kind, description = "" }) => `${status} ${kind} ${description}`.trim())).toEqual(
    expected,
  );
});

test("the handler of a contract with a list chooses the kind", async () => {
  const chat = contract({
    method: "GET",
    path: "/",
    query: z.object({ stream: z.boolean() }),
    response: [Whole, parts],
  });
  async function* words() {
    yield { event: "part", data: "a" };
  }
  const answer = ({ query }) => (query.stream ? reply.events(words) : ok({ text: "a", secret: "s" }));
  const { fetch } = await start([scope().implement(chat, answer)]);
  expect(await (await fetch("/?stream=false")).json()).toEqual({ text: "a" });
  expect(await (await fetch("/?stream=true")).text()).toContain('event: part\ndata: "a"');
});

test("a provider may answer with the media type that its route has", () => {
  const cache = provider({ responses: { 200: [Whole, parts] }, run: (_, next) => next() });
  expect(buildTable(get("/", { response: Whole, guards: [cache] })).rows[0].answers).toHaveLength(2);
});

test("a list among alternatives is named by its members, and declares their errors", () => {
  expect(listRoutes(get("/", { guards: [anyOf([login, open], open)] }))).toMatchObject([
    { guards: ["anyOf([bearer, open], open)"], errors: ["unauthorized"] },
  ]);
});

test.each([
  [[], "no empty list"],
  [[login, undefined], "not undefined"],
  [[[login]], "not an array"],
  [[login, provider({ name: "tx", run: (_, next) => next() })], '"tx" is a provider'],
])("a list that cannot be an alternative is refused: %#", (list, words) => {
  expect(() => anyOf(list, login)).toThrow(words);
});

test("a guard that is switched off closes its whole list", async () => {
  const { http } = await start([
    get("/alone", { guards: [anyOf([when(false, login), open])] }),
    get("/beside", { guards: [anyOf([open, when(false, login)], login)] }),
  ]);
  expect((await http.get("/alone").auth("good", { type: "bearer" })).status).toBe(401);
  expect((await http.get("/beside")).status).toBe(401);
  expect((await http.get("/beside").auth("good", { type: "bearer" })).status).toBe(200);
});

test("deprecated and accessLog reach routes from routers of contracts, and the nearest wins", () => {
  const routes = {
    a: contract({ method: "GET", path: "/a" }),
    b: contract({ method: "GET", path: "/b", deprecated: false, accessLog: true }),
  };
  const api = contracts({ deprecated: true, accessLog: false, routes });
  const { rows } = buildTable(router({ routes: [scope().implement(api, { a: ok, b: ok })] }));
  expect(rows).toMatchObject([
    { deprecated: true, accessLog: false },
    { deprecated: false, accessLog: true },
  ]);
});

test("a provider's replacement for a key of ctx is for its own request", async () => {
  const transaction = provider({ perCall: true, run: (_, next) => next({ db: "tx" }) });
  const handler = ({ ctx }) => ok(ctx.db);
  const { http } = await start([get("/write", { guards: [transaction], handler }), get("/read", { handler })], {
    context: { db: "pool" },
  });
  expect([(await http.get("/write")).body, (await http.get("/read")).body]).toEqual(["tx", "pool"]);
});
