import type { Selectable, SelectQueryBuilder, SqlBool } from "kysely";
import { fail, NotFound, ok, type Result, type Success } from "routeform";
import type { Db, Tables } from "../db/tables.js";
import type { Missing } from "../failures.js";
import { profileColumns, toProfile, type Viewer } from "../profiles/queries.js";
import type { Article, ArticleSummary, Search } from "./schemas.js";
import { tagsOf } from "./tags.js";

export type ArticleResult<Refusal = never> = Result<{ article: Article }, Missing | Refusal>;
export type ArticleKey = Pick<Selectable<Tables["articles"]>, "id" | "authorId" | "title">;

type Filter = Search & { followedBy?: string };
type Articles<Row = object> = SelectQueryBuilder<Tables, "articles" | "users", Row>;

interface SummaryRow
  extends Omit<Selectable<Tables["articles"]>, "authorId" | "body">,
    Pick<Selectable<Tables["users"]>, "username" | "bio" | "image"> {
  following: SqlBool;
  favorited: SqlBool;
  favoritesCount: string | number | bigint | null;
}

export const noSuchArticle = fail(NotFound({ message: "No such article" }));

function withAuthors(db: Db): Articles {
  return db.selectFrom("articles").innerJoin("users", "users.id", "articles.authorId");
}

function matching(db: Db, { tag, author, favorited, followedBy }: Filter): Articles {
  let articles = withAuthors(db);
  if (author) articles = articles.where("users.username", "=", author);
  if (tag) {
    const tagged = db.selectFrom("articleTags").select("articleId").where("tag", "=", tag);
    articles = articles.where("articles.id", "in", tagged);
  }
  if (favorited) {
    const favorites = db.selectFrom("favorites").innerJoin("users as fan", "fan.id", "userId").select("articleId");
    articles = articles.where("articles.id", "in", favorites.where("fan.username", "=", favorited));
  }
  if (followedBy) {
    const followed = db.selectFrom("follows").select("followedId").where("followerId", "=", followedBy);
    articles = articles.where("articles.authorId", "in", followed);
  }
  return articles;
}

function summaries(articles: Articles, viewer: Viewer): Articles<SummaryRow> {
  return articles
    .select(["articles.id", "slug", "title", "description", "createdAt", "updatedAt"])
    .select(profileColumns(viewer))
    .select((eb) => {
      const fans = eb.selectFrom("favorites").whereRef("articleId", "=", "articles.id");
      const favorited = viewer ? eb.exists(fans.select("userId").where("userId", "=", viewer)) : eb.lit(false);
      return [favorited.as("favorited"), fans.select(eb.fn.countAll().as("count")).as("favoritesCount")];
    });
}

function toSummary(row: SummaryRow, tags: Map<number, string[]>): ArticleSummary {
  return {
    slug: row.slug,
    title: row.title,
    description: row.description,
    tagList: tags.get(row.id) ?? [],
    createdAt: new Date(row.createdAt),
    updatedAt: new Date(row.updatedAt),
    favorited: Boolean(row.favorited),
    favoritesCount: Number(row.favoritesCount),
    author: toProfile(row),
  };
}

/** Three queries, whatever the page's size: the count, the page, and its tags. */
export async function listArticles(
  db: Db,
  viewer: Viewer,
  filter: Filter,
): Promise<Success<{ articles: ArticleSummary[]; articlesCount: number }>> {
  const articles = matching(db, filter);
  const { count } = await articles.select(db.fn.countAll().as("count")).executeTakeFirstOrThrow();
  const rows = await summaries(articles, viewer)
    .orderBy("createdAt", "desc")
    // Without this, articles of the same millisecond could repeat or go missing between pages.
    .orderBy("articles.id", "desc")
    .limit(filter.limit)
    .offset(filter.offset)
    .execute();
  const ids = rows.map(({ id }) => id);
  const tags = await tagsOf(db, ids);
  return ok({ articles: rows.map((row) => toSummary(row, tags)), articlesCount: Number(count) });
}

export async function readArticle(db: Db, viewer: Viewer, slug: string): Promise<ArticleResult> {
  const row = await summaries(withAuthors(db), viewer).select("body").where("slug", "=", slug).executeTakeFirst();
  return row ? ok({ article: { ...toSummary(row, await tagsOf(db, [row.id])), body: row.body } }) : noSuchArticle;
}

/** As much of an article as a write needs. */
export async function findArticle(db: Db, slug: string): Promise<Result<ArticleKey, Missing>> {
  const key = await db
    .selectFrom("articles")
    .select(["id", "authorId", "title"])
    .where("slug", "=", slug)
    .executeTakeFirst();
  return key ? ok(key) : noSuchArticle;
}
