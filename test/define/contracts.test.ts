import { join } from "node:path";
import { bearer, compile, fail, listRoutes, ok, router, scope } from "routeform";
import { createClient } from "routeform/client";
import { contract, router as contracts, NotFound, Unauthorized } from "routeform/contract";
import { docs, openapi } from "routeform/openapi";
import { call } from "routeform/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { start } from "../support/app.js";
import { launch } from "../support/process.js";
import { tempFolder } from "../support/temp.js";

const Task = z.object({ id: z.int() });
const getFields = { method: "GET", path: "/:id", params: Task, response: Task, errors: [NotFound] };
const getTask = contract(getFields);
const addTask = contract({ method: "POST", path: "/", body: Task, status: 201, response: Task });
const health = contract({ method: "GET", path: "/health" });
const tasksApi = contracts({ prefix: "/tasks", errors: [Unauthorized], routes: { getTask, addTask } });
const wholeApi = contracts({ prefix: "/api", routes: { health, tasks: tasksApi } });

const base = scope();
const authed = base.use(bearer((token) => token === "good"));
const read = ({ params }) => (params.id === 1 ? ok({ id: 1, secret: "s" }) : fail(NotFound()));
const add = ({ body }) => ok(body);
const handlers = { getTask: read, addTask: add };
const guardsOf = (tree) => listRoutes(tree).map(({ path, guards }) => `${path} ${guards}`.trim());

test("an implemented tree is served with the contracts' schemas and the scope's guards", async () => {
  const { url } = await start(
    base.implement(wholeApi, { health: () => ok("up"), tasks: authed.implement(tasksApi, handlers) }),
  );
  const stranger = createClient({ baseUrl: url });
  const client = createClient({ baseUrl: url, headers: { authorization: "Bearer good" } });
  expect((await stranger.get("/api/health")).data).toBe("up");
  expect((await stranger.get("/api/tasks/1")).status).toBe(401);
  expect((await client.get("/api/tasks/1")).data).toEqual({ id: 1 });
  expect((await client.get("/api/tasks/2")).error.code).toBe("not_found");
  expect((await client.post("/api/tasks", { body: { id: 5 } })).status).toBe(201);
  expect((await client.post("/api/tasks", { body: {} })).status).toBe(400);
});

test("a leaf may be a route, which keeps its own guards and gets those of the tree's scope", async () => {
  const one = { ...authed.implement(getTask, read), timeout: 100 };
  expect(guardsOf(base.implement(tasksApi, { getTask: one, addTask: add }))).toEqual(["/tasks/:id bearer", "/tasks"]);
  const tree = authed.implement(tasksApi, { getTask: base.implement(getTask, read), addTask: add });
  expect(guardsOf(tree)).toEqual(["/tasks/:id bearer", "/tasks bearer"]);
  expect((await call(tree.routes.addTask, { body: { id: 1 } })).status).toBe(401);
});

test("records nest, and a list takes a list", () => {
  const tree = authed.implement(contracts({ routes: [wholeApi] }), [{ health: ok, tasks: handlers }]);
  expect(guardsOf(tree)).toEqual(["/api/health bearer", "/api/tasks/:id bearer", "/api/tasks bearer"]);
});

test("a scope's prefix goes in front, unless the contracts already hold it", async () => {
  const org = base.at("/orgs/:org", z.object({ org: z.int() }));
  expect(guardsOf(org.implement(tasksApi, handlers))).toEqual(["/orgs/:org/tasks/:id", "/orgs/:org/tasks"]);
  const sum = org.implement(getTask, ({ params }) => ok({ id: params.org + params.id }));
  expect(sum.path).toBe("/orgs/:org/:id");
  const placed = contracts({ prefix: "/v1/orgs/:org", routes: { tasksApi } });
  const tasks = org.implement(tasksApi, { ...handlers, getTask: sum });
  for (const from of [base, org]) {
    const { http } = await start(from.implement(placed, { tasksApi: tasks }));
    expect((await http.get("/v1/orgs/2/tasks/3")).body).toEqual({ id: 5 });
  }
});

test("serving a contract without its handler is a start-up error that names each", () => {
  const missing = (where) => expect.objectContaining({ code: "missing_handler", where });
  const failing = (...problems) => expect.objectContaining({ problems });
  expect(() => compile(tasksApi)).toThrow(failing(missing("GET /tasks/:id"), missing("POST /tasks")));
  expect(() => compile(base.implement(tasksApi, { addTask: add }))).toThrow(failing(missing("GET /tasks/:id")));
  const inherited = base.implement(contracts({ routes: { toString: health } }), {});
  expect(() => compile(inherited)).toThrow(failing(missing("GET /health")));
});

test("a route whose handler was forgotten is not taken for a contract", () => {
  expect(() => openapi(getFields)).toThrow('"handler" is undefined');
});

test.each([
  [{ ...handlers, dropTask: add }, '"dropTask" has no contract. The keys are: getTask, addTask'],
  [{ ...handlers, addTask: base.implement(getTask, read) }, '"addTask" was made from another contract'],
  [{ ...handlers, getTask: base.route({ ...getFields, handler: read }) }, '"getTask" is an object. Give a handler'],
  [read, "Give a record of handlers"],
])("handlers that do not fit are refused: %#", (given, message) => {
  expect(() => base.implement(tasksApi, given)).toThrow(message);
});

test("contracts give the document that the same routes give", () => {
  const routes = {
    getTask: { ...getFields, handler: read },
    addTask: { ...addTask, isContract: undefined, handler: add },
  };
  const expected = openapi(router({ ...tasksApi, routes }));
  expect(Object.keys(expected.paths)).toEqual(["/tasks/{id}", "/tasks"]);
  expect(openapi(tasksApi)).toEqual(expected);
  expect(openapi(base.implement(tasksApi, handlers))).toEqual(expected);
});

test("two contracts cannot share an operationId", () => {
  const routes = ["/a", "/b"].map((path) => contract({ method: "GET", path, operationId: "same" }));
  expect(() => openapi(contracts({ routes }))).toThrow("duplicate_operation_id");
});

test("docs of contracts describe them as they are served", async () => {
  const served = router({ prefix: "/v2", routes: [authed.implement(tasksApi, handlers)] });
  const { http } = await start([served, docs(tasksApi, { page: false })]);
  expect((await http.get("/openapi.json")).body.paths["/v2/tasks/{id}"].get.security).toEqual([{ bearer: [] }]);
});

test("the command takes contracts", async () => {
  const source = `import { contract, router } from "${new URL("../../dist/contract/index.js", import.meta.url)}";
    export const ping = contract({ method: "GET", path: "/ping" });
    export default router({ prefix: "/api", routes: { ping } });`;
  const file = join(tempFolder({ "api.mjs": source }), "api.mjs");
  const run = async (...args) => (await launch(["dist/cli/main.js", ...args]).exited).stdout;
  expect(Object.keys(JSON.parse(await run("openapi", file)).paths)).toEqual(["/api/ping"]);
  expect(await run("check", file, "--export", "ping")).toContain("1 route, no problems");
});

test("the docs of an implemented part show the prefix and the guards that a larger tree gives it", async () => {
  const tasks = base.implement(tasksApi, handlers);
  const { http } = await start([authed.implement(wholeApi, { health: ok, tasks }), docs(tasks, { page: false })]);
  expect((await http.get("/openapi.json")).body.paths["/api/tasks"].post.security).toEqual([{ bearer: [] }]);
});
