import {
  hashKey,
  InfiniteQueryObserver,
  MutationObserver,
  QueryClient,
  QueryObserver,
  skipToken,
} from "@tanstack/query-core";
import { CallError } from "routeform/client";
import { createQueries } from "routeform/query";
import { expect, onTestFinished, test } from "vitest";
import { board } from "../client/board.js";
import { AbortController, Headers } from "../client/platform.js";
import { clientFor, scripted } from "../client/support.js";

function newCache() {
  const cache = new QueryClient({ defaultOptions: { queries: { retry: false } } });
  onTestFinished(() => cache.clear());
  return cache;
}

const setUp = async () => ({ cache: newCache(), queries: createQueries(await clientFor(board)) });
const byAfter = { param: "after", next: (page) => page.next };
const ids = ({ data }) => data.pages.map(({ items }) => items.map(({ id }) => id));

test("a success is cached as its data, and a failure is thrown and not cached", async () => {
  const { cache, queries } = await setUp();
  const read = (id) => new QueryObserver(cache, queries.query("/notes/:id", { params: { id } })).refetch();
  expect((await read(1)).data).toEqual({ id: 1, text: "Note 1", at: "1970-01-01T00:00:00.000Z" });
  const { status, data, error } = await read(410);
  expect([status, data, error instanceof CallError]).toEqual(["error", undefined, true]);
  expect(error).toMatchObject({ code: "archived", status: 410, details: { since: "1970-01-01T00:00:00.000Z" } });
  expect((await read(429)).error.headers.get("Retry-After")).toBe("60");
});

test("an answer without data is cached as null", async () => {
  expect(await newCache().fetchQuery(createQueries((await scripted([204])).client).query("/"))).toBe(null);
});

test.each(["cancelQueries", "the last observer leaving", "the input's own signal"])(
  "%s closes the request",
  async (how) => {
    const cache = newCache();
    const { client, requests } = await scripted([() => {}]);
    const queries = createQueries(client);
    const own = new AbortController();
    const leave = new QueryObserver(cache, queries.query("/", { signal: own.signal })).subscribe(() => {});
    await expect.poll(() => requests.length).toBe(1);
    expect(requests[0].socket.destroyed).toBe(false);
    if (how === "cancelQueries") await cache.cancelQueries({ queryKey: queries.key("/") });
    else if (how.includes("observer")) leave();
    else own.abort();
    await expect.poll(() => requests[0].socket.destroyed).toBe(true);
  },
);

test("pages follow the cursor to the end, and are fetched again from the first", async () => {
  const { cache, queries } = await setUp();
  const observer = new InfiniteQueryObserver(cache, queries.infinite("/notes", { query: { limit: 2 } }, byAfter));
  let result = await observer.refetch();
  while (result.hasNextPage) result = await observer.fetchNextPage();
  expect([ids(result), result.data.pageParams]).toEqual([
    [[1, 2], [3, 4], [5]],
    [null, 2, 4],
  ]);
  expect(ids(await observer.refetch())).toEqual([[1, 2], [3, 4], [5]]);
});

test("pages may start in the middle, and go back to a page that is named 0", async () => {
  const { cache, queries } = await setUp();
  const paging = { ...byAfter, previous: (_page, _pages, after) => (after ? after - 2 : null) };
  const observer = new InfiniteQueryObserver(cache, queries.infinite("/notes", { query: { after: 2 } }, paging));
  await observer.refetch();
  const result = await observer.fetchPreviousPage();
  expect([ids(result).flat(), result.hasPreviousPage]).toEqual([[1, 2, 3, 4], false]);
});

test("a key invalidates one route, or one input", async () => {
  const { cache, queries } = await setUp();
  const all = {
    one: queries.query("/notes/:id", { params: { id: 1 } }),
    eleven: queries.query("/notes/:id", { params: { id: 11 } }),
    list: queries.query("/notes", { query: { limit: 2 } }),
    later: queries.query("/notes", { query: { limit: 3, after: 1 } }),
    pages: queries.infinite("/notes", { query: { limit: 2 } }, byAfter),
  };
  const invalidated = async (queryKey) => {
    for (const options of Object.values(all)) {
      await (options.getNextPageParam ? cache.fetchInfiniteQuery(options) : cache.fetchQuery(options));
    }
    await cache.invalidateQueries({ queryKey });
    return Object.keys(all).filter((name) => cache.getQueryState(all[name].queryKey).isInvalidated);
  };
  expect(await invalidated(queries.key("/notes/:id"))).toEqual(["one", "eleven"]);
  expect(await invalidated(queries.key("/notes/:id", { params: { id: 1 } }))).toEqual(["one"]);
  expect(await invalidated(queries.key("/notes"))).toEqual(["list", "later", "pages"]);
  expect(await invalidated(queries.key("/notes", { query: { limit: 2 } }))).toEqual(["list", "pages"]);
  expect(await invalidated(queries.key("/notes", { query: { after: 1 }, params: {} }))).toEqual(["later"]);
  expect(cache.getQueryData(queries.key("/notes/:id", { params: { id: 11 } })).id).toBe(11);
});

