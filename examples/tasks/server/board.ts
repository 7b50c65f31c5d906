// Reads and changes a project's tasks. Every query names the project, which is what keeps tenants apart.
import { type ErrorOf, fail, NotFound, ok, type Result } from "routeform";
import type { Task } from "../contract/index.js";
import type { Db, Tx } from "./db/tables.js";
import { DAY } from "./secrets.js";

export interface TaskKey {
  projectId: number;
  taskId: number;
}

export type Change = { event: "created" | "updated"; data: Task } | { event: "deleted"; data: { id: number } };

/** SQLite and JSON keep a date as text. */
export function withDate(task: Omit<Task, "createdAt"> & { createdAt: string }): Task {
  return { ...task, createdAt: new Date(task.createdAt) };
}

/** At most `limit` tasks, newest first, from below the id `cursor`. */
export async function readTasks(
  db: Db,
  projectId: number,
  limit: number,
  cursor = Number.MAX_SAFE_INTEGER,
): Promise<Task[]> {
  const tasks = await db
    .selectFrom("tasks")
    .selectAll()
    .where("projectId", "=", projectId)
    .where("id", "<", cursor)
    .orderBy("id", "desc")
    .limit(limit)
    .execute();
  const files = await db
    .selectFrom("attachments")
    .select(["id", "taskId", "name", "type", "size"])
    .where(
      "taskId",
      "in",
      tasks.map(({ id }) => id),
    )
    .orderBy("id")
    .execute();
  return tasks.map((task) => withDate({ ...task, attachments: files.filter(({ taskId }) => taskId === task.id) }));
}

export async function findTask(
  db: Db,
  { projectId, taskId }: TaskKey,
): Promise<Result<Task, ErrorOf<typeof NotFound>>> {
  const [task] = await readTasks(db, projectId, 1, taskId + 1);
  return task?.id === taskId ? ok(task) : fail(NotFound({ message: "There is no such task" }));
}

/** Removes every project's old events, and notes how far, so that no client resumes across the gap. */
async function pruneEvents(tx: Tx): Promise<void> {
  const old = tx.deleteFrom("events").where("expiresAt", "<", Date.now());
  const removed = await old.returning(["projectId", "id"]).execute();
  const lastOf = new Map(removed.sort((a, b) => a.id - b.id).map(({ projectId, id }) => [projectId, id]));
  for (const [projectId, id] of lastOf) {
    const project = tx.updateTable("projects").where("id", "=", projectId).where("lastPrunedEvent", "<", id);
    await project.set({ lastPrunedEvent: id }).execute();
  }
}

/** It takes the transaction that makes the change, so that no change is without its event. */
export async function record(tx: Tx, projectId: number, change: Change): Promise<void> {
  await pruneEvents(tx);
  await tx
    .insertInto("events")
    .values({ projectId, change: JSON.stringify(change), expiresAt: Date.now() + 7 * DAY })
    .execute();
}

/** Reads what `record` has stored. */
export function parseChange(json: string): Change {
  const { event, data } = JSON.parse(json);
  return { event, data: event === "deleted" ? data : withDate(data) };
}

/** Writes the next version of a task that was read in this transaction. */
export async function saveTask(tx: Tx, projectId: number, task: Task): Promise<Task> {
  const { id, title, notes, status } = task;
  const version = task.version + 1;
  await tx
    .updateTable("tasks")
    .set({ title, notes, status, version })
    .where("projectId", "=", projectId)
    .where("id", "=", id)
    .execute();
  await record(tx, projectId, { event: "updated", data: { ...task, version } });
  return { ...task, version };
}
