import { fail, ok, PreconditionFailed, reply } from "routeform";
import * as contracts from "../contract/index.js";
import { findTask, readTasks, record, saveTask, withDate } from "./board.js";
import { idempotent } from "./idempotency.js";
import { inProject, writing } from "./scopes.js";

const etagOf = (task: contracts.Task) => `"${task.version}"`;
const versioned = (task: contracts.Task) => reply.json(task, { headers: { ETag: etagOf(task) } });

export const listTasks = inProject.implement(contracts.listTasks, async ({ params, query, ctx }) => {
  // One more than the page shows whether there is another page.
  const tasks = await readTasks(ctx.db, params.projectId, query.limit + 1, query.cursor);
  const items = tasks.slice(0, query.limit);
  return ok({ items, nextCursor: tasks.length > query.limit ? (items.at(-1)?.id ?? null) : null });
});

export const getTask = inProject.implement(contracts.getTask, async ({ params, ctx }) => {
  const found = await findTask(ctx.db, params);
  return found.success ? versioned(found.data) : found;
});

export const createTask = idempotent.implement(contracts.createTask, async ({ params: { projectId }, body, ctx }) => {
  const row = await ctx.db
    .insertInto("tasks")
    .values({ ...body, projectId })
    .returningAll()
    .executeTakeFirstOrThrow();
  const task = withDate({ ...row, attachments: [] });
  await record(ctx.db, projectId, { event: "created", data: task });
  return versioned(task);
});

export const updateTask = writing.implement(contracts.updateTask, async ({ params, headers, body, ctx }) => {
  const found = await findTask(ctx.db, params);
  if (!found.success) return found;
  const task = found.data;
  if (!headers["If-Match"].split(",").some((tag) => ["*", etagOf(task)].includes(tag.trim()))) {
    return fail(PreconditionFailed({ message: "The task has changed since you read it" }));
  }
  const { title = task.title, notes = task.notes, status = task.status } = body;
  return versioned(await saveTask(ctx.db, params.projectId, { ...task, title, notes, status }));
});

export const deleteTask = writing.implement(contracts.deleteTask, async ({ params, ctx }) => {
  const found = await findTask(ctx.db, params);
  if (!found.success) return found;
  await ctx.db.deleteFrom("tasks").where("projectId", "=", params.projectId).where("id", "=", params.taskId).execute();
  await record(ctx.db, params.projectId, { event: "deleted", data: { id: params.taskId } });
  return ok();
});
