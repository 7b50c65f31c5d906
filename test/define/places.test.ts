import { bearer, compile, Forbidden, listRoutes, ok, route, router, scope } from "routeform";
import { createClient } from "routeform/client";
import { openapi } from "routeform/openapi";
import { call } from "routeform/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { start } from "../support/app.js";

const authed = scope().use(bearer((token) => token === "good" && { me: "ann" }));
const inOrg = authed.at("/orgs/:orgId", z.object({ orgId: z.int() }));
const org = inOrg.use(
  inOrg.guard({ name: "member", deny: Forbidden, run: ({ params }) => params.orgId === 1 && ok({ org: params }) }),
);
const project = org.at("/projects/:projectId/");
const showing = (from, path, params) =>
  from.route({ method: "GET", path, params, handler: ({ params, ctx }) => ok({ params, org: ctx.org }) });
const good = { authorization: "Bearer good" };

function problemsOf(tree) {
  try {
    compile(tree);
    return [];
  } catch (error) {
    return error.problems.map(({ code, found }) => `${code}: ${found}`);
  }
}

describe("scope.at", () => {
  const list = showing(project, "/tasks");
  const read = showing(project, "/tasks/:id", z.strictObject({ id: z.int() }));

  test("routes lie under the prefixes, and guards and handlers get their parameters", async () => {
    const { url } = await start([list, read, showing(project, "/"), showing(project, "/tags/:tag")]);
    const client = createClient({ baseUrl: url, headers: good });
    const get = async (path) => (await client.get(`/orgs/1/projects/a%20b${path}`)).data;
    const params = { orgId: 1, projectId: "a b" };
    expect(await get("/tasks")).toEqual({ params, org: { orgId: 1 } });
    expect(await get("")).toEqual({ params, org: { orgId: 1 } });
    expect((await get("/tasks/7")).params).toEqual({ ...params, id: 7 });
    expect((await get("/tags/7")).params).toEqual({ ...params, tag: "7" });
  });

  test("earlier guards come first, then the prefix's schema, then later guards", async () => {
    const { http } = await start([read]);
    expect((await http.get("/orgs/x/projects/a/tasks/y")).status).toBe(401);
    const invalid = await http.get("/orgs/x/projects/a/tasks/y").set(good);
    expect(invalid.body.issues).toMatchObject([{ in: "params", path: ["orgId"] }]);
    expect((await http.get("/orgs/2/projects/a/tasks/y").set(good)).status).toBe(403);
  });

  test("each wrong or undecodable parameter is reported once", async () => {
    const open = scope()
      .at("/:a", z.object({ a: z.int() }))
      .at("/:b");
    const { http } = await start([showing(open, "/x/:c", z.looseObject({ c: z.int() })), showing(open, "/y/:c")]);
    const pathsOf = async (path) => (await http.get(path)).body.issues.map((issue) => issue.path[0]).sort();
    expect(await pathsOf("/no/b/x/no")).toEqual(["a", "c"]);
    expect(await pathsOf("/%ff/%ff/x/%ff")).toEqual(["a", "b", "c"]);
    expect(await pathsOf("/%ff/%ff/y/%ff")).toEqual(["a", "b", "c"]);
    expect((await http.get("/1/b/x/2")).body.params).toEqual({ a: 1, b: "b", c: 2 });
  });

  test("the prefix's schema runs once a request, and may be async and rename its keys", async () => {
    let runs = 0;
    const schema = z.strictObject({ slug: z.string() }).transform(async ({ slug }) => ({ tenant: `${slug}${++runs}` }));
    const placed = scope().at("/:slug", schema);
    const guarded = placed
      .use(placed.guard({ params: z.object({ id: z.int() }), run: ({ params }) => ok({ org: [params] }) }))
      .use(placed.provider({ run: ({ params, ctx }, next) => next({ org: [...ctx.org, params] }) }));
    const { http } = await start([showing(guarded, "/:id")]);
    expect((await http.get("/a/7")).body).toEqual({
      params: { tenant: "a1", id: "7" },
      org: [{ tenant: "a1", id: 7 }, { tenant: "a1" }],
    });
    expect((await http.get("/b/7")).body.params.tenant).toBe("b2");
  });

  test("a route's own schema wins for a key that it names again", async () => {
    const { http } = await start([showing(org, "/", z.object({ orgId: z.string() }))]);
    expect((await http.get("/orgs/1").set(good)).body).toEqual({ params: { orgId: "1" }, org: { orgId: 1 } });
  });

  test("OpenAPI and call() know the prefix's schema", async () => {
    const { parameters } = openapi(read).paths["/orgs/{orgId}/projects/{projectId}/tasks/{id}"].get;
    expect(parameters.map(({ name, schema }) => `${name} ${schema.type}`)).toEqual([
      "orgId integer",
      "projectId string",
      "id integer",
    ]);
    const params = { orgId: 1, projectId: "a", id: 2 };
    expect((await call(read, { params, headers: good })).data.params).toEqual(params);
  });

  test.each([
    [showing(scope().at("/:a/:b", z.object({ a: z.int() })), "/"), 'at("/:a/:b") has "b", which its schema lacks'],
    [showing(scope().at("/:a", z.object({ a: z.int(), b: z.int() })), "/:b"), 'has the key "b", which that path lacks'],
    [showing(scope().at("/:a", z.string()), "/"), "takes no object"],
    [showing(scope().at("/:a", { a: z.int() }), "/"), "invalid_field"],
    [showing(scope().at("/a").at("b"), "/"), 'b does not start with "/"'],
    [showing(org, "tasks"), 'tasks does not start with "/"'],
    [showing(org, "/:orgId"), "duplicate_param"],
    [showing(org, "/:id", z.object({})), 'The path has "id"'],
  ])("a wrong definition is named at start-up: %#", (tree, words) => {
    expect(problemsOf(tree)).toContainEqual(expect.stringContaining(words));
  });
});

describe("scope.router", () => {
  const plain = (path) => route({ method: "GET", path, handler: ({ ctx }) => ok(ctx.me) });

  test("its guards run once for everything inside, before the router's own", async () => {
    const own = authed.guard({ name: "own", run: ({ ctx }) => ctx.me === "ann" });
    const inner = router({ routes: [plain("/deep")] });
    const tree = authed.router({
      prefix: "/v1",
      guards: [own],
      routes: [plain("/plain"), inner, showing(authed, "/")],
    });
    expect(listRoutes(tree).map(({ guards }) => guards.join())).toEqual(["bearer,own", "bearer,own", "bearer,own"]);
    const { http } = await start([{ ...tree, guards: [] }]);
    expect([(await http.get("/v1/plain")).status, (await http.get("/v1/deep")).status]).toEqual([401, 401]);
    expect((await http.get("/v1/plain").set(good)).body).toBe("ann");
  });

  test("it adds no prefix, so a plain route has to lie where its guards can read their parameters", () => {
    const tree = org.router({ routes: [showing(org, "/a"), plain("/orgs/:orgId/b")] });
    expect(listRoutes(tree).map(({ path }) => path)).toEqual(["/orgs/:orgId/a", "/orgs/:orgId/b"]);
    expect(problemsOf(org.router({ routes: [plain("/b")] }))).toEqual([
      expect.stringContaining('reads "orgId" from at("/orgs/:orgId"), but its path has no such parameter'),
    ]);
  });
});
