import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { execute } from "../scripts/database.js";
import { freePort, launchConduit } from "../scripts/processes.js";
import { conduitClient } from "../src/client.js";
import { readConfig } from "../src/config.js";
import { emptyStores, newUser, publish, said, signUp, start, TEST_DATABASE_URL } from "./support.js";

const read = (file: string) => readFileSync(new URL(file, import.meta.url), "utf8");

test.for([
  ["SIGTERM", 0],
  ["SIGKILL", null],
] as const)("data and logins survive %s and a restart", async ([signal, exitCode]) => {
  const env = { ...(await emptyStores()), PORT: `${await freePort()}` };
  const url = `http://127.0.0.1:${env.PORT}`;
  const run = async () => {
    const program = await launchConduit(env);
    onTestFinished(async () => void (await program.stop("SIGKILL")));
    return program;
  };

  const first = await run();
  const ann = await signUp(url, "ann");
  const article = await publish(ann, "Kept", ["tag"]);
  expect(await first.stop(signal)).toBe(exitCode);

  await run();
  expect((await ann.get("/api/articles/:slug", { params: { slug: article.slug } })).data).toEqual({ article });
  expect(await said(ann.post("/api/users/login", { body: { user: newUser("ann") } }))).toBe("200");
});

test("one deployment's tokens are no good in another", async () => {
  const [one, other] = [await start(), await start()];
  const { token } = await one.signUp("ann");
  expect(await said(conduitClient(other.url, token).get("/api/user"))).toMatch(/^401 .*not issued here/);
});

test.skipIf(!TEST_DATABASE_URL)("replicas that start together migrate once, and share their tokens", async () => {
  const stores = await emptyStores();
  const replicas = await Promise.all([1, 2, 3, 4].map(() => start({}, stores)));
  expect(replicas.flatMap(({ logged }) => logged("migrated"))).toHaveLength(1);
  for (const [n, { signUp }] of replicas.entries()) {
    const { token } = await signUp(`user${n}`);
    for (const { url } of replicas) expect(await said(conduitClient(url, token).get("/api/user"))).toBe("200");
  }
});

test("it answers its probes, leads to its docs page, and lets other origins in", async () => {
  const { url } = await start();
  for (const path of ["/health", "/ready"]) expect(await (await fetch(url + path)).json()).toEqual({ status: "ok" });
  const page = await fetch(url);
  expect([page.url, await page.text()]).toEqual([`${url}/docs`, expect.stringContaining("<title>Conduit")]);
  const { headers } = await fetch(`${url}/api/tags`, { headers: { Origin: "https://example.com" } });
  expect(headers.get("Access-Control-Allow-Origin")).toBe("*");
});

test.skipIf(!TEST_DATABASE_URL)("while the database is away it is healthy but not ready", async () => {
  const { url, config } = await start();
  const name = new URL(`${config.DATABASE_URL}`).pathname.slice(1);
  const probes = () => Promise.all(["/health", "/ready"].map(async (path) => (await fetch(url + path)).status));

  await execute(TEST_DATABASE_URL, `alter database ${name} allow_connections false`);
  await execute(TEST_DATABASE_URL, `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${name}'`);
  await expect.poll(probes).toEqual([200, 503]);
  await execute(TEST_DATABASE_URL, `alter database ${name} allow_connections true`);
  await expect.poll(probes).toEqual([200, 200]);
});

test("wrong settings stop the start, and each is named", async () => {
  const env = { PORT: "70000", DATABASE_URL: "mysql://db", REDIS_URL: "db", JWT_SECRET: "short", TRUST_PROXY: "true" };
  const failure = await launchConduit(env).catch(String);
  for (const name of Object.keys(env)) expect(failure).toContain(`at ${name}`);
});

test("the README shows the real nginx configuration, and lists every setting", () => {
  const manual = read("../README.md");
  expect(manual).toContain(`\`\`\`nginx\n${read("../nginx.conf")}\`\`\``);
  const optional = { DATABASE_URL: "postgres://db", REDIS_URL: "redis://db", JWT_SECRET: "x".repeat(32) };
  const listed = [...manual.matchAll(/^\| `([A-Z_]+)` +\|/gm)].map(([, name]) => name);
  expect(listed).toEqual(Object.keys(readConfig(optional).data ?? {}));
});
