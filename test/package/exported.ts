// One of everything that a user might export. Each inferred type has to be nameable in a declaration file.
import {
  all,
  anyOf,
  apiKey,
  basic,
  bearer,
  Conflict,
  chain,
  compile,
  content,
  csrf,
  defineError,
  discover,
  envelope,
  fail,
  fallback,
  mapError,
  NotFound,
  ok,
  operation,
  provider,
  rateLimit,
  reply,
  requireScopes,
  route,
  router,
  scope,
  serve,
  session,
  signedCookie,
  when,
} from "routeform";
import { createClient, mockFetch, reconnect, retry, timeout, unwrap } from "routeform/client";
import { contract, contractClient, router as contracts } from "routeform/contract";
import { docs, openapi } from "routeform/openapi";
import { createQueries } from "routeform/query";
import { call, testClient } from "routeform/testing";
import { z } from "zod";
import { shop } from "./shop.js";

const Seconds = z.codec(z.int(), z.date(), {
  decode: (s) => new Date(s * 1000),
  encode: (date) => date.getTime() / 1000,
});

export const Late = defineError({ code: "late", status: 409, details: z.object({ since: Seconds }) });
export const mapper = mapError(RangeError, Conflict);
export const base = scope<{ name: string }>();
export const login = basic(({ username }) => ({ username }), { optional: true });
export const timing = when(true, provider({ run: (_input, next) => next({ started: 1 }) }));
export const sessions = session(z.object({ id2: z.int() }));
export const web = base.use(login).use(timing).use(sessions);
export const { route: webRoute, guard: webGuard, provider: webProvider, use } = web;
export const service = (id: number) => (id ? ok({ id }) : fail(NotFound()));
export const parse = operation(async (text: string) => text.length);
export const declared = [content.file(), content.events({ tick: z.int() })];
export const replies = () => [
  reply.created(1),
  reply.render("a"),
  reply.stream([]),
  reply.file("a"),
  reply.manual(() => {}),
];
export const events = () =>
  reply.events(async function* () {
    yield { event: "a", data: 1 };
  });
export const page = web.route({
  method: "GET",
  path: "/:a{/*b}",
  errors: [Late],
  handler: ({ params }) => reply.html(params.a),
});
export const ping = route({ method: "GET", path: "/ping", handler: () => ok() });
export const api = router({ guards: [login], catch: [mapper], routes: { shop, page, docs: docs(shop) } });
export const found = discover("routes");
export const compiled = [compile(ping, { format: envelope }), fallback()];
export const server = serve(api, { context: { name: "a" } });
export const document = openapi(api);
export const client = createClient<typeof api>({ baseUrl: "" });
export const answer = client.get("/shop/items/:id", { params: { id: 1 } });
export const streamed = client.get("/shop/ticks", { query: { room: "a" } });
export const called = call(page, { params: { a: "a" }, context: { name: "a" } });
export const tester = testClient(shop);
export const { get } = client;
export const copied = router({ routes: { again: { ...page, path: "/again/:a" } } });
export const factory = <S extends z.ZodType>(body: S) =>
  route({ method: "POST", path: "/", body, handler: () => ok() });
export const either = anyOf(
  bearer((token) => ({ token })),
  apiKey({ header: "X-Key" }, (key) => ({ key })),
);
export const limited = rateLimit({ consume: async () => {} });
export const guarded = base
  .use(csrf())
  .use(either)
  .use(limited)
  .use(requireScopes(["a"], () => "a"));
export const placed = guarded.at("/orgs/:id", z.object({ id: z.int() }));
export const { at, implement, router: placedRouter } = placed;
export const human = placed.guard({ body: z.object({ captcha: z.string() }), run: () => true });
export const away = provider({ responses: { 303: content.redirect() }, run: (_input, next) => next() });
export const rows = contract({
  method: "POST",
  path: "/rows",
  cookies: z.object({ cart: signedCookie(z.int()) }),
  response: { body: z.array(z.int()), as: { "text/csv": (list) => list.join() } },
});
export const rowsApi = contracts({ routes: { rows } });
export const implemented = [base.implement(rowsApi, { rows: () => ok([1]) }), placed.implement(rows, () => ok([1]))];
export const lines = placed.route({
  method: "POST",
  path: "/lines",
  guards: [human, away],
  response: content.lines(z.int()),
  handler: () => reply.lines([1]),
});
export const chained = chain(function* (take) {
  return all([service(yield* take(ok(1))), service(2)]);
});
export const calledGuard = call(login);
export const calledLines = call(lines, { params: { id: 1 }, context: { name: "a" } });
export const interceptors = [retry(), reconnect(), timeout(1)];
export const linesAnswer = createClient<typeof lines>({ baseUrl: "" }).post("/orgs/:id/lines", {
  params: { id: 1 },
  body: { captcha: "a" },
});
export const unwrapped = answer.then(unwrap);
export const stubbed = mockFetch<typeof rowsApi>({ "POST /rows": () => [1] });
export const queries = createQueries(client);
export const query = queries.query("/shop/items/:id", { params: { id: 1 } });
export const key = queries.key("/shop/items/:id");
export const mutation = createQueries(createClient<typeof rowsApi>({ baseUrl: "" })).mutation("POST", "/rows");
export const search = createQueries(createClient<typeof rowsApi>({ baseUrl: "" })).query("POST", "/rows");
export const once = provider({ perCall: true, headers: z.object({ Key: z.string() }), run: (_input, next) => next() });
export const late = contract({
  method: "GET",
  path: "/late",
  response: content.events({ at: Seconds }),
  errors: [Late],
});
export const decoding = contractClient(contracts({ routes: { rows, late } }), { baseUrl: "" });
export const decoded = decoding.get("/late");
export const decodedQueries = createQueries(decoding);
export const decodedQuery = decodedQueries.query("/late");
