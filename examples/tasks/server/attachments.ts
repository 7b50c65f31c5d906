import { fail, NotFound, ok, reply } from "routeform";
import * as contracts from "../contract/index.js";
import { findTask, saveTask } from "./board.js";
import { inProject, writing } from "./scopes.js";

export const addAttachment = writing.implement(contracts.addAttachment, async ({ params, body: { file }, ctx }) => {
  const found = await findTask(ctx.db, params);
  if (!found.success) return found;
  const { name, type, size } = file;
  const attachment = await ctx.db
    .insertInto("attachments")
    .values({ taskId: params.taskId, name, type, size, bytes: Buffer.from(await file.arrayBuffer()) })
    .returning(["id", "name", "type", "size"])
    .executeTakeFirstOrThrow();
  await saveTask(ctx.db, params.projectId, { ...found.data, attachments: [...found.data.attachments, attachment] });
  return ok(attachment);
});

export const getAttachment = inProject.implement(contracts.getAttachment, async ({ params, ctx }) => {
  const file = await ctx.db
    .selectFrom("attachments")
    .innerJoin("tasks", "tasks.id", "taskId")
    .select(["name", "type", "bytes"])
    .where("projectId", "=", params.projectId)
    .where("taskId", "=", params.taskId)
    .where("attachments.id", "=", params.attachmentId)
    .executeTakeFirst();
  if (!file) return fail(NotFound({ message: "There is no such attachment" }));
  // With a name it is a download, so a page that someone uploads never runs on this origin.
  return reply.file(new Uint8Array(file.bytes), { name: file.name, type: file.type });
});
