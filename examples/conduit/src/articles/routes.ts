import { Forbidden, NotFound, router } from "routeform";
import { z } from "zod";
import { anyone, authed, base, writing } from "../scopes.js";
import { listArticles, readArticle } from "./read.js";
import { Article, ArticleChanges, ArticleSummary, BySlug, NewArticle, Page, Search } from "./schemas.js";
import { listTags } from "./tags.js";
import { editArticle, publishArticle, removeArticle, setFavorite } from "./write.js";

const OneArticle = z.object({ article: Article });
const ManyArticles = z.object({ articles: z.array(ArticleSummary), articlesCount: z.int() });

/** These routes change the article at `/:slug`. */
const changing = writing.at("/:slug", BySlug);

const getArticles = anyone.route({
  method: "GET",
  path: "/",
  public: true,
  summary: "List articles, newest first",
  query: Search,
  response: ManyArticles,
  handler: ({ query, ctx }) => listArticles(ctx.db, ctx.me?.id, query),
});

const getFeed = authed.route({
  method: "GET",
  path: "/feed",
  summary: "List the articles of users you follow, newest first",
  query: Page,
  response: ManyArticles,
  handler: ({ query, ctx }) => listArticles(ctx.db, ctx.me.id, { ...query, followedBy: ctx.me.id }),
});

const getArticle = anyone.route({
  method: "GET",
  path: "/:slug",
  public: true,
  summary: "Read an article",
  params: BySlug,
  response: OneArticle,
  errors: [NotFound],
  handler: ({ params, ctx }) => readArticle(ctx.db, ctx.me?.id, params.slug),
});

const createArticle = writing.route({
  method: "POST",
  path: "/",
  summary: "Publish an article",
  body: z.object({ article: NewArticle }),
  status: 201,
  response: OneArticle,
  errors: [NotFound],
  handler: ({ body, ctx }) => publishArticle(ctx.tx, ctx.me.id, body.article),
});

const updateArticle = changing.route({
  method: "PUT",
  path: "/",
  summary: "Change one of your articles",
  description: "A new title gives it a new slug. A `tagList` replaces its tags.",
  body: z.object({ article: ArticleChanges }),
  response: OneArticle,
  errors: [NotFound, Forbidden],
  handler: ({ params, body, ctx }) => editArticle(ctx.tx, ctx.me.id, params.slug, body.article),
});

const deleteArticle = changing.route({
  method: "DELETE",
  path: "/",
  summary: "Delete one of your articles",
  status: 204,
  errors: [NotFound, Forbidden],
  handler: ({ params, ctx }) => removeArticle(ctx.tx, ctx.me.id, params.slug),
});

const favoriteArticle = changing.route({
  method: "POST",
  path: "/favorite",
  summary: "Favorite an article",
  response: OneArticle,
  errors: [NotFound],
  handler: ({ params, ctx }) => setFavorite(ctx.tx, ctx.me.id, params.slug, true),
});

const unfavoriteArticle = changing.route({
  method: "DELETE",
  path: "/favorite",
  summary: "Stop favoriting an article",
  response: OneArticle,
  errors: [NotFound],
  handler: ({ params, ctx }) => setFavorite(ctx.tx, ctx.me.id, params.slug, false),
});

const getTags = base.route({
  method: "GET",
  path: "/",
  public: true,
  summary: "List the tags in use",
  response: z.object({ tags: z.array(z.string()) }),
  handler: ({ ctx }) => listTags(ctx.db),
});

export const articles = router({
  prefix: "/articles",
  tags: ["Articles"],
  routes: { getArticles, getFeed, getArticle, createArticle, updateArticle, deleteArticle },
});

export const favorites = router({
  prefix: "/articles",
  tags: ["Favorites"],
  routes: { favoriteArticle, unfavoriteArticle },
});

export const tags = router({ prefix: "/tags", tags: ["Tags"], routes: { getTags } });
