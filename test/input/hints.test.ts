import { expect, test } from "vitest";
import { z } from "zod";
import { echo, get, start } from "../support/app.js";

test.each([
  z.int(),
  z.number().int().max(10),
  z.uint32().min(100).multipleOf(7),
  z.number(),
  z.number().positive(),
  z.number().gt(0).lt(1),
  z.coerce.number().lt(-5).multipleOf(0.5),
  z.bigint().negative(),
  z.int64().min(1000n),
  z.date(),
  z.date().min(new Date("2030-01-01")),
  z.date().max(new Date("2000-01-01")),
])("each example in a hint would pass (%#)", async (limit) => {
  const { http } = await start([get("/", { query: z.object({ limit: limit.optional() }) })]);
  const [{ message }] = (await http.get("/?limit=abc")).body.issues;
  const examples = /such as ([^,]+)/.exec(message)[1].split(" or ");
  for (const example of examples) expect((await http.get("/").query({ limit: example })).status, message).toBe(200);
});

test("a hint says that a number is whole, and has no example where a refinement decides", async () => {
  const { http } = await start([get("/", { query: z.object({ limit: z.int().refine((n) => n % 5 === 0) }) })]);
  const [{ message }] = (await http.get("/?limit=abc")).body.issues;
  expect(message).toMatch(/^Expected a decimal number that is whole, with no more/);
});

test("a record's key is refused with its own message, unless the record has one", async () => {
  const key = z.string().regex(/^[a-z]+$/, "Use small letters only");
  const { http } = await start([echo(z.object({ a: z.record(key, z.int()), b: z.record(key, z.int(), "Mine") }))]);
  expect((await http.post("/").send({ a: { K: 1 }, b: { K: 1 } })).body.issues).toMatchObject([
    { path: ["a", "K"], code: "invalid_key", message: "Use small letters only" },
    { path: ["b", "K"], code: "invalid_key", message: "Mine" },
  ]);
});
