// An API of any size. Each route has schemas of its own, and the same shape, so only their number differs.
import { z } from "zod";
import { bearer, defineError, fail, ok, router, scope } from "../support/routeform.js";

const ROUTES_PER_ROUTER = 20;
const TOKEN = "secret";

const Missing = defineError({ code: "missing", status: 404, details: z.object({ id: z.int() }) });
const authed = scope().use(bearer(async (token) => (token === TOKEN ? { me: "Ada" } : undefined)));

const prefixOf = (n) => `/group${Math.floor(n / ROUTES_PER_ROUTER)}`;
const methodOf = (n) => (n % 2 === 0 ? "GET" : "POST");

// V8 stops sharing object layouts once about 1,500 different keys have come first in an object, which slows any code
// that builds objects. So both sizes draw on the same names. FIELD_NAMES=5000 shows that effect.
const FIELD_NAMES = Number(process.env.FIELD_NAMES ?? 500);
const fieldOf = (n) => `text${n % FIELD_NAMES}`;

function defineRoute(n) {
  const method = methodOf(n);
  const field = fieldOf(n);
  return authed.route({
    method,
    path: `/things${n}/:id`,
    params: z.object({ id: z.int().min(0) }),
    [method === "GET" ? "query" : "body"]: z.object({ [field]: z.string().min(1), count: z.int().default(1) }),
    response: z.object({ id: z.int(), [field]: z.string(), by: z.string() }),
    errors: [Missing],
    handler: ({ params: { id }, query, body, ctx }) =>
      id === 0 ? fail(Missing({ details: { id } })) : ok({ ...(body ?? query), id, by: ctx.me }),
  });
}

export function defineApi(size) {
  const groups = Map.groupBy(Array(size).keys(), prefixOf);
  return router({
    routes: [...groups].map(([prefix, members]) => router({ prefix, routes: members.map(defineRoute) })),
  });
}

/** A request for route `n`, and the answer if it is a good one. */
export function requestFor(n, { id = 1, text = "hello", token = TOKEN } = {}) {
  const method = methodOf(n);
  const path = `${prefixOf(n)}/things${n}/${id}`;
  const input = { [fieldOf(n)]: text };
  return {
    method,
    headers: { authorization: `Bearer ${token}` },
    ...(method === "GET" ? { path: `${path}?${new URLSearchParams(input)}` } : { path, body: JSON.stringify(input) }),
    answer: { id, ...input, by: "Ada" },
  };
}
