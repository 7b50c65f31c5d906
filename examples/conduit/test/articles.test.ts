import { request } from "node:http";
import { sql } from "kysely";
import { unwrap } from "routeform";
import { expect, expectTypeOf, onTestFinished, test } from "vitest";
import { draft, publish, said, start, TEST_DATABASE_URL } from "./support.js";

const timestamp = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
const titles = ({ data }: { data?: { articles: { title: string }[]; articlesCount: number } }) =>
  `${data?.articles.map(({ title }) => title)} of ${data?.articlesCount}`;

test("an article is published, read and deleted", async () => {
  const { stranger, signUp } = await start();
  const ann = await signUp("ann");

  const created = await ann.post("/api/articles", { body: draft("Hello, World!", ["b", "a"]) });
  expect(created.status).toBe(201);
  const { article } = unwrap(created);
  expectTypeOf(article.createdAt).toEqualTypeOf<string>();
  expect(article).toEqual({
    ...draft("Hello, World!", ["a", "b"]).article,
    slug: expect.stringMatching(/^hello-world-[\da-f]{12}$/),
    createdAt: timestamp,
    updatedAt: article.createdAt,
    favorited: false,
    favoritesCount: 0,
    author: { username: "ann", bio: "", image: "", following: false },
  });
  const params = { slug: article.slug };
  expect((await stranger.get("/api/articles/:slug", { params })).data).toEqual({ article });
  expect((await stranger.get("/api/articles")).data?.articles).toEqual([{ ...article, body: undefined }]);

  await ann.post("/api/articles/:slug/favorite", { params });
  await ann.post("/api/articles/:slug/comments", { params, body: { comment: { body: "First" } } });
  expect(await said(ann.delete("/api/articles/:slug", { params }))).toBe("204");
  expect(await said(stranger.get("/api/articles/:slug", { params }))).toBe("404 No such article");
  expect((await stranger.get("/api/tags")).data).toEqual({ tags: [] });
});

test("every title gets a slug of its own that leads to it", async () => {
  const { stranger, signUp } = await start();
  const ann = await signUp("ann");
  const wanted = ["Same", "Same", "same!", "feed", "???", "..", "日本語 / café", "x".repeat(200)];
  for (const article of await Promise.all(wanted.map((title) => publish(ann, title)))) {
    expect((await stranger.get("/api/articles/:slug", { params: { slug: article.slug } })).data).toEqual({ article });
  }
});

test("an edit keeps what it does not name, and the slug moves only with the title", async () => {
  const { signUp, database } = await start();
  const ann = await signUp("ann");
  const [first, other] = [await publish(ann, "First", ["a"]), await publish(ann, "Other")];
  const updatedAt = new Date(0).toISOString();
  await (await database()).updateTable("articles").set({ updatedAt }).execute();
  const params = { slug: first.slug };

  const edited = await ann.put("/api/articles/:slug", { params, body: { article: { title: "First", body: "New" } } });
  expect(edited.data?.article).toEqual({ ...first, body: "New", updatedAt: timestamp });
  expect(edited.data?.article.updatedAt).not.toBe(updatedAt);

  const body = { article: { title: "Other", tagList: ["c", "b"] } };
  const { article } = unwrap(await ann.put("/api/articles/:slug", { params, body }));
  expect(article).toMatchObject({ slug: expect.stringMatching(/^other-/), body: "New", tagList: ["b", "c"] });
  expect(article.slug).not.toBe(other.slug);
  expect(await said(ann.get("/api/articles/:slug", { params }))).toBe("404 No such article");
});

test("only its author changes or deletes an article", async () => {
  const { signUp } = await start();
  const [ann, bob] = await Promise.all([signUp("ann"), signUp("bob")]);
  const article = await publish(ann, "Mine");
  const params = { slug: article.slug };

  const refused = await bob.put("/api/articles/:slug", { params, body: draft("Taken over") });
  expect(refused.error).toEqual({ code: "forbidden", status: 403, message: "That article is not yours" });
  expect(await said(bob.delete("/api/articles/:slug", { params }))).toBe("403 That article is not yours");
  expect((await ann.get("/api/articles/:slug", { params })).data).toEqual({ article });
});

