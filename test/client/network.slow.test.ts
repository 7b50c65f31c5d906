// The client against a real server, through a proxy that drops, stalls and cuts connections.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { content, ok, reply, route } from "routeform";
import { createClient, reconnect, retry, timeout, unwrap } from "routeform/client";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { serveForTest } from "../support/app.js";

/** Each connection gets its fate from the seed: it is dropped at once, or is cut, closed or stalled after some bytes. */
async function badProxy(port, seed, { up, down }) {
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const faults = { drop: 0, cut: 0, close: 0, stall: 0 };
  const sockets = new Set();
  const proxy = createServer((near) => {
    const fate = Object.keys(faults)[Math.floor(random() * 4)];
    const isUpward = random() < 0.25;
    let left = Math.floor(random() * (isUpward ? up : down));
    const far = connect(port, "127.0.0.1");
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}).setNoDelay());
    near.on("close", () => far.destroy());
    const strike = () => {
      faults[fate]++;
      near.unpipe().resume();
      far.unpipe().removeAllListeners("data");
      if (fate === "close") near.end();
      else if (fate !== "stall") near.resetAndDestroy();
    };
    if (fate === "drop") return strike();
    const [from, to] = isUpward ? [near, far] : [far, near];
    to.pipe(from);
    from.on("data", (chunk) => {
      if (left < 0) return;
      to.write(chunk.subarray(0, left));
      left -= chunk.length;
      if (left < 0) strike();
    });
    far.on("end", () => left >= 0 && near.end());
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    proxy.close();
  });
  return { baseUrl: `http://127.0.0.1:${proxy.address().port}`, faults };
}

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

test("10,000 numbered events arrive once each, and in order", async () => {
  const numbers = route({
    method: "GET",
    path: "/",
    headers: z.object({ "Last-Event-ID": z.int().default(0) }),
    response: content.events({ n: z.object({ n: z.int(), text: z.string() }) }),
    handler: ({ headers: { "Last-Event-ID": last } }) =>
      reply.events(
        upTo(10_000)
          .slice(last)
          .map((n) => ({ event: "n", id: n, data: { n, text: "é😀" } })),
        { heartbeat: 100 },
      ),
  });
  const { baseUrl, faults } = await badProxy((await serveForTest(numbers)).port, 24, { up: 150, down: 30_000 });
  // The first request is `retry`'s to repeat, and the later ones are `reconnect`'s.
  let isOpen = false;
  const first = (interceptor) => (call, next) => (isOpen ? next(call) : interceptor(call, next));
  const use = [
    reconnect({ delay: 1, maxDelay: 10 }),
    first(retry({ retries: 50, maxDelay: 10 })),
    first(timeout(2000)),
  ];
  const events = unwrap(await createClient({ baseUrl, use }).get("/"));
  isOpen = true;
  const seen = [];
  for await (const { data } of events) if (seen.push(`${data.n}${data.text}`) === 10_000) break;
  expect(seen).toEqual(upTo(10_000).map((n) => `${n}é😀`));
  expect(Math.min(...Object.values(faults))).toBeGreaterThan(5);
});

test("200 POSTs with a key take effect once each", async () => {
  const effects = [];
  const answers = new Map();
  let arrivals = 0;
  const pay = route({
    method: "POST",
    path: "/",
    headers: z.object({ "Idempotency-Key": z.string() }),
    body: z.int(),
    handler: ({ headers: { "Idempotency-Key": key }, body }) => {
      arrivals++;
      if (!answers.has(key)) answers.set(key, effects.push(body));
      return ok(answers.get(key));
    },
  });
  const { baseUrl, faults } = await badProxy((await serveForTest(pay)).port, 23, { up: 700, down: 700 });
  const client = createClient({ baseUrl, use: [retry({ retries: 50, maxDelay: 10 }), timeout(500)] });
  const receipts = [];
  const waiting = upTo(200);
  await Promise.all(
    upTo(10).map(async () => {
      for (let n = waiting.pop(); n; n = waiting.pop()) {
        receipts[n - 1] = unwrap(await client.post("/", { body: n, headers: { "Idempotency-Key": `key-${n}` } }));
      }
    }),
  );
  expect(effects).toHaveLength(200);
  expect(receipts.map((receipt) => effects[receipt - 1])).toEqual(upTo(200));
  expect(arrivals).toBeGreaterThan(220);
  expect(Math.min(...Object.values(faults))).toBeGreaterThan(5);
});
