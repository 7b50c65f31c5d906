import { expect, test } from "vitest";
import { draft, newUser, publish, said, start } from "./support.js";

test("text that a database cannot store is refused wherever it is sent", async () => {
  const { stranger, signUp } = await start();
  const ann = await signUp("ann");
  const { slug } = await publish(ann, "Fine");
  const nul = "a\0b";
  const calls = {
    "user.email": stranger.post("/api/users/login", { body: { user: { email: nul, password: "any" } } }),
    "user.bio": ann.put("/api/user", { body: { user: { bio: nul } } }),
    "article.title": ann.post("/api/articles", { body: draft(nul) }),
    "article.tagList.1": ann.post("/api/articles", { body: draft("Fine", ["fine", nul]) }),
    "comment.body": ann.post("/api/articles/:slug/comments", { params: { slug }, body: { comment: { body: nul } } }),
    username: stranger.get("/api/profiles/:username", { params: { username: nul } }),
    slug: stranger.get("/api/articles/:slug", { params: { slug: nul } }),
    tag: stranger.get("/api/articles", { query: { tag: nul } }),
    author: stranger.get("/api/articles", { query: { author: nul } }),
    favorited: stranger.get("/api/articles", { query: { favorited: nul } }),
  };
  for (const [field, call] of Object.entries(calls)) {
    expect(await said(call)).toBe(`422 ${field}: Must not contain the NUL character`);
  }
  expect(await said(ann.post("/api/articles", { body: draft("Fine", ["\ud800"]) }))).toBe(
    "422 article.tagList.0: Must not contain half of a surrogate pair",
  );
});

test("a number out of range is refused with its bound", async () => {
  const { signUp } = await start();
  const ann = await signUp("ann");
  const { slug } = await publish(ann, "Fine");
  const remove = (id: number) => said(ann.delete("/api/articles/:slug/comments/:id", { params: { slug, id } }));
  const list = (query: { offset?: number; limit?: number }) => said(ann.get("/api/articles", { query }));

  expect(await remove(2 ** 31 - 1)).toBe("404 No such comment");
  expect(await remove(2 ** 31)).toMatch(/^422 id: .*2147483647/);
  expect(await list({ offset: 2 ** 31 })).toMatch(/^422 offset: .*2147483647/);
  expect(await list({ offset: 1e20 })).toMatch(/^422 offset: /);
  expect(await list({ offset: -1 })).toMatch(/^422 offset: .*0/);
  expect(await list({ limit: 0 })).toMatch(/^422 limit: .*1/);
  expect(await list({ limit: 101 })).toMatch(/^422 limit: .*100/);
});

test("every field that is wrong is named", async () => {
  const { stranger, signUp } = await start();
  const user = { username: "..", email: "nowhere", password: "short" };
  expect(await said(stranger.post("/api/users", { body: { user } }))).toMatch(
    /^422 user.username: Must start .*\nuser.email: Must be an e-mail address\nuser.password: .*8 characters$/,
  );
  const ann = await signUp("ann");
  expect(await said(ann.post("/api/articles", { body: draft("  ") }))).toBe("422 article.title: Must not be blank");
  // @ts-expect-error The client's types ask for the fields too.
  expect(await said(ann.post("/api/articles", { body: { article: { title: "Alone" } } }))).toMatch(
    /^422 article.description: .*\narticle.body: /,
  );
});

test("errors that no handler makes have RealWorld's shape too", async () => {
  const { url, signUp } = await start();
  const { token } = await signUp("ann");
  const json = "application/json";
  for (const [method, path, type, body, status] of [
    ["POST", "/api/articles", json, "{", 422],
    ["POST", "/api/articles", json, "", 422],
    ["POST", "/api/articles", json, " ".repeat(2 ** 20 + 1), 413],
    ["POST", "/api/articles", "text/plain", "Hello", 415],
    ["GET", "/api/articles/%ff", json, null, 422],
    ["GET", "/api/nothing", json, null, 404],
    ["PATCH", "/api/user", json, JSON.stringify(newUser("ann")), 405],
  ] as const) {
    const headers = { Authorization: `Token ${token}`, "Content-Type": type };
    const response = await fetch(url + path, { method, headers, body });
    expect([response.status, await response.json()]).toEqual([status, { errors: { body: [expect.any(String)] } }]);
  }
});
