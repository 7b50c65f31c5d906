// Sessions and API keys are both random secrets that stand for a user.
import { createHash, randomBytes } from "node:crypto";
import type { Db, Tables } from "./db/tables.js";

type Kind = Tables["secrets"]["kind"];

export const DAY = 24 * 60 * 60 * 1000;
export const LIFETIME = { session: 14 * DAY, key: 365 * DAY };

const hashOf = (secret: string) => createHash("sha256").update(secret).digest("hex");

export async function issueSecret(db: Db, kind: Kind, userId: number): Promise<string> {
  const secret = randomBytes(32).toString("base64url");
  await db.deleteFrom("secrets").where("expiresAt", "<", Date.now()).execute();
  await db
    .insertInto("secrets")
    .values({ hash: hashOf(secret), kind, userId, expiresAt: Date.now() + LIFETIME[kind] })
    .execute();
  return secret;
}

function userOf(db: Db, kind: Kind, secret: string) {
  return db
    .selectFrom("secrets")
    .innerJoin("users", "users.id", "userId")
    .select(["id", "username"])
    .where("hash", "=", hashOf(secret))
    .where("kind", "=", kind)
    .where("expiresAt", ">", Date.now())
    .executeTakeFirst();
}

/** A guard runs once, so a stream that stays open asks `isStillValid` as it goes. */
export async function identify(db: Db, kind: Kind, secret: string) {
  const me = await userOf(db, kind, secret);
  return me && { me, isStillValid: async () => (await userOf(db, kind, secret)) !== undefined };
}

export async function revokeSecret(db: Db, secret: string): Promise<void> {
  await db.deleteFrom("secrets").where("hash", "=", hashOf(secret)).execute();
}
