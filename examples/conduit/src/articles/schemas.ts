import { z } from "zod";
import { Profile } from "../profiles/schemas.js";
import { Filled, Text } from "../text.js";

export const NewArticle = z
  .object({
    title: Filled.trim().max(200),
    description: Filled.max(1000),
    body: Filled.max(100_000),
    tagList: z.array(Filled.trim().max(50)).max(20).optional().describe("A tag that is repeated counts once."),
  })
  .meta({ id: "NewArticle" });
export type NewArticle = z.output<typeof NewArticle>;

export const ArticleChanges = NewArticle.partial().meta({ id: "ArticleChanges" });
export type ArticleChanges = z.output<typeof ArticleChanges>;

/** An article in a list, which leaves the body out. */
export const ArticleSummary = z
  .object({
    slug: z.string(),
    title: z.string(),
    description: z.string(),
    tagList: z.array(z.string()),
    createdAt: z.date(),
    updatedAt: z.date(),
    favorited: z.boolean(),
    favoritesCount: z.int(),
    author: Profile,
  })
  .meta({ id: "ArticleSummary" });
export type ArticleSummary = z.output<typeof ArticleSummary>;

export const Article = ArticleSummary.extend({ body: z.string() }).meta({ id: "Article" });
export type Article = z.output<typeof Article>;

export const Page = z.object({ offset: z.int32().min(0).default(0), limit: z.int().min(1).max(100).default(20) });

export const Search = Page.extend({
  tag: Text.optional(),
  author: Text.optional().describe("A username."),
  favorited: Text.optional().describe("The username of someone who favorited the article."),
});
export type Search = z.output<typeof Search>;

export const BySlug = z.object({ slug: Text });
