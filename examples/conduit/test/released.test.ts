// `released/` holds a dump of a SQLite database that 0.1.0 wrote, and what 0.1.0 answered from it. Never regenerate them.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "libsql";
import { unwrap } from "routeform";
import { expect, onTestFinished, test } from "vitest";
import { conduitClient } from "../src/client.js";
import { newUser, publish, start } from "./support.js";

const read = (file: string) => readFileSync(new URL(`released/${file}`, import.meta.url), "utf8");

test("a database that the release wrote opens whole, answers as it did, and takes new writes", async () => {
  const folder = mkdtempSync(join(tmpdir(), "conduit-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const SQLITE_FILE = join(folder, "conduit.db");
  const database = new Sqlite(SQLITE_FILE);
  onTestFinished(() => void database.close());
  database.exec(`pragma foreign_keys = off; ${read("database.sql")}`);
  const tables = database
    .prepare("select name from sqlite_schema where type = 'table' and name not like '%migration%'")
    .pluck()
    .all();
  const contents = () => tables.map((name) => database.prepare(`select * from "${name}"`).all());
  const before = contents();
  expect(before.map((rows) => rows.length)).not.toContain(0);

  const { url, stranger } = await start({}, { SQLITE_FILE });
  expect(contents()).toMatchObject(before);
  const { user } = unwrap(await stranger.post("/api/users/login", { body: { user: newUser("reader") } }));
  for (const [path, answer] of Object.entries(JSON.parse(read("answers.json")))) {
    expect(await (await fetch(url + path, { headers: { Authorization: `Token ${user.token}` } })).json(), path).toEqual(
      answer,
    );
  }
  expect((await publish(conduitClient(url, user.token), "After the upgrade", ["old", "new"])).tagList).toHaveLength(2);
});
