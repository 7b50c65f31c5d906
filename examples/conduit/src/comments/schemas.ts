import { z } from "zod";
import { Profile } from "../profiles/schemas.js";
import { Filled } from "../text.js";

export const NewComment = z.object({ body: Filled.max(10_000) }).meta({ id: "NewComment" });
export type NewComment = z.output<typeof NewComment>;

/** The column has 32 bits on PostgreSQL, which refuses to compare it with anything larger. */
export const CommentId = z.int32();

export const Comment = z
  .object({ id: CommentId, createdAt: z.date(), updatedAt: z.date(), body: z.string(), author: Profile })
  .meta({ id: "Comment" });
export type Comment = z.output<typeof Comment>;
