// Keeps the cached pages of a project in step with the server.
import type { InfiniteData } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { CallError, reconnect, unwrap } from "routeform/client";
import { cache, client, PROJECT, type ProjectKey, queries, setUser, TASKS, type Task, type TaskPage } from "./api.js";

export type Change = { event: "created" | "updated"; data: Task } | { event: "deleted"; data: { id: number } };

/** Our own changes come twice, as an answer and as an event, in either order. */
function changed(pages: TaskPage[], { event, data }: Change): TaskPage[] {
  const isKnown = pages.some(({ items }) => items.some(({ id }) => id === data.id));
  return pages.map((page, index) => {
    if (event === "deleted") return { ...page, items: page.items.filter(({ id }) => id !== data.id) };
    if (event === "created" && !isKnown && index === 0) {
      return { ...page, items: [data, ...page.items].sort((a, b) => b.id - a.id) };
    }
    return { ...page, items: page.items.map((old) => (old.id === data.id && old.version < data.version ? data : old)) };
  });
}

async function readAgain(params: ProjectKey): Promise<void> {
  const queryKey = queries.key(TASKS, { params });
  await cache.cancelQueries({ queryKey });
  await cache.invalidateQueries({ queryKey });
}

export function apply(params: ProjectKey, change: Change): void {
  const queryKey = queries.key(TASKS, { params });
  // An answer that is on its way may be older than this change, and would undo it.
  if (cache.isFetching({ queryKey })) void readAgain(params);
  cache.setQueriesData<InfiniteData<TaskPage>>(
    { queryKey },
    (old) => old && { ...old, pages: changed(old.pages, change) },
  );
}

async function follow(params: ProjectKey, signal: AbortSignal, onChange: (isLive: boolean) => void): Promise<void> {
  const use = [reconnect({ maxDelay: 5000, onChange })];
  const events = unwrap(await client.get(`${PROJECT}/events`, { params, signal, use }));
  onChange(true);
  let isFirst = true;
  for await (const event of events) {
    // What happened before the stream first opened has to be read. After a reconnect, the server sends what was missed.
    if (isFirst) void readAgain(params);
    isFirst = false;
    if (event.event !== "ready") apply(params, event);
  }
}

/** Follows a project's events, and tells whether they are arriving. */
export function useLiveTasks({ orgId, projectId }: ProjectKey): boolean | undefined {
  const [isLive, setLive] = useState<boolean>();
  useEffect(() => {
    const controller = new AbortController();
    const start = (): void => {
      if (controller.signal.aborted) return;
      // `reconnect` mends a stream that broke. This is for one that could not be opened, or that the server has ended.
      follow({ orgId, projectId }, controller.signal, setLive).catch((error) => {
        if (controller.signal.aborted) return;
        const code = error instanceof CallError && error.code;
        if (code === "unauthorized") return setUser(null);
        // The project is no longer ours. Once the list says so, its board closes.
        if (code === "not_found") void cache.invalidateQueries({ queryKey: queries.key("/api/orgs") });
        setLive(false);
        // Where events are missing, a new stream starts from now and reads the tasks again.
        setTimeout(start, code === "events_pruned" ? 500 : 5000);
      });
    };
    start();
    return () => controller.abort();
  }, [orgId, projectId]);
  return isLive;
}
