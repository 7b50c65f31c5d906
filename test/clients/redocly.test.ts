// The rules come from Redocly's library, which unlike its command sends no telemetry.
import { createConfig, lintFromString } from "@redocly/openapi-core";
import { content, ok } from "routeform";
import { openapi } from "routeform/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { api as conduit } from "../../examples/conduit/src/api.js";
import { format } from "../../examples/conduit/src/format.js";
import { api as quickstart } from "../../examples/quickstart/api.js";

async function errorsIn(document) {
  const config = await createConfig({ extends: ["recommended"] });
  const problems = await lintFromString({ source: JSON.stringify(document), absoluteRef: "/openapi.json", config });
  return problems.flatMap(({ severity, ruleId, location }) =>
    severity === "error" ? `${ruleId} at ${location[0].pointer}` : [],
  );
}

const Line = z.object({ n: z.int(), big: z.bigint().max(9n).default(1n) });
const further = ["QUERY", "PROPFIND"].map((method) => ({
  method,
  path: "/search",
  summary: "Search",
  body: Line,
  response: [Line, content.events({ line: Line }), content.lines(Line)],
  handler: ({ body }) => ok(body),
}));

test.each([
  ["the quickstart", openapi(quickstart)],
  ["Conduit", openapi(conduit, { format })],
  ["Conduit, in 3.2", openapi(conduit, { format, openapiVersion: "3.2" })],
  ["streams and further methods, in 3.2", openapi({ routes: further }, { openapiVersion: "3.2" })],
])("Redocly's recommended rules find no error in the document of %s", async (_name, document) => {
  expect(await errorsIn(document)).toEqual([]);
  expect(await errorsIn({ ...document, servers: [] })).toEqual([expect.stringContaining("no-empty-servers")]);
});
