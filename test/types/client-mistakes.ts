// Each `error:` comment gives words from the message that the compiler has to print for the next line.
import { ok, route } from "routeform";
import { createClient, mockFetch, type ResponseOf } from "routeform/client";
import { contractClient } from "routeform/contract";
import { createQueries } from "routeform/query";
import type { board } from "../client/board.js";
import { ledger } from "../client/ledger.js";
import type { shop } from "../support/shop.js";
import type { keyed } from "./client-front-end.js";

const client = createClient<typeof shop>({ baseUrl: "" });

// error: | "/shop/items/:id"
client.get("/shop/nothing");

// error: This path takes POST, not GET
client.get("/shop/payments");

// error: This path takes GET, not PUT
client.put("/shop/items/:id", { params: { id: 1 } });

// error: This API has no PROPFIND route
client.method("PROPFIND")("/shop/nothing");

// error: Expected 2 arguments
client.get("/shop/items/:id");

// error: Type 'string' is not assignable to type 'number'
client.get("/shop/items/:id", { params: { id: "1" } });

// error: 'limt' does not exist
client.get("/shop/items", { query: { limt: 1 } });

// error: Property 'room' is missing
client.get("/shop/ticks", { query: {} });

// error: Property 'body' is missing
client.post("/shop/payments", {});

const { error } = await client.get("/shop/items");
// error: no overlap
if (error?.code === "item_not_found") throw error;

const notes = createClient<typeof board>({ baseUrl: "" });
const queries = createQueries(notes);

// error: does not satisfy the constraint
export type Missing = ResponseOf<typeof board, "PUT /notes/:id">;

// error: 'method' does not exist
notes.get("/notes", { init: { method: "POST" } });

// error: | "/notes/:id"
queries.query("/nothing");

// error: Expected 2 arguments
queries.query("/notes/:id");

// error: '"page"' is not assignable to type '"after" | "limit"'
queries.infinite("/notes", {}, { param: "page", next: () => null });

// error: Type 'string' is not assignable to type 'number'
queries.infinite("/notes", {}, { param: "after", next: () => "2" });

// error: This path takes GET, not POST
queries.mutation("POST", "/export");

// error: Type 'string' is not assignable to type 'number'
queries.key("/notes/:id", { params: { id: "1" } });

// error: Type 'string' is not assignable to type 'number'
mockFetch<typeof board>({ "GET /notes/:id": () => ({ id: "1", text: "a", at: "" }) });

// error: 'at' is missing
mockFetch<typeof board>({ "GET /notes/:id": () => ({ id: 1, text: "a" }) });

// error: '"GET /nothing"' does not exist
mockFetch<typeof board>({ "GET /nothing": () => 1 });

// error: '"archived"' is not assignable
mockFetch<typeof board>({ "GET /notes": ({ fail }) => fail({ code: "archived", status: 410 }) });

// error: Type 'string' is not assignable to type 'number'
mockFetch<typeof board>({ "GET /events": ({ events }) => events([{ event: "count", data: "1" }]) });

// error: This path takes GET, not POST
queries.query("POST", "/export");

// error: Type 'number' is not assignable to type 'string'
queries.query("POST", "/notes", { body: { text: 1 } });

// error: Type 'string' is not assignable to type 'number'
queries.query("/notes/:id", { params: { id: "1" } });

// error: 'limt' does not exist
queries.query("/notes", { query: { limt: 1 } });

// error: Expected 3 arguments
queries.query("POST", "/notes");

const paying = createClient<typeof keyed>({ baseUrl: "" });

// error: Property 'headers' is missing
paying.post("/pay", { body: 1 });

// error: '"Idempotency-Key"' is missing
paying.post("/pay", { body: 1, headers: { Other: "a" } });

// error: Property 'headers' is missing
createQueries(paying).mutation("POST", "/pay").mutationFn({ body: 1 });

// error: Property 'headers' is missing
createQueries(paying).query("POST", "/pay", { body: 1 });

// error: Type 'boolean' is not assignable
contractClient(ledger, { baseUrl: "" }).post("/ledger/entries", { body: { due: true, amount: 1n } });

// error: Property 'isContract' is missing
contractClient(route({ method: "GET", path: "/", handler: () => ok() }), { baseUrl: "" });
