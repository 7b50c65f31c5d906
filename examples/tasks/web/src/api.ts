import { QueryClient } from "@tanstack/react-query";
import { type Interceptor, type RequestOf, type ResponseOf, retry, timeout } from "routeform/client";
import { contractClient, type Decoded } from "routeform/contract";
import { createQueries } from "routeform/query";
import { api } from "../../contract/index.js";

/** The API as `contractClient` gives it, where a date is a `Date`. */
export type Api = Decoded<typeof api>;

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

/** An upload takes as long as it needs, and has a button to cancel it. */
const limitWait: Interceptor = (call, next) =>
  call.path === `${TASK}/attachments` ? next(call) : timeout(10_000)(call, next);

export const client = contractClient(api, { baseUrl: "", use: [noticeLogout, retry(), limitWait] });
export const queries = createQueries(client);

/** Drops all that was read for the user before. */
export function setUser(user: User | null): void {
  const me = queries.key("/api/me");
  cache.setQueryData(me, user);
  cache.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== me[0] });
}
