// Routes behind `anyOf`, `requireScopes`, `csrf` and a provider's answer, with near-valid requests for them.
// Each handler decides again, from the raw request and in its own way, whether it should have been reached.
import { anyOf, apiKey, bearer, csrf, guard, ok, provider, rateLimit, requireScopes, scope } from "routeform";
import { z } from "zod";

const valuesOf = (req, name) =>
  req.rawHeaders.filter((_, at) => at % 2 === 1 && req.rawHeaders[at - 1].toLowerCase() === name);

const ENTITLED = {
  either: (req) =>
    valuesOf(req, "x-key").includes("key") ||
    valuesOf(req, "authorization").some((one) => /^bearer\s+token$/i.test(one) && one.endsWith("token")),
  scoped: (req) => valuesOf(req, "x-scope").some((one) => /(^| )write( |$)/.test(one)),
  own: (req) => {
    const [sites, origins] = [valuesOf(req, "sec-fetch-site"), valuesOf(req, "origin")];
    if (origins.join() === "https://app.test") return true;
    return sites.length > 0
      ? /^(same-origin|none)$/.test(sites.join())
      : origins.every((one) => /^https?:\/\/localhost$/.test(one));
  },
};

export function guardedRoutes(report) {
  const behind = (name, one) => {
    const handler = ({ req }) =>
      ok(void (ENTITLED[name](req) || report(`${name} let in ${JSON.stringify(req.rawHeaders)}`)));
    return scope()
      .use(one)
      .router({ routes: [{ method: "POST", path: `/${name}`, handler }] });
  };
  const limiter = { consume: async () => {} };
  const answering = provider({
    body: z.unknown(),
    run: ({ body }, next) => next.answer(ok({ n: 1, hash: body ?? 1 })),
  });
  const written = (data) => ("hash" in data && report("an answer was not stripped")) || "a";
  return [
    behind(
      "either",
      anyOf(
        bearer((token) => token === "token"),
        apiKey({ header: "X-Key" }, (key) => key === "key"),
      ),
    ),
    behind(
      "scoped",
      requireScopes(["write"], ({ req }) => req.headers["x-scope"]),
    ),
    behind("own", csrf({ trustedOrigins: ["https://app.test"] })),
    {
      method: "POST",
      path: "/answered",
      guards: [
        rateLimit(limiter),
        guard({ body: z.object({ n: z.int().optional() }).optional(), run: () => true }),
        answering,
      ],
      response: { body: z.object({ n: z.int() }), as: { "text/csv": written } },
      handler: () => ok(report("a handler ran behind a provider's answer")),
    },
  ];
}

export function guardGenerators({ pick, some, damaged, inHeader, json }) {
  const lines = (name, values) => some(2, () => `${name}: ${inHeader(damaged(pick(values)))}\r\n`).join("");
  const post = (path, headers, body = "") => ({ line: `POST ${path}`, headers, body });
  return {
    anyOf: () =>
      post(
        "/either",
        lines("Authorization", [
          "Bearer token",
          "bearer  token",
          "Bearer TOKEN",
          "Bearer",
          "Basic token",
          "Bearer token token",
        ]) + lines("X-Key", ["key", "KEY", "", "token"]),
      ),
    scopes: () => post("/scoped", lines("X-Scope", ["write", "read write", "writer", "read,write", "WRITE", "*", ""])),
    csrf: () =>
      post(
        "/own",
        lines("Sec-Fetch-Site", ["same-origin", "none", "same-site", "cross-site", ""]) +
          lines("Origin", [
            "http://localhost",
            "https://app.test",
            "http://app.test",
            "http://localhost:1",
            "http://localhost@a.test",
            "null",
          ]),
      ),
    answer: () =>
      post(
        "/answered",
        `Content-Type: application/json\r\n${lines("Accept", ["text/csv", "text/*;q=0.5", "*/*;q=0", 'a/b;c="d,e"'])}${lines("X-Forwarded-For", ["::ffff:1.2.3.4", "[1::2]:3", "fe80::1%a", "1.2.3.4:5", "::"])}`,
        damaged(json(4)),
      ),
  };
}