test("tags count once and come back in code unit order", async () => {
  const { stranger, signUp } = await start();
  const ann = await signUp("ann");
  const { tagList } = await publish(ann, "One", ["b", "é", " b ", "Z", "a b", "_", "ab", "b"]);
  expect(tagList).toEqual(["Z", "_", "a b", "ab", "b", "é"]);
  await publish(ann, "Two", ["b", "10", "9"]);
  expect((await stranger.get("/api/tags")).data?.tags).toEqual(["10", "9", ...tagList]);
});

test("a favorite counts once for each user", async () => {
  const { stranger, signUp } = await start();
  const [ann, bob] = await Promise.all([signUp("ann"), signUp("bob")]);
  const params = { slug: (await publish(ann, "Liked")).slug };

  const given = [ann, bob, bob, bob].map((who) => who.post("/api/articles/:slug/favorite", { params }));
  expect((await Promise.all(given)).map(({ data }) => data?.article.favorited)).toEqual([true, true, true, true]);
  const seen = await stranger.get("/api/articles/:slug", { params });
  expect(seen.data?.article).toMatchObject({ favorited: false, favoritesCount: 2 });
  const withdrawn = await bob.delete("/api/articles/:slug/favorite", { params });
  expect(withdrawn.data?.article).toMatchObject({ favorited: false, favoritesCount: 1 });
});

test("lists are filtered, paged and counted", async () => {
  const { stranger, signUp } = await start();
  const [ann, bob, cat] = await Promise.all([signUp("ann"), signUp("bob"), signUp("cat")]);
  const { slug } = await publish(ann, "a1", ["x", "y"]);
  await publish(bob, "b1", ["x"]);
  await publish(ann, "a2");
  await cat.post("/api/articles/:slug/favorite", { params: { slug } });
  await cat.post("/api/profiles/:username/follow", { params: { username: "ann" } });

  for (const [query, expected] of [
    [{}, "a2,b1,a1 of 3"],
    [{ tag: "x" }, "b1,a1 of 2"],
    [{ author: "ann" }, "a2,a1 of 2"],
    [{ favorited: "cat" }, "a1 of 1"],
    [{ tag: "x", author: "bob" }, "b1 of 1"],
    [{ author: "nobody" }, " of 0"],
    [{ limit: 1, offset: 1 }, "b1 of 3"],
    [{ offset: 2 ** 31 - 1 }, " of 3"],
  ] as const) {
    expect(titles(await stranger.get("/api/articles", { query }))).toBe(expected);
  }
  expect(titles(await cat.get("/api/articles/feed"))).toBe("a2,a1 of 2");
  expect(titles(await bob.get("/api/articles/feed"))).toBe(" of 0");
  expect((await cat.get("/api/articles/feed", { query: { offset: 1 } })).data?.articles).toMatchObject([
    { title: "a1", favorited: true, author: { following: true } },
  ]);
});

test("of articles from the same millisecond, the last one written comes first", async () => {
  const { stranger, signUp, database } = await start();
  const ann = await signUp("ann");
  for (const title of ["1", "2", "3", "4"]) await publish(ann, title, ["x"]);
  const db = await database();
  await db.updateTable("articles").set({ createdAt: "2020-01-01T00:00:00.000Z" }).execute();
  await db.updateTable("articles").set({ createdAt: "2020-01-01T00:00:00.001Z" }).where("title", "=", "2").execute();
  for (const query of [{}, { tag: "x" }, { author: "ann" }]) {
    expect(titles(await stranger.get("/api/articles", { query }))).toBe("2,4,3,1 of 4");
  }
});

test("a list takes three queries, and one more for a token, whatever its size", async () => {
  const { stranger, signUp, logged } = await start();
  const [ann, bob] = await Promise.all([signUp("ann"), signUp("bob")]);
  await bob.post("/api/profiles/:username/follow", { params: { username: "ann" } });
  for (let n = 0; n < 100; n++) await publish(ann, `Article ${n}`, ["shared", `own${n}`]);

  for (const limit of [1, 20, 100]) {
    for (const [list, queries] of [
      [() => stranger.get("/api/articles", { query: { limit } }), 3],
      [() => bob.get("/api/articles", { query: { limit, tag: "shared", author: "ann" } }), 4],
      [() => bob.get("/api/articles/feed", { query: { limit } }), 4],
    ] as const) {
      const before = logged("query").length;
      expect((await list()).data?.articles).toHaveLength(limit);
      expect(logged("query").length - before).toBe(queries);
    }
  }
});

