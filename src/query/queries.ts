import type { ClientResult, UntypedInput } from "../client/call.js";
import type { Client } from "../client/types.js";
import { unwrap } from "../client/unwrap.js";
import type { Paging, Queries, QueriesOptions, QueryKey } from "./types.js";

interface AnyClient {
  readonly method: (method: string) => (path: string, input?: UntypedInput) => Promise<ClientResult>;
}

/**
 * The parts of an input that decide the answer, with each value as the text that is sent. TanStack Query cannot hash
 * a bigint, matches any two dates, and would keep `7` and `"7"` apart.
 */
function identify({ params, query, headers, body }: UntypedInput = {}): object {
  const asText = (_: string, value: unknown): unknown =>
    ["number", "bigint", "boolean"].includes(typeof value) ? `${value}` : value;
  const named = Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  const parts: object = JSON.parse(JSON.stringify({ params, query, headers: Object.fromEntries(named), body }, asText));
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => JSON.stringify(part) !== "{}"));
}

/**
 * Makes plain options and keys for TanStack Query, in any framework, from a client.
 * @example
 * const queries = createQueries(client);
 * const { data, error } = useQuery(queries.query("/tasks/:id", { params: { id: 7 } }));
 */
export function createQueries<Api, Options>(
  client: Pick<Client<Api, Options>, "~"> & { readonly method: unknown },
  options?: QueriesOptions,
): Queries<Api, Options>;
export function createQueries(given: object, { prefix = [] }: QueriesOptions = {}): object {
  const client = given as AnyClient;
  const key = (path: string, input?: UntypedInput): QueryKey => [...prefix, path, identify(input)];
  const read = async (path: string, input: UntypedInput | undefined, cancel: AbortSignal): Promise<unknown> => {
    const signal = input?.signal ? AbortSignal.any([cancel, input.signal]) : cancel;
    return unwrap(await client.method("GET")(path, { ...input, signal })) ?? null;
  };
  return {
    key,
    query: (path: string, input?: UntypedInput) => ({
      queryKey: key(path, input),
      queryFn: ({ signal }: { signal: AbortSignal }) => read(path, input, signal),
    }),
    infinite: (path: string, input: UntypedInput, { param, next, previous }: Paging<unknown, string, unknown>) => ({
      // Pages are cached in another shape than one answer, so they need a key of their own.
      queryKey: [...key(path, input), "infinite"],
      queryFn: ({ signal, pageParam }: { signal: AbortSignal; pageParam: unknown }) =>
        read(path, { ...input, query: { ...input.query, [param]: pageParam ?? undefined } }, signal),
      initialPageParam: Reflect.get(input.query ?? {}, param) ?? null,
      getNextPageParam: next,
      ...(previous && { getPreviousPageParam: previous }),
    }),
    mutation: (method: string, path: string) => ({
      mutationKey: [...prefix, method, path],
      mutationFn: async (input?: UntypedInput) => unwrap(await client.method(method)(path, input)),
    }),
  };
}
