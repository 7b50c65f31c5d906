import { ok, route } from "routeform";
import { createClient, mockFetch, reconnect, retry, unwrap, uploadProgress } from "routeform/client";
import { expect, test } from "vitest";
import { z } from "zod";
import { Archived, board, SlowDown } from "./board.js";
import { AbortController, Request } from "./platform.js";
import { abortedAfter, clientFor, collect, drained } from "./support.js";

const mocked = (stubs, options) => createClient({ baseUrl: "/base", fetch: mockFetch(stubs), ...options });
const note = (id) => ({ id, text: `Note ${id}`, at: new Date(0).toISOString() });

test("the client reads from stubs what it reads from the real server", async () => {
  const fake = mocked({
    "GET /notes/:id": ({ params: { id }, fail }) => {
      if (id === 429) return fail(SlowDown({ headers: { "Retry-After": 60 } }));
      return id === 410 ? fail(Archived({ details: { since: new Date(0) } })) : note(id);
    },
    "POST /notes": ({ body, reply }) => reply({ ...note(6), ...body }, { status: 201 }),
    "DELETE /notes": () => {},
    "GET /lines": ({ lines }) => lines([1, 2, 3, 4, 5].map(note)),
    "GET /events": ({ events }) => events([{ event: "count", data: 1, id: "1", retry: 5 }]),
  });
  const real = await clientFor(board);
  const seen = async ({ status, data, error, headers }) => ({
    status,
    data: data?.[Symbol.asyncIterator] ? await collect(data) : data,
    error: error && { ...error, requestId: undefined },
    wait: headers.get("retry-after"),
  });
  for (const [method, path, input] of [
    ...[1, 410, 429].map((id) => ["GET", "/notes/:id", { params: { id } }]),
    ["HEAD", "/notes/:id", { params: { id: 1 } }],
    ["POST", "/notes", { body: { text: "New" } }],
    ["DELETE", "/notes"],
    ["GET", "/lines"],
    ["GET", "/events"],
  ]) {
    expect(await seen(await fake.method(method)(path, input))).toEqual(
      await seen(await real.method(method)(path, input)),
    );
  }
});

test("a stub gets the values with their types and every header, through a wrapper and an upload too", async () => {
  let seen: unknown;
  const fetch = mockFetch({
    "PUT /a/:id": ({ params, query, body, headers }) => {
      seen = { params, query, body, token: headers.get("token") };
      return new Blob(["{}"], { type: "application/json" });
    },
  });
  const client = createClient({ baseUrl: "", headers: { token: "t" }, fetch: (url, init) => fetch(url, { ...init }) });
  const input = { params: { id: 7 }, query: { on: true, ids: [1] }, body: { file: new File(["x"], "a.txt") } };
  const { data } = await client.put("/a/:id", { ...input, use: [uploadProgress(() => {})] });
  expect([seen, await data.text()]).toEqual([{ ...input, token: "t" }, "{}"]);
});

test("a missing stub is named, and one that throws is a network error, which retry repeats", async () => {
  expect((await mocked({}).get("/a/:id", { params: { id: 1 } })).error).toMatchObject({
    code: "network_error",
    message: 'mockFetch has no stub for "GET /a/:id"',
  });
  let calls = 0;
  const flaky = () => (++calls < 3 ? Promise.reject(new Error("Offline")) : calls);
  expect((await mocked({ "GET /": flaky }, { use: [retry({ delay: 0 })] }).get("/")).data).toBe(3);
});

test("the signal ends a stub that never answers, and a stream", async () => {
  async function* endless() {
    yield { event: "a", data: 1 };
    await new Promise(() => {});
  }
  const client = mocked({ "GET /slow": () => new Promise(() => {}), "GET /events": ({ events }) => events(endless()) });
  expect((await client.get("/slow", { signal: abortedAfter(5) })).error.code).toBe("aborted");
  const controller = new AbortController();
  for await (const event of unwrap(await client.get("/events", { signal: controller.signal, use: [reconnect()] }))) {
    expect(event).toEqual({ event: "a", data: 1 });
    setTimeout(() => controller.abort());
  }
});

