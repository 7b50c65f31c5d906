// Tags are sorted here rather than in SQL, where the order would depend on the database's collation.
import { ok, type Success } from "routeform";
import type { Db } from "../db/tables.js";

export async function listTags(db: Db): Promise<Success<{ tags: string[] }>> {
  const rows = await db.selectFrom("articleTags").select("tag").distinct().execute();
  return ok({ tags: rows.map(({ tag }) => tag).sort() });
}

/** The tags of any number of articles, by id, in one query. */
export async function tagsOf(db: Db, ids: number[]): Promise<Map<number, string[]>> {
  const tags = new Map<number, string[]>(ids.map((id) => [id, []]));
  if (ids.length === 0) return tags;
  const rows = await db.selectFrom("articleTags").selectAll().where("articleId", "in", ids).execute();
  for (const { articleId, tag } of rows) tags.get(articleId)?.push(tag);
  for (const list of tags.values()) list.sort();
  return tags;
}

export async function replaceTags(db: Db, articleId: number, tags: string[]): Promise<void> {
  await db.deleteFrom("articleTags").where("articleId", "=", articleId).execute();
  const rows = [...new Set(tags)].map((tag) => ({ articleId, tag }));
  if (rows.length > 0) await db.insertInto("articleTags").values(rows).execute();
}
