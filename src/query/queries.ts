import type { ClientResult, UntypedInput } from "../client/call.js";
import { following, onAbort } from "../client/signals.js";
import type { Client } from "../client/types.js";
import { unwrap } from "../client/unwrap.js";
import { identify } from "./identify.js";
import type { Paging, Queries, QueriesOptions, QueryKey } from "./types.js";

interface AnyClient {
  readonly method: (method: string) => (path: string, input?: UntypedInput) => Promise<ClientResult>;
}

/** `skipToken` is a symbol. */
type Input = UntypedInput | symbol | undefined;

/** The method is GET unless it comes first. */
function named(given: unknown[]): [method: string, path: string, input: Input] {
  return (typeof given[1] === "string" ? given : ["GET", ...given]) as [string, string, Input];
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
  const key = (method: string, path: string, input: Input): QueryKey => [
    ...prefix,
    method === "GET" ? path : `${method} ${path}`,
    // A skipped query must not show what one without input has cached.
    typeof input === "symbol" ? "skipped" : identify(input),
  ];
  const read = async (method: string, path: string, input: UntypedInput | undefined, cancel: AbortSignal) => {
    const result = await following(input?.signal, (own) => {
      onAbort(cancel, () => own.abort(cancel.reason));
      return client.method(method)(path, { ...input, signal: own.signal });
    });
    return unwrap(result) ?? null;
  };
  return {
    key: (...given: unknown[]) => key(...named(given)),
    query(...given: unknown[]) {
      const [method, path, input] = named(given);
      return {
        queryKey: key(method, path, input),
        queryFn:
          typeof input === "symbol"
            ? input
            : ({ signal }: { signal: AbortSignal }) => read(method, path, input, signal),
      };
    },
    infinite: (
      path: string,
      input: UntypedInput | symbol,
      { param, next, previous }: Paging<unknown, string, unknown>,
    ) => ({
      // Pages are cached in another shape than one answer, so they need a key of their own.
      queryKey: [...key("GET", path, input), "infinite", param],
      queryFn:
        typeof input === "symbol"
          ? input
          : ({ signal, pageParam }: { signal: AbortSignal; pageParam: unknown }) =>
              read("GET", path, { ...input, query: { ...input.query, [param]: pageParam ?? undefined } }, signal),
      initialPageParam: Object(input).query?.[param] ?? null,
      getNextPageParam: next,
      ...(previous && { getPreviousPageParam: previous }),
    }),
    mutation: (method: string, path: string) => ({
      mutationKey: [...prefix, method, path],
      mutationFn: async (input?: UntypedInput) => unwrap(await client.method(method)(path, input)),
    }),
  };
}
