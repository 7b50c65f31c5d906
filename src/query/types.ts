// The shapes of TanStack Query's options, written out so that nothing here depends on it.
import type { Find, PathOf } from "../client/lookup.js";
import type { Arguments, DataOf, DeclaredByOptions, ErrorAt, InputOf, SuccessAt } from "../client/types.js";
import type { CallError } from "../client/unwrap.js";
import type { Method } from "../define/method.js";
import type { InferOnly, Resolved } from "../util/types.js";

/** The options of `createQueries`. */
export interface QueriesOptions {
  /** Starts every key. It keeps apart two APIs, or two users, that share a cache and have the same paths. */
  readonly prefix?: readonly unknown[];
}

export type QueryKey = readonly unknown[];

/** Never set. TanStack Query infers the type of `error` from these. */
interface Throws<Failure> {
  readonly throwOnError?: (error: Failure) => boolean;
  readonly retryDelay?: (failures: number, error: Failure) => number;
}

export interface QueryOptions<Data, Failure, Skip = never> extends Throws<Failure> {
  readonly queryKey: QueryKey;
  readonly queryFn: ((context: { readonly signal: AbortSignal }) => Promise<Data>) | Skip;
}

export type PageFinder<Data, Param> = (page: Data, pages: Data[], param: Param | null) => Param | null | undefined;

export interface InfiniteOptions<Data, Failure, Param, Skip = never> extends Throws<Failure> {
  readonly queryKey: QueryKey;
  readonly queryFn:
    | ((context: { readonly signal: AbortSignal; readonly pageParam: Param | null }) => Promise<Data>)
    | Skip;
  readonly initialPageParam: Param | null;
  readonly getNextPageParam: PageFinder<Data, Param>;
  readonly getPreviousPageParam?: PageFinder<Data, Param>;
}

export interface MutationOptions<Data, Failure, Input> extends Throws<Failure> {
  readonly mutationKey: QueryKey;
  readonly mutationFn: (input: Input) => Promise<Data>;
}

/** How to get from one page to another. */
export interface Paging<Data, Name, Param> {
  /** The field of the query that names a page. The input's own value, if it has one, names the first. */
  readonly param: Name;
  /** Its value for the page after this one, or `null` or `undefined` at the end. */
  readonly next: PageFinder<Data, Param>;
  /** Its value for the page before this one. */
  readonly previous?: PageFinder<Data, Param>;
}

/** TanStack Query takes `undefined` for a mistake. */
export type Cached<Data> = Data extends undefined ? null : Data;

export type Thrown<E> = E extends unknown ? E & CallError : never;

export type In<Api, App, M extends string, Path extends string> = InputOf<Find<Api, M, Path>, Path, App>;
export type Out<Api, App, M extends string, Path extends string, Given = unknown> = DataOf<
  SuccessAt<Find<Api, M, Path>, M, App, Given>
>;
export type Failed<Api, App, M extends string, Path extends string, Given = unknown> = Thrown<
  ErrorAt<Find<Api, M, Path>, App, Given>
>;

export type QueryOf<Input> = Input extends { readonly query?: infer Query } ? NonNullable<Query> : never;
export type ParamOf<Input, Name> = NonNullable<QueryOf<Input>[Name & keyof QueryOf<Input>]>;

/** Any part of an input, down to single fields. */
export type Some<Input> = {
  readonly [Part in keyof Input & ("params" | "query" | "headers" | "body")]?: Partial<Input[Part]>;
};

// biome-ignore lint/suspicious/noConfusingVoidType: only `void` lets `mutate()` go without an argument.
export type Variables<Input> = object extends Input ? Input | void : Input;

/** TanStack's `skipToken` is known only as the symbol among what was `Passed`. */
export type Skipped<Passed> = Extract<Passed, symbol>;

export type Skippable<Input, Passed> = [Input] extends [never]
  ? Arguments<never>
  : object extends Input
    ? [input?: Input | Skipped<Passed>]
    : [input: Input | Skipped<Passed>];

