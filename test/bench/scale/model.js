// An API of any size. Each route has schemas of its own, and the same shape, so only their number differs.
import { z } from "zod";

const ROUTES_PER_ROUTER = 20;
export const TOKEN = "secret";

const prefixOf = (n) => `/group${Math.floor(n / ROUTES_PER_ROUTER)}`;
const methodOf = (n) => (n % 2 === 0 ? "GET" : "POST");

// V8 stops sharing object layouts once about 1,500 different keys have come first in an object, which slows any code
// that builds objects. So both sizes draw on the same names. FIELD_NAMES=5000 shows that effect.
const FIELD_NAMES = Number(process.env.FIELD_NAMES ?? 500);
const fieldOf = (n) => `text${n % FIELD_NAMES}`;

/** The numbers of the routes under each prefix. */
export const groupsOf = (size) => [...Map.groupBy(Array(size).keys(), prefixOf)];

/** `integer` makes the schema for a whole number, which plain zod has to coerce from text. */
export function describeRoute(n, integer = z.int) {
  return {
    method: methodOf(n),
    path: `/things${n}/:id`,
    params: z.object({ id: integer().min(0) }),
    input: z.object({ [fieldOf(n)]: z.string().min(1), count: integer().default(1) }),
    response: z.object({ id: z.int(), [fieldOf(n)]: z.string(), by: z.string() }),
  };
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
