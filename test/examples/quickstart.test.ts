import supertest from "supertest";
import { expect, test } from "vitest";
import { launchServer } from "../support/process.js";

test("the quickstart answers with success, 400, 401, 403, 404, 405 and 500", async () => {
  const { url, logs } = await launchServer("examples/quickstart/main.ts");
  const http = supertest(url);
  const as = (who) => ({ Authorization: `Bearer ${who}-token` });

  const { body: note } = await http.post("/api/notes").set(as("member")).send({ text: "Hello" }).expect(201);
  expect((await http.get("/api/notes?pinned=false")).body).toEqual([note]);
  expect((await http.get("/api/me").set(as("member"))).body).toEqual({ id: 2, name: "Member", isAdmin: false });
  await http.get("/api/notes?limit=many").expect(400);
  await http.post("/api/notes").send({}).expect(401);
  await http.get("/api/admin/users").set(as("member")).expect(403);
  await http.delete("/api/notes/1").set(as("member")).expect(403);
  await http.delete(`/api/notes/${note.id}`).set(as("member")).expect(204);
  expect((await http.get(`/api/notes/${note.id}`).expect(404)).body.details).toEqual({ id: note.id });
  await http.put("/api/notes").expect(405);
  const { requestId } = (await http.post("/api/admin/crash").set(as("admin")).expect(500)).body;
  await expect.poll(() => logs().filter(({ err }) => err)).toMatchObject([{ requestId, err: { type: "Error" } }]);
});
