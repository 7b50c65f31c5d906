// One of everything that a user might export. Each inferred type has to be nameable in a declaration file.
import {
  basic,
  Conflict,
  compile,
  content,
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
  reply,
  route,
  router,
  scope,
  serve,
  session,
  when,
} from "routeform";
import { createClient } from "routeform/client";
import { docs, openapi } from "routeform/openapi";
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