test("called as a plain fetch, it matches the URL and gives text", async () => {
  const echo = ({ params, query, body }) => ({ params, query, body });
  const fetch = mockFetch({
    "GET /users/:id": echo,
    "GET /users/me": () => "me",
    "POST /files/*path": echo,
    "GET /v1.0/:name.:ext{/:page}": echo,
  });
  const json = async (...request) => (await fetch(...request)).json();
  expect(await json("/users/a%20b?q=1")).toEqual({ params: { id: "a b" }, query: { q: "1" } });
  const search = "a=b+c%2B&bare&b64=YQ==&=x";
  expect((await json(`/users/1?${search}#hash`)).query).toEqual(Object.fromEntries(new URLSearchParams(search)));
  expect(await json(new URL("http://localhost/users/me"))).toBe("me");
  expect((await json("/v1.0/a.txt")).params).toEqual({ name: "a", ext: "txt" });
  expect((await json("/v1.0/a.txt/2")).params.page).toBe("2");
  const init = { method: "POST", body: "[1]", headers: { "content-type": "application/json" } };
  expect(await json(new Request("http://localhost/files/a/b", init))).toMatchObject({
    params: { path: ["a", "b"] },
    body: [1],
  });
  await expect(fetch("/v1x0/a.txt")).rejects.toThrow('no stub for "GET /v1x0/a.txt"');
});

test("a stub gives another form as the real server would, and data in its place is refused by name", async () => {
  const as = { "text/csv": (rows) => rows.join(), "application/pdf": (rows) => new Uint8Array(rows) };
  const response = { body: z.array(z.int()), as };
  const real = await clientFor(route({ method: "GET", path: "/rows", response, handler: () => ok([1, 2]) }));
  const forms = {
    "text/csv": "1,2",
    "application/pdf": new Blob([new Uint8Array([1, 2])]),
    "application/json": [1, 2],
  };
  const fake = mocked({ "GET /rows": ({ headers }) => forms[headers.get("accept")] });
  const seen = async (client, Accept) => {
    const { data } = await client.get("/rows", { headers: { Accept } });
    return data instanceof Blob ? new Uint8Array(await data.arrayBuffer()) : data;
  };
  for (const type of Object.keys(forms)) expect(await seen(fake, type)).toEqual(await seen(real, type));

  for (const stub of [() => [1, 2], ({ reply }) => reply([1, 2], {})]) {
    const { error } = await mocked({ "GET /rows": stub }).get("/rows", { headers: { Accept: "text/csv" } });
    expect(error.message).toContain('the stub for "GET /rows" has to give text or a Blob');
  }
});

test("a stub's lines may fail with a kind, and any other throw breaks them off", async () => {
  const failing = (error) =>
    mocked({
      "GET /": ({ lines }) =>
        lines(
          (async function* () {
            yield 1;
            throw error;
          })(),
        ),
    })
      .get("/")
      .then(unwrap)
      .then(drained);
  const details = { since: new Date(0).toJSON() };
  expect(await failing(Archived({ details: { since: new Date(0) } }))).toMatchObject({
    items: [1],
    error: { name: "CallError", code: "archived", status: 410, details },
  });
  expect(await failing(new RangeError("Oops"))).toEqual({ items: [1], error: new RangeError("Oops") });
});

test("a stub gets a FormData as fields", async () => {
  const body = new FormData();
  for (const pair of [
    ["a", "1"],
    ["b", "1"],
    ["b", "2"],
  ])
    body.append(...pair);
  expect((await mocked({ "POST /": (request) => request.body }).post("/", { body })).data).toEqual({
    a: "1",
    b: ["1", "2"],
  });
});
