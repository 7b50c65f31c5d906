import express from "express";
import fc from "fast-check";
import { compile, DefinitionError, ok } from "routeform";
import { expect, test } from "vitest";
import { listen } from "../support/app.js";

const piece = fc.constantFrom(
  "/a",
  "/b",
  "/Ab",
  "/a.b",
  "/:P",
  "/:P",
  "/:P.:P",
  "/:P-:P",
  "/v:P",
  "/*P",
  "/*P.b",
  "{/:P}",
  "{/*P}",
  "/a{.:P}",
  "/{:P}",
  "{/a}",
);
const template = fc.tuple(fc.array(piece, { maxLength: 3 }), fc.constantFrom("", "", "", "/")).map(([pieces, end]) => {
  let count = 0;
  return (pieces.join("") + end || "/").replaceAll("P", () => `p${count++}`);
});
const method = fc.constantFrom("GET", "POST");
const segment = fc.constantFrom(
  "a",
  "a",
  "b",
  "A",
  "ab",
  "a.b",
  "x.y.b",
  "x-y",
  "v1",
  "V",
  "",
  "%20",
  "a%2Fb",
  "%E6%97%A5",
  "a.",
  "-",
);
const request = fc.record({
  method,
  path: fc
    .tuple(fc.array(segment, { maxLength: 4 }), fc.constantFrom("", "", "/"))
    .map(([parts, end]) => `/${parts.join("/")}${end}`),
});

/** What each route, alone in an `express.Router`, makes of the request. */
async function expressMatches(routes, options, req) {
  const matches = [];
  for (const [index, { method, path }] of routes.entries()) {
    const router = express.Router(options)[method.toLowerCase()](path, ({ params }, _res, next) => {
      matches.push({ index, params: { ...params } });
      next();
    });
    await new Promise((resolve) => router({ method: req.method, url: req.path }, {}, resolve));
  }
  return matches;
}

test("matches and decoded params equal express.Router's", async () => {
  let current: express.Router;
  const { url } = await listen(express().use((req, res, next) => current(req, res, next)));
  let unambiguous = 0;
  const sets = fc.array(fc.record({ method, path: template }), { minLength: 1, maxLength: 6 });
  const flags = fc.record({ strict: fc.boolean(), caseSensitive: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(
      sets,
      flags,
      fc.array(request, { minLength: 12, maxLength: 12 }),
      async (routes, options, requests) => {
        const tree = {
          routes: routes.map((given, index) => ({ ...given, handler: ({ params }) => ok({ index, params }) })),
        };
        try {
          current = compile(tree, options);
        } catch (error) {
          expect(error).toBeInstanceOf(DefinitionError);
          fc.pre(!error.problems.every(({ code }) => code === "duplicate_route"));
          throw error;
        }
        for (const req of requests) {
          const expected = await expressMatches(routes, options, req);
          const response = await fetch(url + req.path, { method: req.method });
          const text = await response.text();
          // Where several routes match, Express takes the first declared and we take the most specific.
          if (expected.length === 0) expect(response.status, JSON.stringify(req)).toBe(404);
          else expect(expected, JSON.stringify(req)).toContainEqual(response.ok ? JSON.parse(text) : response.status);
          if (expected.length === 1) unambiguous++;
        }
      },
    ),
    { seed: 2, numRuns: 300 },
  );
  expect(unambiguous).toBeGreaterThan(500);
});
