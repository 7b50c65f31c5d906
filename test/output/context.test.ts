import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { provider, reply } from "routeform";
import { expect, test } from "vitest";
import { get, start } from "../support/app.js";

const storage = new AsyncLocalStorage();
const naming = provider({ run: ({ req }, next) => storage.run(req.headers.name, next) });

async function* names(wrap = (name) => name) {
  yield wrap(storage.getStore());
  await sleep(5);
  yield wrap(storage.getStore());
}

const asEvent = (data) => ({ event: "name", data });

test.each([
  ["a stream", () => reply.stream(names())],
  ["lines", () => reply.lines(names())],
  ["lines from a function", () => reply.lines(() => names())],
  ["events", () => reply.events(names(asEvent))],
  ["events from a function", () => reply.events(() => names(asEvent))],
])("a provider's async context reaches the generator of %s, each request's its own", async (_kind, handler) => {
  const app = await start([get("/", { guards: [naming], handler })]);
  const read = async (name) => (await (await app.fetch("/", { headers: { name } })).text()).match(/Ada|Bob/g);
  expect(await Promise.all([read("Ada"), read("Bob")])).toEqual([
    ["Ada", "Ada"],
    ["Bob", "Bob"],
  ]);
});
