import type { Transaction } from "kysely";
import { Forbidden, fail, ok, type Result } from "routeform";
import type { Tables } from "../db/tables.js";
import type { Missing, NotYours } from "../failures.js";
import { type ArticleKey, type ArticleResult, findArticle, noSuchArticle, readArticle } from "./read.js";
import type { ArticleChanges, NewArticle } from "./schemas.js";
import { slugFor } from "./slug.js";
import { replaceTags } from "./tags.js";

/** An article and its tags change together, so these do not compile with the bare database. */
type Tx = Transaction<Tables>;

async function findOwn(tx: Tx, userId: string, slug: string): Promise<Result<ArticleKey, Missing | NotYours>> {
  const found = await findArticle(tx, slug);
  if (found.error || found.data.authorId === userId) return found;
  return fail(Forbidden({ message: "That article is not yours" }));
}

export async function publishArticle(tx: Tx, authorId: string, draft: NewArticle): Promise<ArticleResult> {
  const { tagList, ...text } = draft;
  const now = new Date().toISOString();
  const { id, slug } = await tx
    .insertInto("articles")
    .values({ ...text, authorId, slug: slugFor(text.title), createdAt: now, updatedAt: now })
    .returning(["id", "slug"])
    .executeTakeFirstOrThrow();
  if (tagList) await replaceTags(tx, id, tagList);
  return readArticle(tx, authorId, slug);
}

/** A new title brings a new slug. */
export async function editArticle(
  tx: Tx,
  userId: string,
  slug: string,
  { tagList, ...text }: ArticleChanges,
): Promise<ArticleResult<NotYours>> {
  const found = await findOwn(tx, userId, slug);
  if (found.error) return found;
  const { id, title } = found.data;
  const renamed = text.title && text.title !== title ? { slug: slugFor(text.title) } : {};
  // This locks the row, so two edits cannot mix their tags.
  const edited = await tx
    .updateTable("articles")
    .set({ ...text, ...renamed, updatedAt: new Date().toISOString() })
    .where("id", "=", id)
    .returning("slug")
    .executeTakeFirst();
  if (!edited) return noSuchArticle;
  if (tagList) await replaceTags(tx, id, tagList);
  return readArticle(tx, userId, edited.slug);
}

/** Its tags, favorites and comments go with it. */
export async function removeArticle(
  tx: Tx,
  userId: string,
  slug: string,
): Promise<Result<undefined, Missing | NotYours>> {
  const found = await findOwn(tx, userId, slug);
  if (found.error) return found;
  await tx.deleteFrom("articles").where("id", "=", found.data.id).execute();
  return ok();
}

/** Asking for what is already so is no error. */
export async function setFavorite(tx: Tx, userId: string, slug: string, on: boolean): Promise<ArticleResult> {
  const found = await findArticle(tx, slug);
  if (found.error) return found;
  const favorite = { articleId: found.data.id, userId };
  const write = on
    ? tx
        .insertInto("favorites")
        .values(favorite)
        .onConflict((conflict) => conflict.doNothing())
    : tx.deleteFrom("favorites").where((eb) => eb.and(favorite));
  await write.execute();
  return readArticle(tx, userId, slug);
}
