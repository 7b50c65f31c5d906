// The built app in Chromium, against the real server.
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { createClient, retry, unwrap } from "routeform/client";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { newPage } from "../../../../test/browser/chromium.js";
import { launchServer } from "../../../../test/support/process.js";
import { tempFolder } from "../../../../test/support/temp.js";
import { buildApp } from "./build.js";

const TASKS = "/api/orgs/:orgId/projects/:projectId/tasks";
const params = { orgId: 1, projectId: 1 };
const SLOW = { timeout: 120_000 };

beforeAll(() => buildApp());

const startServer = (DATABASE, PORT = "0") =>
  launchServer("examples/tasks/server/main.ts", { env: { DATABASE, PORT } });

/** A new board, and a client with its API key. */
async function newBoard() {
  const database = join(tempFolder(), "tasks.db");
  const server = await startServer(database);
  const headers = { "X-API-Key": server.logs().find(({ demoKey }) => demoKey).demoKey };
  const clientOf = ({ url }, options) => createClient({ baseUrl: url, headers, ...options });
  return { database, server, clientOf, api: clientOf(server) };
}

const click = (page, name) => page.getByRole("button", { name, exact: true }).click();
const open = (page, title) => page.getByRole("listitem").filter({ hasText: title }).click();
const titles = (page) => page.locator(".tasks strong").allTextContents();
const isLive = (page) => page.getByRole("status").getByText("Live").waitFor();
const issueOf = (page, label) =>
  page
    .getByLabel(label)
    .evaluate((input) => document.getElementById(input.getAttribute("aria-describedby")).textContent);
const stored = async (api) => unwrap(await api.get(TASKS, { params, query: { limit: 100 } })).items;

/** Changes the database behind the server's back. */
function execute(file, statements) {
  const database = new Sqlite(file, { timeout: 5000 });
  onTestFinished(() => void database.close());
  database.exec(`begin immediate; ${statements}; commit`);
}

async function logIn(page, password = "demo") {
  await page.getByLabel("Username").fill("demo");
  await page.getByLabel("Password").fill(password);
  await click(page, "Log in");
}

async function openBoard(url) {
  const { page, seen } = await newPage();
  await page.goto(url);
  await logIn(page);
  await isLive(page);
  await page.waitForFunction(() => document.querySelector(".tasks li"));
  return { page, seen };
}

test("logging in, paging, creating with field errors, and logging out", SLOW, async () => {
  const { server, api } = await newBoard();
  for (let n = 1; n <= 17; n++) await api.post(TASKS, { params, body: { title: `Task ${n}` } });
  const { page, seen } = await newPage();
  await page.goto(server.url);
  await click(page, "Log in");
  await expect.poll(() => issueOf(page, "Username")).toBe("Enter your username");
  await logIn(page, "wrong");
  await page.getByRole("alert").getByText("The username or the password is wrong").waitFor();
  await logIn(page);
  await isLive(page);

  for (const count of [10, 20]) {
    await expect.poll(() => titles(page)).toHaveLength(count);
    await click(page, "Show older tasks");
  }
  await expect.poll(() => titles(page)).toEqual((await stored(api)).map(({ title }) => title));
  expect(await page.getByText("Show older tasks").count()).toBe(0);

  await click(page, "New task");
  await page.getByLabel("Notes").fill("x".repeat(2001));
  await click(page, "Create task");
  await expect.poll(() => issueOf(page, "Title")).toBe("Give the task a title");
  expect(await issueOf(page, "Notes")).toBe("Keep the notes to 2,000 characters");
  const title = "<img src=x onerror=alert(1)> & é";
  await page.getByLabel("Title").fill(title);
  await page.getByLabel("Notes").fill("");
  await click(page, "Create task");
  await expect.poll(async () => (await titles(page)).slice(0, 2)).toEqual([title, "Task 17"]);

  await page.reload();
  await click(page, "Log out");
  await page.getByLabel("Password").waitFor();
  expect([...seen.origins]).toEqual([server.url]);
  expect(seen.errors.filter((text) => !/status of 40[01]/.test(text))).toEqual([]);
});

