import { Forbidden, fail, NotFound, ok, type Result } from "routeform";
import { findArticle } from "../articles/read.js";
import type { Db } from "../db/tables.js";
import type { Missing, NotYours } from "../failures.js";
import { profileColumns, toProfile, type Viewer } from "../profiles/queries.js";
import type { Comment, NewComment } from "./schemas.js";

const noSuchComment = fail(NotFound({ message: "No such comment" }));

async function readComments(db: Db, viewer: Viewer, by: "comments.id" | "articleId", id: number): Promise<Comment[]> {
  const rows = await db
    .selectFrom("comments")
    .innerJoin("users", "users.id", "comments.authorId")
    .select(["comments.id", "body", "createdAt", "updatedAt"])
    .select(profileColumns(viewer))
    .where(by, "=", id)
    .orderBy("createdAt", "desc")
    .orderBy("comments.id", "desc")
    .execute();
  return rows.map((row) => ({
    id: row.id,
    body: row.body,
    createdAt: new Date(row.createdAt),
    updatedAt: new Date(row.updatedAt),
    author: toProfile(row),
  }));
}

export async function listComments(
  db: Db,
  viewer: Viewer,
  slug: string,
): Promise<Result<{ comments: Comment[] }, Missing>> {
  const article = await findArticle(db, slug);
  return article.error ? article : ok({ comments: await readComments(db, viewer, "articleId", article.data.id) });
}

export async function addComment(
  db: Db,
  authorId: string,
  slug: string,
  { body }: NewComment,
): Promise<Result<{ comment: Comment }, Missing>> {
  const article = await findArticle(db, slug);
  if (article.error) return article;
  const now = new Date().toISOString();
  const { id } = await db
    .insertInto("comments")
    .values({ articleId: article.data.id, authorId, body, createdAt: now, updatedAt: now })
    .returning("id")
    .executeTakeFirstOrThrow();
  const [comment] = await readComments(db, authorId, "comments.id", id);
  return comment ? ok({ comment }) : noSuchComment;
}

export async function removeComment(
  db: Db,
  userId: string,
  { slug, id }: { slug: string; id: number },
): Promise<Result<undefined, Missing | NotYours>> {
  const article = await findArticle(db, slug);
  if (article.error) return article;
  const comment = await db
    .selectFrom("comments")
    .select("authorId")
    .where((eb) => eb.and({ id, articleId: article.data.id }))
    .executeTakeFirst();
  if (!comment) return noSuchComment;
  if (comment.authorId !== userId) return fail(Forbidden({ message: "That comment is not yours" }));
  await db.deleteFrom("comments").where("id", "=", id).execute();
  return ok();
}