type HeadersIn<Passed> = [Exclude<Passed, symbol>] extends [{ readonly headers: infer Given }] ? Given : unknown;

export type Read<Api, App, M extends string, Path extends string, Passed> = Resolved<
  QueryOptions<
    Cached<Out<Api, App, M, Path, HeadersIn<Passed>>>,
    Failed<Api, App, M, Path, HeadersIn<Passed>>,
    Skipped<Passed>
  >
>;

/** Options and keys for TanStack Query. A failure is thrown as a `CallError`, with its `code` and its types. */
export interface Queries<Api, Options = unknown, App = DeclaredByOptions<Options>> {
  /**
   * The options of a GET, or of another read whose method comes first. `skipToken` may stand for the input.
   * An answer without data is cached as `null`. For a typed `getQueryData`, wrap the options in TanStack's `queryOptions`.
   * @example useQuery(queries.query("/tasks/:id", id ? { params: { id } } : skipToken))
   * @example useQuery(queries.query("POST", "/search", { body }))
   */
  readonly query: <First extends string, const Passed extends readonly unknown[] = []>(
    first: [First] extends [Method] ? First : PathOf<Api, "GET", First>,
    ...rest:
      | ([First] extends [Method]
          ? [
              path: PathOf<Api, First, Passed[0] & string>,
              ...input: Skippable<In<Api, App, First, Passed[0] & string>, Passed[1]>,
            ]
          : Skippable<In<Api, App, "GET", First>, Passed[0]>)
      | InferOnly<First, Passed>
  ) => [First] extends [Method]
    ? Read<Api, App, First, NoInfer<Passed>[0] & string, NoInfer<Passed>[1]>
    : Read<Api, App, "GET", First, NoInfer<Passed>[0]>;
  /**
   * The options of a GET that comes in pages. `skipToken` may stand for the input.
   * @example useInfiniteQuery(queries.infinite("/tasks", {}, { param: "cursor", next: (page) => page.nextCursor }))
   */
  readonly infinite: <Path extends string, Name extends string, const Passed = never>(
    path: PathOf<Api, "GET", Path>,
    input: In<Api, App, "GET", Path> | Skipped<Passed> | InferOnly<Path, Passed>,
    paging:
      | Paging<
          Cached<Out<Api, App, "GET", Path>>,
          [Name] extends [keyof QueryOf<In<Api, App, "GET", Path>>] ? Name : keyof QueryOf<In<Api, App, "GET", Path>>,
          ParamOf<In<Api, App, "GET", Path>, Name>
        >
      | InferOnly<Path, { readonly param: Name }>,
  ) => InfiniteOptions<
    Cached<Out<Api, App, "GET", Path>>,
    Failed<Api, App, "GET", Path>,
    ParamOf<In<Api, App, "GET", Path>, Name>,
    Skipped<NoInfer<Passed>>
  >;
  /**
   * The options of a mutation. `mutate` takes the call's input.
   * @example useMutation(queries.mutation("POST", "/tasks")).mutate({ body: { title } })
   */
  readonly mutation: <M extends Exclude<Method, "ALL">, Path extends string>(
    method: M,
    path: PathOf<Api, M, Path>,
  ) => MutationOptions<Out<Api, App, M, Path>, Failed<Api, App, M, Path>, Variables<In<Api, App, M, Path>>>;
  /**
   * A filter that matches a route's queries, paged or not: all of them, or those whose input holds what is given.
   * A method other than GET comes first, as in `query`.
   * @example queryClient.invalidateQueries({ queryKey: queries.key("/tasks/:id", { params: { id } }) })
   */
  readonly key: <First extends string, Path extends string = never>(
    first: [First] extends [Method] ? First : PathOf<Api, "GET", First>,
    ...rest:
      | ([First] extends [Method]
          ? [path: PathOf<Api, First, Path>, input?: Some<In<Api, App, First, Path>>]
          : [input?: Some<In<Api, App, "GET", First>>])
      | InferOnly<First, [path: Path, input?: unknown]>
  ) => QueryKey;
}