test("inputs share a key exactly when they make the same request", async () => {
  const { client } = await scripted([200]);
  const count = async (...options) => {
    const cache = newCache();
    for (const each of options) await cache.fetchQuery(each);
    const entries = (filter) => cache.getQueryCache().findAll(filter).length;
    return { entries: entries(), matchingFirst: entries({ queryKey: options[0].queryKey }) };
  };
  const { query } = createQueries(client);
  const same = { entries: 1, matchingFirst: 1 };
  const apart = { entries: 2, matchingFirst: 1 };
  const at = (value) => query("/", { query: { value } });
  expect(await count(at(7), at("7"), at(7n))).toEqual(same);
  expect(await count(query("/"), at(undefined), query("/", { init: { cache: "reload" }, use: [] }))).toEqual(same);
  expect(await count(query("/", { headers: { A: 1 } }), query("/", { headers: { a: 1 } }))).toEqual(same);
  expect(await count(at(new Date(0)), at(new Date(1)))).toEqual(apart);
  expect(await count(query("/", { headers: { A: 1 } }), query("/", { headers: { A: 2 } }))).toEqual(apart);
  expect(await count(query("/"), createQueries(client, { prefix: ["other"] }).query("/"))).toEqual(apart);
});

test("a mutation takes the call's input, and throws the issues", async () => {
  const { cache, queries } = await setUp();
  const adding = new MutationObserver(cache, queries.mutation("POST", "/notes"));
  expect((await adding.mutate({ body: { text: "New" } })).text).toBe("New");
  await expect(adding.mutate({ body: { text: "" } })).rejects.toMatchObject({
    code: "validation_failed",
    issues: [{ in: "body", path: ["text"] }],
  });
  expect(await new MutationObserver(cache, queries.mutation("DELETE", "/notes")).mutate()).toBeUndefined();
});

test("no two of these different requests share a key, and each keeps its own", () => {
  const { query, infinite } = createQueries({});
  class Secret {
    #value;
    constructor(value) {
      this.#value = value;
    }
    toJSON() {
      return this.#value;
    }
  }
  const files = [new File(["1"], "a"), new File(["2"], "a")];
  const form = (value) => {
    const body = new FormData();
    body.set("a", value);
    return body;
  };
  const all = () =>
    [
      ...[7, "7"].flatMap((is) => [
        { headers: { filter: { is } } },
        { params: { filter: [{ is }] } },
        { body: is },
        { body: { is } },
      ]),
      ...[0, -0, "", [], {}, null, [undefined], Number.NaN, new Date(Number.NaN)].map((a) => ({ query: { a } })),
      ...[{}, [], null, Number.NaN, [1], { 0: 1 }, new Set([1]), new Map([[1, 2]]), { "~": [1] }, Uint8Array.of(2)].map(
        (body) => ({ body }),
      ),
      ...[1, 2]
        .flatMap((n) => [JSON.parse(`{"__proto__":{"n":${n}}}`), new Secret(n), new URL(`http://localhost/${n}`)])
        .map((body) => ({ body })),
      ...[...files, ...files.map(form), form("text")].map((body) => ({ body })),
      ...[{ a: "1", A: undefined }, new Headers({ a: "2" })].map((headers) => ({ headers })),
      { body: {}, bodyType: "form" },
      { init: { credentials: "omit" } },
      {},
    ]
      .map((input) => query("POST", "/", input))
      .concat(
        query("/"),
        query("QUERY", "/"),
        query("/", skipToken),
        ...["a", "b"].map((param) => infinite("/", {}, { param })),
      )
      .map(({ queryKey }) => hashKey(queryKey));
  const keys = all();
  expect(keys.filter((key, index) => keys.indexOf(key) !== index)).toEqual([]);
  expect(all()).toEqual(keys);
});

test.each(["POST", "QUERY"])("a read by %s is a query, and its key is a filter", async (method) => {
  const cache = newCache();
  const { client } = await scripted([(req, res) => res.json(`${req.method} ${req.body}`)]);
  const { query, key } = createQueries(client);
  const all = [
    query(method, "/", { body: { q: "a", page: 1 } }),
    query(method, "/", { body: { q: "b" } }),
    query("GET", "/"),
  ];
  expect((await Promise.all(all.map((options) => cache.fetchQuery(options))))[1]).toBe(`${method} {"q":"b"}`);
  const matching = (queryKey) => cache.getQueryCache().findAll({ queryKey }).length;
  expect([key(method, "/"), key(method, "/", { body: { q: "a" } }), key("/")].map(matching)).toEqual([2, 1, 1]);
});

test("skipToken asks for nothing, and shows no other query's data", async () => {
  const cache = newCache();
  const { client, requests } = await scripted([200]);
  const { query, infinite } = createQueries(client);
  await cache.fetchQuery(query("/"));
  for (const observer of [
    new QueryObserver(cache, query("/", skipToken)),
    new QueryObserver(cache, query("POST", "/", skipToken)),
    new InfiniteQueryObserver(cache, infinite("/", skipToken, byAfter)),
  ]) {
    onTestFinished(observer.subscribe(() => {}));
    expect(observer.getCurrentResult()).toMatchObject({ data: undefined, fetchStatus: "idle", isEnabled: false });
  }
  expect(requests).toHaveLength(1);
});
