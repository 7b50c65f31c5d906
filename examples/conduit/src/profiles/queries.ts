import { type AliasedExpression, expressionBuilder, type SqlBool } from "kysely";
import type { Tables } from "../db/tables.js";
import type { Profile } from "./schemas.js";

/** The id of the user who is asking. A stranger has none. */
export type Viewer = string | undefined;

type ProfileColumns = ["users.username", "users.bio", "users.image", AliasedExpression<SqlBool, "following">];

/** The columns of a profile, for any query that has `users` in it. */
export function profileColumns(viewer: Viewer): ProfileColumns {
  const eb = expressionBuilder<Tables, "users">();
  const follow = eb.selectFrom("follows").select("followerId").whereRef("followedId", "=", "users.id");
  const following = viewer ? eb.exists(follow.where("followerId", "=", viewer)) : eb.lit(false);
  return ["users.username", "users.bio", "users.image", following.as("following")];
}

/** SQLite's booleans are numbers. */
export function toProfile(row: Omit<Profile, "following"> & { following: SqlBool }): Profile {
  return { username: row.username, bio: row.bio, image: row.image, following: Boolean(row.following) };
}
