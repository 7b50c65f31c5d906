import { fail, NotFound, ok, type Result } from "routeform";
import type { Db } from "../db/tables.js";
import type { Missing } from "../failures.js";
import { profileColumns, toProfile, type Viewer } from "./queries.js";
import type { Profile } from "./schemas.js";

type ProfileResult = Result<{ profile: Profile }, Missing>;

const noSuchUser = fail(NotFound({ message: "No such user" }));

export async function readProfile(db: Db, viewer: Viewer, username: string): Promise<ProfileResult> {
  const row = await db
    .selectFrom("users")
    .select(profileColumns(viewer))
    .where("username", "=", username)
    .executeTakeFirst();
  return row ? ok({ profile: toProfile(row) }) : noSuchUser;
}

/** Asking for what is already so is no error. */
export async function setFollowing(db: Db, followerId: string, username: string, on: boolean): Promise<ProfileResult> {
  const followed = await db.selectFrom("users").select("id").where("username", "=", username).executeTakeFirst();
  if (!followed) return noSuchUser;
  const follow = { followerId, followedId: followed.id };
  const write = on
    ? db
        .insertInto("follows")
        .values(follow)
        .onConflict((conflict) => conflict.doNothing())
    : db.deleteFrom("follows").where((eb) => eb.and(follow));
  await write.execute();
  return readProfile(db, followerId, username);
}
