// Each `error:` comment gives words from the message that the compiler has to print for the next line.
import { createClient } from "routeform/client";
import type { shop } from "../support/shop.js";

const client = createClient<typeof shop>({ baseUrl: "" });

// error: | "/shop/items/:id"
client.get("/shop/nothing");

// error: '"/shop/payments"' is not assignable
client.get("/shop/payments");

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
