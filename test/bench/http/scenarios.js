// The timed requests, with the answers that they must get, and the requests that every server must refuse.
import { KINDS, ORIGINS, TOKEN, users } from "./app.js";

const visible = ({ passwordHash: _, ...user }) => user;
const headers = { authorization: `Bearer ${TOKEN}` };
const lastKind = KINDS.at(-1);

const items = Array.from({ length: 10 }, (_, index) => ({
  sku: `SKU-${1000 + index}`,
  title: `Catalogue item no. ${index}`,
  quantity: 2,
  price: 12.5,
  gift: index % 2 === 0,
}));

/** About 1 KB. A change goes in the last item, so that a validator that stops at the first error reads it all too. */
const order = (change) => ({
  method: "POST",
  path: "/orders",
  body: JSON.stringify({
    customer: { name: "Ada Lovelace", phone: "+441234567890" },
    shipping: "express",
    note: "Please leave it at the door.",
    items: items.with(-1, { ...items.at(-1), ...change }),
  }),
});

export const SCENARIOS = {
  small: { title: "Small JSON", path: "/hello", answer: { message: "Hello, world" } },
  guard: {
    title: "Param, query, guard",
    path: "/users/42?limit=10&verbose=true",
    headers,
    answer: { user: visible(users[41]), viewer: "User 7", limit: 10, verbose: true },
  },
  post: { title: "1 KB POST", ...order(), status: 201, answer: { id: 1, customer: "Ada Lovelace", total: 250 } },
  list: { title: "List of 100", path: "/users", answer: { users: users.map(visible) } },
  invalid: { title: "400", ...order({ quantity: 0 }), status: 400, mentions: "quantity" },
  routes: { title: "Last of 500 routes", path: `/things${lastKind}/42`, answer: { kind: lastKind, id: 42 } },
};

export const REFINED = { title: "A refinement that fails", ...order({ sku: items[0].sku }), status: 400 };

/** A request as a browser on an allowed origin sends it. */
export const fromBrowser = (request) => ({ ...request, headers: { ...request.headers, origin: ORIGINS.at(-1) } });

export const UNTIMED = [
  { title: "No credential", path: "/users/42", status: 401 },
  { title: "A wrong credential", path: "/users/42", headers: { authorization: "Bearer wrong" }, status: 401 },
  { title: "A wrong param", path: "/users/abc", headers, status: 400 },
  { title: "A query value out of range", path: "/users/42?limit=0", headers, status: 400 },
  { title: "A query value of the wrong type", path: "/users/42?verbose=perhaps", headers, status: 400 },
  { title: "A body field of the wrong type", ...order({ price: "free" }), status: 400 },
  { title: "A missing body field", ...order({ sku: undefined }), status: 400 },
  { title: "A wrong param on the last route", path: `/things${lastKind}/abc`, status: 400 },
  { title: "An unknown path", path: "/nowhere", status: 404 },
  { title: "The first of the many routes", path: "/things1/5", answer: { kind: 1, id: 5 } },
  {
    title: "Query defaults",
    path: "/users/1",
    headers,
    answer: { user: visible(users[0]), viewer: "User 7", limit: 20, verbose: false },
  },
];
