import { createClient } from "routeform/client";
import { openapi } from "routeform/openapi";
import supertest from "supertest";
import { expect, test } from "vitest";
import { api as uploads } from "../../examples/uploads/api.js";
import { expectValidDocument } from "../support/openapi.js";
import { launchServer } from "../support/process.js";

test("migration: old and moved routes work side by side, with the old error shape", async () => {
  const http = supertest((await launchServer("examples/migration/main.ts")).url);
  await http.post("/books").send({ title: "Emma" }).expect(201, { id: 2 });
  await http.get("/books").expect(["Middlemarch", "Emma"]);
  await http.get("/books/2").expect({ id: 2, title: "Emma" });
  await http.get("/books/3").expect(404, { error: "No such book" });
});

test("login: a session and a rendered view", async () => {
  const browser = supertest.agent((await launchServer("examples/login/main.ts", { env: { PASSWORD: "right" } })).url);
  const login = (password) => browser.post("/login").type("form").send({ name: "<Ann>", password }).redirects(1);
  expect((await login("wrong")).text).toContain("That password is wrong");
  expect((await login("right")).text).toContain("Hello, &lt;Ann&gt;. This is visit 1.");
  expect((await browser.get("/")).text).toContain("visit 2");
  expect((await browser.post("/logout").redirects(1)).text).toContain("Log in");
});

test("uploads: a file is stored, announced and downloaded", async () => {
  const { url, child, exited } = await launchServer("examples/uploads/main.ts");
  const client = createClient({ baseUrl: url });
  const text = "x".repeat(1_000_000);
  const { data: events } = await client.get("/events");
  const { data: stored } = await client.post("/files", { body: { file: new File([text], "big.txt") } });
  expect((await events.next()).value).toEqual({
    event: "stored",
    data: { id: stored.id, name: "big.txt", size: text.length },
  });
  expect(await (await client.get("/files/:id", { params: { id: stored.id } })).data.text()).toBe(text);
  await expectValidDocument(openapi(uploads));
  child.kill("SIGTERM");
  expect([(await events.next()).done, (await exited).code]).toEqual([true, 0]);
});

test("awilix: each request has its own services, disposed of when it ends", async () => {
  const http = supertest((await launchServer("examples/awilix/main.ts")).url);
  for (const name of ["ann", "bob"]) await http.get(`/greet/${name}`).set("X-Request-Id", `r-${name}`);
  expect((await http.get("/greet/cy")).body.earlier).toEqual(["r-ann: greeted, ann", "r-bob: greeted, bob"]);
});
