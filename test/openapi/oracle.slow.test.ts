// ORACLE="COUNT SEED" makes it a longer run.
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { get } from "../support/app.js";
import { consult } from "./oracle.js";

const [count, seed = 1] = (process.env.ORACLE ?? "300").split(" ").map(Number);

test("the document allows what routes take and answer, and refuses what they refuse where it can", {
  timeout: count * 1000,
}, async () => {
  const { tally, findings } = await consult(count, seed);
  if (process.env.ORACLE) console.log(tally);
  expect(findings.join("\n\n")).toBe("");
  for (const kind of ["taken", "refused", "answers", "inText"]) expect(tally[kind], kind).toBeGreaterThan(count);
});

test("a schema without an end is refused among a route's own fields too", () => {
  const endless = () => z.object({ next: z.lazy(endless) });
  expect(() => openapi(get("/", { openapi: { "x-shape": endless() } }))).toThrow("unsupported_schema");
});
