import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../scripts/processes.js";
import type { ConduitClient } from "../src/client.js";
import { emptyStores, newUser, start, TEST_REDIS_URL } from "./support.js";

const limited = { LOGINS_PER_MINUTE: "2" };
const proxied = { ...limited, TRUST_PROXY: "127.0.0.1" };
const body = { user: newUser("nobody") };

/** The statuses of one attempt for each value of X-Forwarded-For. */
async function attempts(client: ConduitClient, ...forwarded: string[]) {
  const statuses: number[] = [];
  for (const address of forwarded) {
    statuses.push((await client.post("/api/users/login", { body, headers: { "X-Forwarded-For": address } })).status);
  }
  return statuses;
}

test("without a proxy, attempts count against the connection's address, whatever it claims", async () => {
  const { stranger } = await start(limited);
  expect(await attempts(stranger, "192.0.2.1", "192.0.2.2", "192.0.2.3")).toEqual([401, 401, 429]);

  const { error, headers } = await stranger.post("/api/users/login", { body });
  expect(error).toMatchObject({ code: "too_many_requests", message: "Too many attempts to log in" });
  expect(headers.get("Retry-After")).toMatch(/^[1-9]\d?$/);
  expect((await stranger.get("/api/tags")).status).toBe(200);
});

test("behind a trusted proxy, they count against the address that the proxy saw", async () => {
  const { stranger } = await start(proxied);
  expect(await attempts(stranger, "192.0.2.1", "::ffff:192.0.2.1", "192.0.2.9, 192.0.2.1")).toEqual([401, 401, 429]);
  expect(await attempts(stranger, "192.0.2.2")).toEqual([401]);
  expect(await attempts(stranger, "2001:db8::1", "2001:db8::2", "2001:db8::3")).toEqual([401, 401, 429]);
  expect(await attempts(stranger, "2001:db8:0:1::1")).toEqual([401]);
});

test("with no Redis at its address, it starts, says so once, and counts alone", async () => {
  const { url, stranger, logged } = await start({ ...limited, REDIS_URL: `redis://127.0.0.1:${await freePort()}` });
  expect(await attempts(stranger, "", "", "")).toEqual([401, 401, 429]);
  expect((await fetch(`${url}/ready`)).status).toBe(200);
  expect(logged("Redis is down")).toHaveLength(1);
});

test.skipIf(!TEST_REDIS_URL)("replicas share the count, and do so again after Redis has been away", async () => {
  const stores = await emptyStores();
  const [redis, relayed] = [new URL(`${stores.REDIS_URL}`), new URL(`${stores.REDIS_URL}`)];
  relayed.host = `127.0.0.1:${await freePort()}`;
  const sockets: Socket[] = [];
  const relay = createServer((near) => {
    const far = connect(Number(redis.port || 6379), redis.hostname);
    sockets.push(...[near, far].map((socket) => socket.on("error", () => {})));
    near.pipe(far).pipe(near);
  });
  const open = () => once(relay.listen(Number(relayed.port), "127.0.0.1"), "listening");
  const cut = () => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(cut);
  await open();
  const one = await start({ ...proxied, REDIS_URL: relayed.href }, stores);
  const other = (await start(proxied, stores)).stranger;
  const onBoth = async (address: string) => [
    ...(await attempts(other, address, address)),
    ...(await attempts(one.stranger, address, address, address)),
  ];

  expect(await onBoth("192.0.2.1")).toEqual([401, 401, 429, 429, 429]);
  cut();
  expect(await onBoth("192.0.2.2")).toEqual([401, 401, 401, 401, 429]);
  await open();
  await expect.poll(() => one.logged("Redis is up")).toHaveLength(2);
  expect(await onBoth("192.0.2.3")).toEqual([401, 401, 429, 429, 429]);
});
