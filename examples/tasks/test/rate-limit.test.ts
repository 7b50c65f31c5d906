// `rateLimit` against the real rate-limiter-flexible, which is installed here.
import { RateLimiterMemory, RateLimiterUnion } from "rate-limiter-flexible";
import { type Guard, ok, rateLimit, route, TooManyRequests } from "routeform";
import { call, testClient } from "routeform/testing";
import { expect, onTestFinished, test } from "vitest";

const allowing = (points: number, duration = 60, keyPrefix = "a") =>
  new RateLimiterMemory({ points, duration, keyPrefix });

async function behind(guard: Guard<unknown, unknown, unknown>) {
  const tree = route({ method: "GET", path: "/", guards: [guard], handler: () => ok() });
  const client = await testClient(tree, {
    logger: false,
    hooks: { onApp: (app) => app.set("trust proxy", "loopback") },
  });
  onTestFinished(client.close);
  return (address = "192.0.2.1") => client.get("/", { headers: { "X-Forwarded-For": address } });
}

test("of twenty requests at once, only the limit passes, and the others are told when to return", async () => {
  const from = await behind(rateLimit(allowing(5)));
  const results = await Promise.all(Array.from({ length: 20 }, () => from()));
  expect(results.map(({ status }) => status).sort()).toEqual([...Array(5).fill(204), ...Array(15).fill(429)]);
  expect((await from()).headers.get("Retry-After")).toMatch(/^(5\d|60)$/);
});

test.for([
  ["192.0.2.1", "::ffff:192.0.2.1", 429],
  ["192.0.2.1", "0:0:0:0:0:FFFF:c000:201", 429],
  ["192.0.2.1:1000", "192.0.2.1:2000", 429],
  ["2001:db8::1", "2001:0DB8:0:0:ffff::2", 429],
  ["[2001:db8::1]:1000", "2001:db8::192.0.2.1", 429],
  ["fe80::1%eth0", "fe80::2%eth1", 429],
  ["192.0.2.1", "192.0.2.2", 204],
  ["::ffff:192.0.2.1", "::ffff:192.0.2.2", 204],
  ["2001:db8::1", "2001:db8:0:1::1", 204],
  ["2001:db8::1:2:3:4:5", "2001:db8::2:3:4:5", 204],
] as const)("after %s, %s gets %i", async ([first, second, status]) => {
  const from = await behind(rateLimit(allowing(1)));
  expect([(await from(first)).status, (await from(second)).status]).toEqual([204, status]);
});

test("a union of limiters asks for the longest wait", async () => {
  const guard = rateLimit(new RateLimiterUnion(allowing(1, 10), allowing(1, 1000, "b")));
  await call(guard);
  const { error, headers } = await call(guard);
  expect([TooManyRequests.is(error), Number(headers["retry-after"]) > 900]).toEqual([true, true]);
});

test.for([false, true])("a block for ever promises no quick end (in a union: %s)", async (inUnion) => {
  const [blocking, brief] = [allowing(1), allowing(0, 10, "b")];
  await blocking.block("192.0.2.1", 0);
  const from = await behind(rateLimit(inUnion ? new RateLimiterUnion(blocking, brief) : blocking));
  expect((await from()).headers.get("Retry-After")).toBe("604800");
});

test("a store that fails is a 500, and lets nobody through", async () => {
  const from = await behind(rateLimit({ consume: () => Promise.reject(new Error("The store is down")) }));
  expect((await from()).status).toBe(500);
});

test("a key that is missing is a fault, not one that everyone shares", async () => {
  const { error } = await call(rateLimit(allowing(1), { key: () => undefined as never }));
  expect(error?.cause).toMatchObject({ message: 'The key of "rateLimit" is undefined, not a string or a number' });
});