test("a write that fails halfway leaves nothing behind, and reveals nothing", async () => {
  const { stranger, signUp, database } = await start();
  const ann = await signUp("ann");
  await sql`create unique index one_use on article_tags (tag)`.execute(await database());
  await publish(ann, "Whole", ["x"]);
  expect(await said(ann.post("/api/articles", { body: draft("Half", ["x"]) }))).toBe("500 Internal server error");
  expect(titles(await stranger.get("/api/articles"))).toBe("Whole of 1");
});

test("senders who stall in their bodies hold no connection to the database", async () => {
  const { url, signUp, logged } = await start();
  const ann = await signUp("ann");
  const headers = { Authorization: `Token ${ann.token}`, "Content-Type": "application/json", "Content-Length": 99 };
  // More of them than PostgreSQL's pool has connections.
  for (let n = 0; n < 12; n++) {
    const before = logged("query").length;
    const stalled = request(`${url}/api/articles`, { method: "POST", headers }).on("error", () => {});
    onTestFinished(() => void stalled.destroy());
    stalled.write("{");
    await expect.poll(() => logged("query").length).toBeGreaterThan(before);
  }
  expect(await said(ann.post("/api/articles", { body: draft("Not held up") }))).toBe("201");
});

test.skipIf(!TEST_DATABASE_URL)("writes that lose a race with an article's deletion are a 404", async () => {
  const { signUp, database } = await start();
  const ann = await signUp("ann");
  const params = { slug: (await publish(ann, "Doomed")).slug };
  const db = await database();
  const waiting = sql`select 1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;

  const answers = await db.transaction().execute(async (tx) => {
    await tx.deleteFrom("articles").execute();
    const calls = [
      said(ann.post("/api/articles/:slug/favorite", { params })),
      said(ann.post("/api/articles/:slug/comments", { params, body: { comment: { body: "Late" } } })),
      said(ann.put("/api/articles/:slug", { params, body: draft("Doomed", ["late"]) })),
    ];
    await expect.poll(async () => (await waiting.execute(db)).rows).toHaveLength(calls.length);
    return calls;
  });
  expect(await Promise.all(answers)).toEqual([
    "404 It has just been deleted",
    "404 It has just been deleted",
    "404 No such article",
  ]);
});

test("comments are listed newest first, and deleted by their authors alone", async () => {
  const { stranger, signUp } = await start();
  const [ann, bob] = await Promise.all([signUp("ann"), signUp("bob")]);
  const [{ slug }, elsewhere] = [await publish(ann, "Discussed"), await publish(ann, "Elsewhere")];
  const params = { slug };
  const add = async (body: string) =>
    unwrap(await bob.post("/api/articles/:slug/comments", { params, body: { comment: { body } } })).comment;
  const [first, second] = [await add("First"), await add("Second")];

  expect(first).toEqual({
    id: expect.any(Number),
    body: "First",
    createdAt: timestamp,
    updatedAt: first.createdAt,
    author: { username: "bob", bio: "", image: "", following: false },
  });
  expect((await stranger.get("/api/articles/:slug/comments", { params })).data?.comments).toEqual([second, first]);

  const remove = (who: typeof ann, slug: string) =>
    said(who.delete("/api/articles/:slug/comments/:id", { params: { slug, id: second.id } }));
  expect(await remove(ann, slug)).toBe("403 That comment is not yours");
  expect(await remove(bob, elsewhere.slug)).toBe("404 No such comment");
  expect(await remove(bob, "nothing")).toBe("404 No such article");
  expect(await remove(bob, slug)).toBe("204");

  await ann.post("/api/profiles/:username/follow", { params: { username: "bob" } });
  expect((await ann.get("/api/articles/:slug/comments", { params })).data?.comments).toMatchObject([
    { id: first.id, author: { following: true } },
  ]);
});
