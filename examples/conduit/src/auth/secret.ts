import { randomBytes } from "node:crypto";
import type { Db } from "../db/tables.js";

const name = "jwt_secret";

/** The key that signs tokens. The first process to ask stores one, so it outlives restarts and replicas share it. */
export async function storedSecret(db: Db): Promise<string> {
  await db
    .insertInto("settings")
    .values({ name, value: randomBytes(32).toString("base64url") })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  const { value } = await db.selectFrom("settings").select("value").where("name", "=", name).executeTakeFirstOrThrow();
  return value;
}
