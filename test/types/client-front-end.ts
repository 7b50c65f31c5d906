// Everything here has to compile, with exactly these types.
import { InfiniteQueryObserver, QueryClient, QueryObserver, skipToken } from "@tanstack/query-core";
import { guard, ok, route, router } from "routeform";
import {
  type BuiltInError,
  type Client,
  createClient,
  type FailureOf,
  isStream,
  mockFetch,
  type RequestOf,
  type ResponseOf,
  retry,
  timeout,
  unwrap,
} from "routeform/client";
import { contract, contractClient, router as contracts, type Decoded } from "routeform/contract";
import { createQueries } from "routeform/query";
import { z } from "zod";
import type { board } from "../client/board.js";
import { ledger, Seconds } from "../client/ledger.js";
import { exactly } from "./fixtures.js";

type Always = BuiltInError["code"];
type Entry = { amount: bigint; at: Date; due: Date; paid?: Date | null | undefined };

// Answers are decoded
const decoding = contractClient(ledger, { baseUrl: "", use: [retry(), timeout(2000)] });
decoding satisfies Client<Decoded<typeof ledger>>;
const day = { params: { day: new Date() }, query: { until: [new Date(), 5] } };
const entries = await decoding.get("/ledger/days/:day", day);
if (entries.success) exactly<Entry[]>()(entries.data);
else exactly<Always | "not_found" | "not_acceptable" | "closed">()(entries.error.code);
if (entries.error?.code === "closed") exactly<{ since: Date; at: Date }>()(entries.error.details);
if (entries.error?.code === "not_found") exactly<undefined>()(entries.error.details);
exactly<string>()(unwrap(await decoding.get("/ledger/days/:day", { ...day, headers: { Accept: "text/csv" } })));
for await (const entry of unwrap(await decoding.get("/ledger/lines"))) exactly<Entry>()(entry);

const added = await decoding.post("/ledger/entries", { body: { amount: 1n, due: new Date() } });
if (added.success && added.status === 201) exactly<Entry>()(added.data);
if (added.success && added.status === 202) exactly<{ at: string }>()(added.data);
await decoding.post("/ledger/entries", { body: { amount: "1", due: 5, note: "As it is sent" } });

declare const named: ResponseOf<Decoded<typeof ledger>, "GET /ledger/days/:day">;
declare const refused: FailureOf<Decoded<typeof ledger>, "POST /ledger/chat">;
exactly<Entry[]>()(named);
if (refused.code === "out_of_credit") exactly<{ renews: Date }>()(refused.details);

// Only a codec takes its output, however deep it lies
const Tree = z.object({
  due: Seconds,
  get children() {
    return z.array(Tree).optional();
  },
});
const shapes = contracts({
  routes: [
    contract({
      method: "PUT",
      path: "/:id",
      body: z.object({
        tree: Tree,
        pair: z.tuple([Seconds, z.string()], Seconds),
        byName: z.record(z.string(), Seconds.nullable()),
        either: z.union([z.object({ a: Seconds }), z.literal("none")]),
        both: z.object({ a: Seconds }).and(z.object({ b: z.lazy(() => Seconds) })),
        piped: z.number().min(0).pipe(Seconds),
        length: z.string().transform((text) => text.length),
      }),
      response: Tree,
    }),
  ],
});
const now = new Date();
const body = {
  tree: { due: now, children: [{ due: now }] },
  pair: [now, "a", now],
  byName: { a: now, b: null },
  either: { a: now },
  both: { a: now, b: now },
  piped: now,
  length: "text",
} as const;
const shaped = contractClient(shapes, { baseUrl: "" });
exactly<Date | undefined>()(unwrap(await shaped.put("/:id", { params: { id: "a" }, body })).children?.[0]?.due);
// @ts-expect-error: a transform cannot be run backwards.
await shaped.put("/:id", { params: { id: "a" }, body: { ...body, length: 4 } });

