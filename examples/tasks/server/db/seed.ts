import { hash } from "@node-rs/argon2";
import { issueSecret } from "../secrets.js";
import type { Db } from "./tables.js";

/** Adds a user with an organisation and a project of their own, and gives their ids and an API key. */
export async function addAccount(db: Db, username: string, password: string) {
  const passwordHash = await hash(password);
  const user = await db
    .insertInto("users")
    .values({ username, passwordHash })
    .returning("id")
    .executeTakeFirstOrThrow();
  const org = await db
    .insertInto("orgs")
    .values({ name: `Team ${username}` })
    .returning("id")
    .executeTakeFirstOrThrow();
  await db.insertInto("members").values({ userId: user.id, orgId: org.id }).execute();
  const project = await db
    .insertInto("projects")
    .values({ orgId: org.id, name: "Launch" })
    .returning("id")
    .executeTakeFirstOrThrow();
  return { userId: user.id, orgId: org.id, projectId: project.id, apiKey: await issueSecret(db, "key", user.id) };
}

const BOARD = [
  { title: "Sketch the landing page", notes: "One screen, one button.", status: "done" },
  { title: "Choose a name", notes: "", status: "done" },
  { title: "Write the pricing copy", notes: "Three plans, and say what each leaves out.", status: "doing" },
  { title: "Set up backups", notes: "Restore one before calling it done.", status: "doing" },
  { title: "Record a short tour", notes: "", status: "todo" },
  { title: "Open this board in a second tab", notes: "Changes show up in both.", status: "todo" },
] as const;

/** Gives an empty database the account "demo" and its board. Returns that account's API key if it did. */
export function seed(db: Db): Promise<string | undefined> {
  return db.transaction().execute(async (tx) => {
    if (await tx.selectFrom("users").select("id").limit(1).executeTakeFirst()) return undefined;
    const { projectId, apiKey } = await addAccount(tx, "demo", "demo");
    await tx
      .insertInto("tasks")
      .values(BOARD.map((task) => ({ ...task, projectId })))
      .execute();
    return apiKey;
  });
}