test("a change in one tab appears in another, where an edit of the old version is a conflict", SLOW, async () => {
  const { server, api } = await newBoard();
  const [{ page: one }, { page: two }] = [await openBoard(server.url), await openBoard(server.url)];
  await click(one, "New task");
  await one.getByLabel("Title").fill("Shared");
  await click(one, "Create task");

  await open(two, "Shared");
  await two.getByLabel("Notes").fill("From the second tab");
  await open(one, "Shared");
  await one.getByLabel("Title").fill("Renamed");
  await one.getByLabel("Done").check();
  await click(one, "Save");
  await expect.poll(() => titles(two)).toContain("Renamed");

  await click(two, "Save");
  await expect
    .poll(() => two.getByRole("alert").allTextContents())
    .toEqual([expect.stringMatching(/Someone else changed this task.*“Renamed”, marked Done/)]);
  expect((await stored(api))[0].notes).toBe("");
  await click(two, "Save mine anyway");
  await one.getByText("From the second tab").waitFor();
  expect((await stored(api))[0]).toMatchObject({ title: "Renamed", status: "done", notes: "From the second tab" });

  await open(one, "Renamed");
  one.on("dialog", (dialog) => dialog.accept());
  await click(one, "Delete");
  await expect.poll(() => titles(two)).not.toContain("Renamed");
});

test("an upload shows its progress, can be cancelled, and arrives whole", SLOW, async () => {
  const { server, api } = await newBoard();
  const { page } = await openBoard(server.url);
  const devtools = await page.context().newCDPSession(page);
  const limitUpload = (uploadThroughput) =>
    devtools.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  const attach = (name, buffer) =>
    page.getByLabel("Attach a file").setInputFiles({ name, mimeType: "image/png", buffer });
  const partWay = () =>
    page.waitForFunction(() => {
      const value = document.querySelector("progress")?.value;
      return value > 0 && value < 1;
    });
  const bytes = randomBytes(1_000_000);
  await open(page, "Open this board");

  await limitUpload(20_000);
  await attach("cancelled.png", bytes);
  await partWay();
  await click(page, "Cancel");
  await attach("plan é.png", bytes);
  await partWay();
  await limitUpload(-1);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "plan é.png" }).click(),
  ]);
  expect(readFileSync(await download.path()).equals(bytes)).toBe(true);

  await attach("huge.png", Buffer.alloc(11_000_000));
  await page.getByRole("alert").getByText("too large").waitFor();

  // The upload made a new version, which is no conflict.
  await page.getByLabel("Title").fill("With a plan");
  await click(page, "Save");
  await expect
    .poll(async () => (await stored(api))[0])
    .toMatchObject({ title: "With a plan", attachments: [{ name: "plan é.png" }] });
});

test.each(["SIGTERM", "SIGKILL"])(
  "after a %s and a restart the page reconnects, and misses no event",
  SLOW,
  async (signal) => {
    const { server, database, clientOf, api } = await newBoard();
    // A second server on the same database makes changes while the page cannot hear of them.
    const elsewhere = await startServer(database);
    const { page } = await openBoard(server.url);
    await api.post(TASKS, { params, body: { title: "Before" } });
    await page.getByText("Before", { exact: true }).waitFor();
    await expect.poll(() => titles(page)).toHaveLength(7);

    server.child.kill(signal);
    await server.exited;
    await page.getByText("Reconnecting…").waitFor();
    const requests = [];
    page.on("request", (request) =>
      requests.push(`${new URL(request.url()).pathname} ${request.headers()["last-event-id"]}`),
    );
    const other = clientOf(elsewhere);
    unwrap(await other.post(TASKS, { params, body: { title: "Meanwhile" } }));
    const one = (taskId) => ({ params: { ...params, taskId } });
    unwrap(
      await other.patch(`${TASKS}/:taskId`, { ...one(1), headers: { "If-Match": "*" }, body: { title: "Changed" } }),
    );
    unwrap(await other.delete(`${TASKS}/:taskId`, one(2)));

    const again = clientOf(await startServer(database, String(server.port)), { use: [retry()] });
    await isLive(page);
    await stored(again);
    unwrap(await again.post(TASKS, { params, body: { title: "After" } }));
    const expected = (await stored(again)).map(({ title }) => title);
    expect(expected).toEqual(expect.arrayContaining(["Before", "Meanwhile", "Changed", "After"]));
    await expect.poll(() => titles(page)).toEqual(expected);
    // The list was not read again, so it is the events that made it right.
    expect([...new Set(requests)]).toEqual(["/api/orgs/1/projects/1/events 1"]);
  },
);