// JSON or a stream under one status
const chat = { body: { stream: true, credit: 1 } };
const wire = unwrap(await createClient<typeof ledger>({ baseUrl: "" }).post("/ledger/chat", chat));
if (isStream(wire)) for await (const { data } of wire) exactly<{ text: string; at: string }>()(data);
else exactly<{ text: string; at: string }>()(wire);
const answer = unwrap(await decoding.post("/ledger/chat", chat));
if (isStream(answer)) for await (const { data } of answer) exactly<{ text: string; at: Date }>()(data);
else exactly<{ text: string; at: Date }>()(answer);
mockFetch<typeof ledger>({
  "POST /ledger/chat": ({ body, events }) =>
    body.stream ? events([{ event: "word", data: { text: "a", at: "2024" } }]) : { text: "a", at: "2024" },
});

// `FormData` and `Headers` are taken, and leave the named types alone
const client = createClient<typeof board>({ baseUrl: "", headers: async () => new Headers() });
await client.post("/notes", { body: new FormData(), headers: new Headers() });
declare const request: RequestOf<typeof board, "POST /notes">;
exactly<string>()(request.body.text);
// @ts-expect-error: this route has no body.
await client.delete("/notes", { body: new FormData() });

// An answer to HEAD has a code, and no details
const head = await client.method("HEAD")("/notes/:id", { params: { id: 1 } });
if (head.error) exactly<Always | "archived" | "slow_down">()(head.error.code);
if (head.error?.code === "archived") exactly<undefined>()(head.error.details);
if (head.error?.code === "slow_down") exactly<string>()(head.error.headers.get("Retry-After"));
if (head.error?.code === "network_error") exactly<unknown>()(head.error.cause);

// A guard's headers are required only under `perCall`
const once = guard({ perCall: true, headers: z.object({ "Idempotency-Key": z.string() }), run: () => true });
const tenant = guard({ headers: z.object({ Tenant: z.string() }), run: () => true });
const pay = route({ method: "POST", path: "/pay", body: z.int(), handler: () => ok() });
const traced = route({ method: "GET", path: "/", headers: z.object({ Trace: z.int() }), handler: () => ok() });
export const keyed = router({ guards: [tenant, once], routes: { pay, traced } });
const paying = createClient<typeof keyed>({ baseUrl: "" });
await paying.post("/pay", { body: 1, headers: { "Idempotency-Key": "a" } });
await paying.get("/", { headers: { "Idempotency-Key": "a", Trace: 1 } });
// @ts-expect-error: the route's own header is still needed.
await paying.get("/", { headers: { "Idempotency-Key": "a" } });

// Queries: decoded, by POST, and skipped
const cache = new QueryClient();
const fromContracts = new QueryObserver(cache, createQueries(decoding).query("/ledger/days/:day", day));
exactly<Entry[] | undefined>()(fromContracts.getCurrentResult().data);

const queries = createQueries(client);
const posted = new QueryObserver(cache, queries.query("POST", "/notes", { body: { text: "a" } })).getCurrentResult();
exactly<string | undefined>()(posted.data?.at);
exactly<Always | undefined>()(posted.error?.code);
exactly<string>()(await cache.fetchQuery(queries.query("GET", "/export", { headers: { Accept: "text/csv" } })));
exactly<number>()((await cache.fetchQuery(queries.query("GET", "/notes"))).items.length);
queries.key("POST", "/notes");
queries.key("POST", "/notes", { body: { text: "a" } });

declare const id: number | undefined;
const maybe = new QueryObserver(cache, queries.query("/notes/:id", id ? { params: { id } } : skipToken));
exactly<string | undefined>()(maybe.getCurrentResult().data?.text);
exactly<Always | "archived" | "slow_down" | undefined>()(maybe.getCurrentResult().error?.code);
const search = new QueryObserver(cache, queries.query("POST", "/notes", id ? { body: { text: "a" } } : skipToken));
exactly<string | undefined>()(search.getCurrentResult().data?.text);
exactly<string | undefined>()(
  new QueryObserver(cache, queries.query("/notes/:id", skipToken)).getCurrentResult().data?.at,
);
const pages = queries.infinite("/notes", id ? { query: { limit: id } } : skipToken, {
  param: "after",
  next: (page) => page.next,
});
exactly<number | null | undefined>()(new InfiniteQueryObserver(cache, pages).getCurrentResult().data?.pages[0]?.next);
// A query that cannot be skipped has a plain function, which suspense asks for.
queries.query("/notes/:id", { params: { id: 1 } }).queryFn({ signal: new AbortController().signal });
queries.query("/notes").queryFn({ signal: new AbortController().signal });
