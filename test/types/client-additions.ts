// Everything here has to compile, with exactly these types.
import { InfiniteQueryObserver, MutationObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { guard, ok, provider, reply, route, router } from "routeform";
import {
  type BuiltInError,
  createClient,
  type FailureOf,
  matchError,
  mockFetch,
  type RequestOf,
  type ResponseOf,
  reconnect,
  retry,
  unwrap,
} from "routeform/client";
import { createQueries } from "routeform/query";
import { testClient } from "routeform/testing";
import { z } from "zod";
import { Archived, type board } from "../client/board.js";
import { exactly } from "./fixtures.js";

type Api = typeof board;
type Always = BuiltInError["code"];
type Note = { id: number; text: string; at: string };

const client = createClient<Api>({ baseUrl: "", use: [retry()], init: { credentials: "include" } });

// Names for a call's input, data and error
declare const request: RequestOf<Api, "GET /notes/:id">;
declare const response: ResponseOf<Api, "GET /notes/:id">;
declare const failure: FailureOf<Api, "GET /notes/:id">;
exactly<number>()(request.params.id);
exactly<Note>()(response);
exactly<Always | "archived" | "slow_down">()(failure.code);
exactly<Note>()(unwrap(await client.get("/notes/:id", request)));
exactly<Note>()(await client.get("/notes/:id", request).then(unwrap));

// An error's declared headers
if (failure.code === "slow_down") {
  exactly<string>()(failure.headers.get("Retry-After"));
  exactly<string | null>()(failure.headers.get("X-Other"));
}

// Only a call with a condition may get a 304
const fresh = await client.get("/notes/:id", { params: { id: 1 }, headers: { "If-None-Match": "x" } });
if (fresh.error) exactly<Always | "archived" | "slow_down" | "not_modified">()(fresh.error.code);
else exactly<Note>()(fresh.data);
const plain = await client.get("/notes/:id", { params: { id: 1 }, headers: { Other: "x" }, init: { cache: "reload" } });
if (plain.error) exactly<Always | "archived" | "slow_down">()(plain.error.code);

// `Accept` chooses the data
declare const anyType: string;
exactly<Note[]>()(unwrap(await client.get("/export")));
exactly<Note[]>()(unwrap(await client.get("/export", { headers: { Other: 1 } })));
exactly<Note[]>()(unwrap(await client.get("/export", { headers: { Accept: "application/json" } })));
exactly<string>()(unwrap(await client.get("/export", { headers: { Accept: "text/csv" } })));
exactly<Blob>()(unwrap(await client.get("/export", { headers: { accept: "application/octet-stream" } })));
exactly<Note[] | string | Blob>()(unwrap(await client.get("/export", { headers: { Accept: anyType } })));
exactly<Always | "not_acceptable" | undefined>()((await client.get("/export")).error?.code);

// Lines and events
for await (const note of unwrap(await client.get("/lines"))) exactly<Note>()(note);
for await (const event of unwrap(await client.get("/events", { use: [reconnect()] }))) {
  exactly<{ event: "count"; data: number; id?: string; retry?: number }>()(event);
}

// What a provider answers, and the body that a guard reads
const queued = provider({
  responses: { 202: z.object({ ticket: z.string() }) },
  run: (_input, next) => next.answer(reply.json({ ticket: "a" }, { status: 202 })),
});
const signed = guard({ body: z.object({ signature: z.string() }), run: () => ok() });
const send = route({ method: "POST", path: "/", body: z.object({ n: z.int() }), handler: () => ok(1) });
const guarded = router({ guards: [signed, queued], routes: { send } });
const sent = await (await testClient(guarded)).post("/", { body: { n: 1, signature: "a" } });
if (sent.success) exactly<200 | 202>()(sent.status);
if (sent.success && sent.status === 202) exactly<{ ticket: string }>()(sent.data);

// TanStack Query infers the data and the error
const cache = new QueryClient();
const queries = createQueries(client);
const one = new QueryObserver(cache, queries.query("/notes/:id", { params: { id: 1 } })).getCurrentResult();
exactly<Note | undefined>()(one.data);
exactly<Always | "archived" | "slow_down" | undefined>()(one.error?.code);
if (one.error?.code === "archived") exactly<{ since: string }>()(one.error.details);
if (one.error?.code === "slow_down") exactly<string>()(one.error.headers.get("Retry-After"));
if (one.error) exactly<string>()(matchError(one.error, { archived: (e) => e.details.since, _: (e) => e.message }));
one.error satisfies Error | null;

const selected = new QueryObserver(cache, {
  ...queries.query("/notes/:id", { params: { id: 1 } }),
  select: (note) => note.text,
  retry: (_count, error) => error.code !== "archived",
});
exactly<string | undefined>()(selected.getCurrentResult().data);
exactly<Note[]>()(await cache.fetchQuery(queries.query("/export")));
exactly<string>()(await cache.fetchQuery(queries.query("/export", { headers: { Accept: "text/csv" } })));
exactly<null>()(await cache.fetchQuery(createQueries(await testClient(ping())).query("/")));
function ping() {
  return route({ method: "GET", path: "/", handler: () => ok() });
}

const paged = queries.infinite("/notes", { query: { limit: 2 } }, { param: "after", next: (page) => page.next });
const pages = new InfiniteQueryObserver(cache, paged).getCurrentResult();
exactly<{ items: Note[]; next: number | null }[] | undefined>()(pages.data?.pages);
exactly<Always | undefined>()(pages.error?.code);

const adding = new MutationObserver(cache, queries.mutation("POST", "/notes"));
exactly<Note>()(await adding.mutate({ body: { text: "a" } }));
exactly<Always | undefined>()(adding.getCurrentResult().error?.code);
exactly<undefined>()(await new MutationObserver(cache, queries.mutation("DELETE", "/notes")).mutate());
await cache.invalidateQueries({ queryKey: queries.key("/notes/:id") });
await cache.invalidateQueries({ queryKey: queries.key("/notes", { query: { limit: 2 } }) });

// Stubs
mockFetch<Api>({
  "GET /notes/:id": ({ params, fail }) => {
    exactly<number>()(params.id);
    if (params.id === 0) return fail(Archived({ details: { since: new Date() } }));
    if (params.id === 1) return fail({ code: "archived", status: 410, details: { since: "2024" } });
    return { id: params.id, text: "a", at: "2024" };
  },
  "GET /notes": async ({ query }) => ({ items: [], next: query.after ?? null }),
  "POST /notes": ({ body, reply }) => reply({ id: 1, text: body.text, at: "2024" }, { status: 201 }),
  "DELETE /notes": () => {},
  "GET /events": ({ events }) => events([{ event: "count", data: 1 }]),
  "GET /lines": ({ lines }) => lines([response]),
  "GET /export": () => "a,b",
}) satisfies typeof fetch;
// @ts-expect-error: this route offers no text.
mockFetch<Api>({ "GET /notes": () => "a,b" });
