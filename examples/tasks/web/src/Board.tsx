import { useInfiniteQuery } from "@tanstack/react-query";
import { useState } from "react";
import { type ProjectKey, queries, TASKS, type Task } from "./api.js";
import { EditTask } from "./EditTask.js";
import { Problem } from "./errors.js";
import { useLiveTasks } from "./live.js";
import { NewTask } from "./NewTask.js";
import { STATUS_NAMES } from "./status.js";

const DAY = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

export function Board({ name, ...params }: ProjectKey & { name: string }) {
  const list = useInfiniteQuery(
    queries.infinite(TASKS, { params, query: { limit: 10 } }, { param: "cursor", next: (page) => page.nextCursor }),
  );
  const isLive = useLiveTasks(params);
  const [open, setOpen] = useState<Task | "new">();
  const tasks = list.data?.pages.flatMap((page) => page.items);
  // A task that someone else deletes stays open, so that what was typed is not lost.
  const editing = typeof open === "object" ? (tasks?.find(({ id }) => id === open.id) ?? open) : undefined;
  const close = () => setOpen(undefined);

  return (
    <>
      <main className="board">
        <header>
          <h1>{name}</h1>
          <span className="live" role="status" data-live={isLive}>
            {isLive ? "Live" : isLive === false ? "Reconnecting…" : "Connecting…"}
          </span>
          <a className="button" href={`/api/orgs/${params.orgId}/projects/${params.projectId}/tasks.csv`}>
            Export CSV
          </a>
          <button type="button" className="primary" onClick={() => setOpen("new")}>
            New task
          </button>
        </header>
        <Problem error={list.error} />
        {tasks?.length === 0 && !list.hasNextPage && <p className="empty">Nothing here yet. Add the first task.</p>}
        <ul className="tasks" aria-label="Tasks">
          {tasks?.map((task) => (
            <Row key={task.id} task={task} isOpen={task.id === editing?.id} onOpen={() => setOpen(task)} />
          ))}
        </ul>
        {list.hasNextPage && (
          <button type="button" className="more" disabled={list.isFetching} onClick={() => list.fetchNextPage()}>
            Show older tasks
          </button>
        )}
      </main>
      {open === "new" && <NewTask project={params} onClose={close} />}
      {editing && <EditTask key={editing.id} project={params} task={editing} onClose={close} />}
    </>
  );
}

function Row({ task, isOpen, onOpen }: { task: Task; isOpen: boolean; onOpen: () => void }) {
  const files = task.attachments.length;
  return (
    <li data-status={task.status}>
      <button type="button" aria-current={isOpen} onClick={onOpen}>
        <span className="mark" aria-hidden />
        <span className="text">
          <strong>{task.title}</strong>
          {task.notes && <small>{task.notes}</small>}
        </span>
        {files > 0 && <small>{files === 1 ? "1 file" : `${files} files`}</small>}
        <time dateTime={task.createdAt.toISOString()}>{DAY.format(task.createdAt)}</time>
        <span className="pill">{STATUS_NAMES[task.status]}</span>
      </button>
    </li>
  );
}
