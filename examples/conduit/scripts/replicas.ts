// Runs two replicas behind nginx on loopback, and checks what the README promises of them.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { request } from "node:http";
import { unwrap } from "routeform";
import { type ConduitClient, conduitClient } from "../src/client.js";
import { scratchDatabase, scratchRedis } from "./database.js";
import { TAGS, underLoad } from "./load.js";
import { type Nginx, startNginx } from "./nginx.js";
import { freePort, launchConduit, type Program } from "./processes.js";

const { TEST_DATABASE_URL, TEST_REDIS_URL } = process.env;
assert(TEST_DATABASE_URL && TEST_REDIS_URL, "Set TEST_DATABASE_URL and TEST_REDIS_URL, or run .ci/services");

const LOGINS = 4;
const database = await scratchDatabase(TEST_DATABASE_URL);
const env = {
  DATABASE_URL: database.url,
  REDIS_URL: scratchRedis(TEST_REDIS_URL),
  TRUST_PROXY: "127.0.0.1",
  LOGINS_PER_MINUTE: `${LOGINS}`,
};
const ports = [await freePort(), await freePort()];
const replicas = new Map<number, Program>();

async function start(port: number): Promise<void> {
  replicas.set(port, await launchConduit({ ...env, PORT: `${port}` }));
  assert.equal((await fetch(`http://127.0.0.1:${port}/ready`)).status, 200);
}

/** The writes that the process now on this port has acknowledged, by its access log. */
function writesServedBy(port: number): number {
  return (
    replicas
      .get(port)
      ?.output()
      .match(/"status":201/g)?.length ?? 0
  );
}

/** Tries a login from a loopback address, while claiming to be at another. */
function loginStatus(url: string, localAddress: string, claimed: string): Promise<number | undefined> {
  const headers = { "Content-Type": "application/json", "X-Forwarded-For": claimed };
  return new Promise((resolve, reject) => {
    request(`${url}/api/users/login`, { method: "POST", localAddress, headers, agent: false })
      .on("response", (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end(JSON.stringify({ user: { email: "nobody@example.com", password: "wrong" } }));
  });
}

async function checkLoginLimit({ url }: Nginx): Promise<void> {
  const statuses: (number | undefined)[] = [];
  for (let n = 1; n <= LOGINS + 2; n++) statuses.push(await loginStatus(url, "127.0.0.2", `127.0.1.${n}`));
  assert.deepEqual(statuses, [...Array(LOGINS).fill(401), 429, 429]);
  assert.equal(await loginStatus(url, "127.0.0.3", "127.0.0.2"), 401);
  console.log("login limit: shared by the replicas, and counted by the client's real address");
}

async function assertStored(client: ConduitClient, acknowledged: string[]): Promise<void> {
  const stored = new Set<string>();
  for (let offset = 0; offset === stored.size; offset += 100) {
    const { articles } = unwrap(await client.get("/api/articles", { query: { offset, limit: 100 } }));
    for (const { slug, tagList } of articles) {
      assert.deepEqual(tagList, TAGS, "An article was stored in part");
      stored.add(slug);
    }
  }
  const missing = acknowledged.filter((slug) => !stored.has(slug));
  assert.deepEqual(missing, [], "Acknowledged writes are missing");
}

async function checkRollingRestart(nginx: Nginx, client: ConduitClient): Promise<void> {
  const { acknowledged, failures } = await underLoad(client, async (progress) => {
    for (const port of ports) {
      await nginx.reload(port);
      assert.equal(await replicas.get(port)?.stop("SIGTERM"), 0);
      await start(port);
      await nginx.reload();
      await progress();
      assert(writesServedBy(port) > 0, "The new replica took no writes");
    }
  });
  assert.deepEqual(failures, []);
  await assertStored(client, acknowledged);
  console.log(`rolling restart: ${acknowledged.length} writes acknowledged, none failed, none missing`);
}

async function checkKill(client: ConduitClient): Promise<void> {
  const { acknowledged, failures } = await underLoad(client, async (progress) => {
    for (const port of ports) {
      assert.equal(await replicas.get(port)?.stop("SIGKILL"), null);
      await progress();
      await start(port);
      while (writesServedBy(port) === 0) await progress();
    }
  });
  await assertStored(client, acknowledged);
  console.log(`SIGKILL of each: ${acknowledged.length} writes acknowledged, ${failures.length} cut off, none missing`);
}

const nginx = await startNginx(ports);
try {
  // Together, on an empty database: both reach for the migrations and for the key that signs tokens.
  await Promise.all(ports.map(start));
  const user = { username: "writer", email: "writer@example.com", password: randomUUID() };
  const { token } = unwrap(await conduitClient(nginx.url).post("/api/users", { body: { user } })).user;
  const client = conduitClient(nginx.url, token);

  await checkLoginLimit(nginx);
  await checkRollingRestart(nginx, client);
  await checkKill(client);
} finally {
  await Promise.all([nginx.stop(), ...[...replicas.values()].map((replica) => replica.stop("SIGKILL"))]);
  await database.drop();
}
