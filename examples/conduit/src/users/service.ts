import { randomUUID } from "node:crypto";
import { hash, verify } from "@node-rs/argon2";
import type { Selectable } from "kysely";
import { fail, ok, type Result, Unauthorized, UnprocessableEntity } from "routeform";
import type { Tokens } from "../auth/tokens.js";
import type { Db, Tables } from "../db/tables.js";
import { isUniqueViolation } from "../db/violations.js";
import type { Refused, Taken } from "../failures.js";
import type { Credentials, NewUser, UserChanges } from "./schemas.js";

export type Account = Selectable<Tables["users"]>;

const gone = fail(Unauthorized({ message: "The token's user no longer exists" }));

function findAccount(db: Db, column: "id" | "email", value: string): Promise<Account | undefined> {
  return db.selectFrom("users").selectAll().where(column, "=", value).executeTakeFirst();
}

/**
 * Names the field behind a unique violation. The constraints decide, since a check before the write would race.
 * Where both fields clash the two databases blame different ones, so this looks for itself.
 */
async function whatIsTaken(db: Db, error: unknown, id: string, email: string | undefined): Promise<Taken> {
  if (!isUniqueViolation(error)) throw error;
  const owner = email && (await findAccount(db, "email", email));
  return UnprocessableEntity({ message: `user.${owner && owner.id !== id ? "email" : "username"}: Is already taken` });
}

export async function register(db: Db, { password, ...names }: NewUser): Promise<Result<Account, Taken>> {
  const row = { ...names, id: randomUUID(), passwordHash: await hash(password) };
  try {
    return ok(await db.insertInto("users").values(row).returningAll().executeTakeFirstOrThrow());
  } catch (error) {
    return fail(await whatIsTaken(db, error, row.id, row.email));
  }
}

export async function updateAccount(
  db: Db,
  id: string,
  { password, ...changes }: UserChanges,
): Promise<Result<Account, Taken | Refused>> {
  const row = { ...changes, passwordHash: password && (await hash(password)) };
  try {
    const account = await db.updateTable("users").set(row).where("id", "=", id).returningAll().executeTakeFirst();
    return account ? ok(account) : gone;
  } catch (error) {
    return fail(await whatIsTaken(db, error, id, row.email));
  }
}

export async function logIn(db: Db, { email, password }: Credentials): Promise<Result<Account, Refused>> {
  const account = await findAccount(db, "email", email);
  // An unknown address takes as long to refuse as a wrong password.
  if (!account) await hash(password);
  else if (await verify(account.passwordHash, password)) return ok(account);
  return fail(Unauthorized({ message: "The e-mail address or the password is wrong" }));
}

export async function authenticate(
  db: Db,
  tokens: Tokens,
  token: string,
): Promise<Result<{ me: Account; token: string }, Refused>> {
  const id = await tokens.verify(token);
  if (id.error) return id;
  const me = await findAccount(db, "id", id.data);
  return me ? ok({ me, token }) : gone;
}
