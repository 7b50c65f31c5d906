// Everything here has to compile, with exactly these types.
import { type AnyRouter, Gone, mapError, ok, route, router } from "routeform";
import { createClient } from "routeform/client";
import { docs } from "routeform/openapi";
import { testClient } from "routeform/testing";
import { z } from "zod";
import type { shop } from "../support/shop.js";
import { exactly } from "./fixtures.js";

const client = createClient<typeof shop>({ baseUrl: "" });

type BuiltIn = "validation_failed" | "malformed_body" | "limit_exceeded" | "payload_too_large" | "unsupported_media_type";
type Always = BuiltIn | "internal_server_error" | "timeout" | "network_error" | "aborted" | "unexpected_response";

// Types are the wire's, and errors narrow by code
const item = await client.get("/shop/items/:id", { params: { id: 1 } });
if (item.success) {
  exactly<200>()(item.status);
  exactly<{ name: string; price: { amount: string; currency: "EUR" | "USD" }; stocked: boolean; createdAt: string }>()(item.data);
} else {
  exactly<Always | "item_not_found" | "conflict">()(item.error.code);
  if (item.error.code === "item_not_found") exactly<{ id: number; since: string }>()(item.error.details);
  if (item.error.code === "validation_failed") exactly<string | undefined>()(item.error.issues[0]?.message);
}

// A guard's errors join the route's
const removed = await client.delete("/shop/items/:itemId", { params: { itemId: "1" } });
if (removed.error) exactly<Always | "unauthorized" | "forbidden" | "conflict">()(removed.error.code);
else exactly<undefined>()(removed.data);

// What is optional may be left out, and a date or a bigint may be given either way
await client.get("/shop/items");
await client.get("/shop/pages{/:n}");
await client.get("/shop/items", { query: { ids: [1], price: { min: 1 } }, headers: { "X-Locale": "de", Other: 1 } });
await client.post("/shop/items", { body: { name: "a", price: { amount: 1n, currency: "EUR" }, createdAt: "2024-01-01" } });
await client.post("/shop/photos", { body: { photo: new File([], "a") } });
await client.method("HEAD")("/shop/items");

// Files, pages and events
exactly<Blob | undefined>()((await client.get("/shop/files/*path", { params: { path: ["a"] } })).data);
exactly<string | undefined>()((await client.get("/shop/pages{/:n}", { params: { n: "2" } })).data);
for await (const event of (await client.get("/shop/ticks", { query: { room: "a" } })).data ?? []) {
  if (event.event === "tick") exactly<{ at: string }>()(event.data);
  else exactly<string>()(event.data);
}

// Prefix parameters, the root, ALL, codecs, and trees whose types are erased in part
const Seconds = z.codec(z.int(), z.date(), { decode: (s) => new Date(s * 1000), encode: (date) => date.getTime() / 1000 });
const root = route({ method: "ALL", path: "/", response: Seconds, handler: () => ok(new Date()) });
declare const erased: AnyRouter;
const tree = router({ routes: [root, router({ prefix: "/orgs/:org/", routes: { root } }), docs(root), erased] });
const options = { catch: [mapError(RangeError, Gone)] };
const other = createClient<typeof tree, typeof options>({ baseUrl: "" });
exactly<number | undefined>()((await other.put("/")).data);
exactly<Always | "gone" | undefined>()((await other.get("/orgs/:org", { params: { org: 1 } })).error?.code);
exactly<number | undefined>()((await (await testClient(root)).method("PROPFIND")("/")).data);

// Records, recursive JSON and unions keep their types beside a default
const Mixed = z.object({
  size: z.int().default(1),
  counts: z.record(z.string(), z.int()),
  json: z.json(),
  pet: z.discriminatedUnion("kind", [z.object({ kind: z.literal("a"), v: z.int().default(1) }), z.object({ kind: z.literal("b"), v: z.string() })]),
});
const mixed = route({ method: "PUT", path: "/", body: Mixed, response: Mixed, handler: ({ body }) => ok(body) });
const { data } = await (await testClient(mixed)).put("/", { body: { counts: { a: 1 }, json: { a: [1, null] }, pet: { kind: "a" } } });
if (data) {
  exactly<number | undefined>()(data.counts.a);
  exactly<{ kind: "a"; v: number } | { kind: "b"; v: string }>()(data.pet);
  data.json satisfies z.output<typeof Mixed>["json"];
}
