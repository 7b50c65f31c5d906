// The contract is imported as a type, so neither it nor zod is in the bundle.
import { QueryClient } from "@tanstack/react-query";
import { createClient, type Interceptor, type RequestOf, type ResponseOf, retry } from "routeform/client";
import { createQueries } from "routeform/query";
import type { api } from "../../contract/index.js";

export type Api = typeof api;

export const PROJECT = "/api/orgs/:orgId/projects/:projectId";
export const TASKS = `${PROJECT}/tasks` as const;
export const TASK = `${TASKS}/:taskId` as const;

export type User = ResponseOf<Api, "GET /api/me">;
export type Task = ResponseOf<Api, `GET ${typeof TASK}`>;
export type TaskPage = ResponseOf<Api, `GET ${typeof TASKS}`>;
export type ProjectKey = RequestOf<Api, `GET ${typeof TASKS}`>["params"];

// The client retries, since it knows which calls are safe to repeat. Events keep the cache fresh.
export const cache = new QueryClient({
  defaultOptions: { queries: { retry: false, staleTime: Number.POSITIVE_INFINITY } },
});

/** A session may end at any time. The login form then takes the board's place. */
const noticeLogout: Interceptor = async (call, next) => {
  const result = await next(call);
  if (result.status === 401) setUser(null);
  return result;
};

export const client = createClient<Api>({ baseUrl: "", use: [noticeLogout, retry()] });
export const queries = createQueries(client);

/** Drops all that was read for the user before. */
export function setUser(user: User | null): void {
  const me = queries.key("/api/me");
  cache.setQueryData(me, user);
  cache.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== me[0] });
}
