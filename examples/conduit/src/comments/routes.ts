import { Forbidden, NotFound, router } from "routeform";
import { z } from "zod";
import { BySlug } from "../articles/schemas.js";
import { anyone, writing } from "../scopes.js";
import { Comment, CommentId, NewComment } from "./schemas.js";
import { addComment, listComments, removeComment } from "./service.js";

const PREFIX = "/articles/:slug/comments";
const readers = anyone.at(PREFIX, BySlug);
const writers = writing.at(PREFIX, BySlug);

const getComments = readers.route({
  method: "GET",
  path: "/",
  public: true,
  summary: "List an article's comments, newest first",
  response: z.object({ comments: z.array(Comment) }),
  errors: [NotFound],
  handler: ({ params, ctx }) => listComments(ctx.db, ctx.me?.id, params.slug),
});

const createComment = writers.route({
  method: "POST",
  path: "/",
  summary: "Comment on an article",
  body: z.object({ comment: NewComment }),
  response: z.object({ comment: Comment }),
  errors: [NotFound],
  handler: ({ params, body, ctx }) => addComment(ctx.tx, ctx.me.id, params.slug, body.comment),
});

const deleteComment = writers.route({
  method: "DELETE",
  path: "/:id",
  summary: "Delete one of your comments",
  params: z.object({ id: CommentId }),
  status: 204,
  errors: [NotFound, Forbidden],
  handler: ({ params, ctx }) => removeComment(ctx.tx, ctx.me.id, params),
});

export const comments = router({ tags: ["Comments"], routes: { getComments, createComment, deleteComment } });