test("a task shows its day in the reader's time zone, whether it was listed or came as an event", SLOW, async () => {
  const { server, database, api } = await newBoard();
  execute(database, "update tasks set created_at = '2024-01-31T23:30:00.000Z'");
  const { page } = await newPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Emulation.setTimezoneOverride", { timezoneId: "Asia/Tokyo" });
  await page.goto(server.url);
  await logIn(page);
  await isLive(page);
  const days = () => page.locator(".tasks time").allTextContents();
  await expect.poll(days).toEqual(Array(6).fill("Feb 1"));

  await page.route("**/tasks?*", () => {});
  execute(database, "update tasks set created_at = '2024-03-31T23:30:00.000Z'");
  const change = { params: { ...params, taskId: 6 }, headers: { "If-Match": "*" }, body: { status: "done" } };
  unwrap(await api.patch(`${TASKS}/:taskId`, change));
  await expect.poll(async () => (await days())[0]).toBe("Apr 1");
});

const PRUNED = "update tasks set title = 'Unheard of' where id = 6; update projects set last_pruned_event = 5";

test.each(
  [
    ["the session has expired", "update secrets set expires_at = 1", "Welcome back", 0],
    ["the user is no longer a member", "delete from members", "You are in no project yet.", 0],
    ["events have been pruned", PRUNED, "Unheard of", 6],
  ].flatMap((row) => ["open", "broken"].map((stream) => [stream, ...row])),
)("the page notices, with its stream %s, that %s", SLOW, async (stream, _, statements, text, count) => {
  const { server, database } = await newBoard();
  const { page, seen } = await openBoard(server.url);
  if (stream === "broken") {
    server.child.kill("SIGKILL");
    await page.getByText("Reconnecting…").waitFor();
  }
  execute(database, statements);
  if (stream === "broken") await startServer(database, String(server.port));
  await page.getByText(text).waitFor();
  expect(await titles(page)).toHaveLength(count);
  if (count > 0) await isLive(page);
  expect(seen.errors.filter((error) => !error.startsWith("Failed to load resource"))).toEqual([]);
});

test("a logout in one tab takes the session's other tab to the login", SLOW, async () => {
  const { server } = await newBoard();
  const [{ page: one }, { page: two }] = [await openBoard(server.url), await newPage()];
  await two.context().addCookies(await one.context().cookies());
  await two.goto(server.url);
  await isLive(two);
  await click(one, "Log out");
  await two.getByText("Welcome back").waitFor();
  await logIn(two);
  await isLive(two);
  await expect.poll(() => titles(two)).toHaveLength(6);
});

test("a POST that hangs is repeated, and an upload may take longer", SLOW, async () => {
  const { server } = await newBoard();
  const { page } = await openBoard(server.url);
  await page.clock.install();
  const held = [];
  await page.route(/\/(tasks|attachments)$/, (route) => void held.push(route));
  await click(page, "New task");
  await page.getByLabel("Title").fill("Slow");
  await click(page, "Create task");
  await expect.poll(() => held).toHaveLength(1);
  await page.clock.fastForward(11_000);
  await expect.poll(() => held).toHaveLength(2);
  await held[1].continue();
  await page.getByRole("form").waitFor({ state: "detached" });

  await open(page, "Slow");
  await page
    .getByLabel("Attach a file")
    .setInputFiles({ name: "a.txt", mimeType: "text/plain", buffer: randomBytes(9) });
  await expect.poll(() => held).toHaveLength(3);
  await page.clock.fastForward(11_000);
  await held[2].continue();
  await page.getByRole("link", { name: "a.txt" }).waitFor();
});

test(
  "a POST whose answer is lost is repeated under its key and makes one task, and one without a key is not",
  SLOW,
  async () => {
    const { server, api, clientOf } = await newBoard();
    const { page } = await openBoard(server.url);
    const keys = [];
    await page.route("**/tasks", async (route) => {
      const isFirst = keys.push(route.request().headers()["idempotency-key"]) === 1;
      if (!isFirst) return route.continue();
      expect((await route.fetch()).status()).toBe(201);
      await route.abort("connectionreset");
    });
    await click(page, "New task");
    await page.getByLabel("Title").fill("Once");
    await click(page, "Create task");
    await page.getByRole("form").waitFor({ state: "detached" });
    expect(keys).toEqual([expect.any(String), keys[0]]);
    expect((await titles(page)).filter((title) => title === "Once")).toHaveLength(1);

    const losing = (url, init) => fetch(url, init).then(() => Promise.reject(new TypeError("The answer was lost")));
    const lost = await clientOf(server, { fetch: losing, use: [retry()] }).post(TASKS, {
      params,
      body: { title: "No key" },
    });
    expect(lost.error.code).toBe("network_error");
    expect((await stored(api)).slice(0, 3).map(({ title }) => title)).toEqual([
      "No key",
      "Once",
      "Open this board in a second tab",
    ]);
  },
);
