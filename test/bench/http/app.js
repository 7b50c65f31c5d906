// The application behind every server, apart from HTTP. Its records hold fields that must never be sent.

const makeUser = (id) => ({
  id,
  name: `User ${id}`,
  email: `user${id}@example.com`,
  active: id % 3 !== 0,
  passwordHash: `hash-${id}`,
});

export const users = Array.from({ length: 100 }, (_, index) => makeUser(index + 1));

export const TOKEN = "token-of-user-7";
const sessions = new Map([[TOKEN, users[6]]]);

/** Async, as a real look-up would be. */
export const userByToken = async (token) => sessions.get(token);

export const userByHeader = (authorization) => userByToken(/^Bearer (\S+)$/i.exec(authorization ?? "")?.[1]);

export const greet = () => ({ message: "Hello, world", internal: true });

export const showUser = (id, { limit, verbose }, me) => ({ user: users[id - 1], viewer: me.name, limit, verbose });

export const listUsers = () => ({ users });

export const placeOrder = ({ customer, items }) => ({
  id: 1,
  customer: customer.name,
  total: items.reduce((sum, { quantity, price }) => sum + quantity * price, 0),
  margin: 0.3,
});

/** The rule that no JSON Schema can state. Only the deployed servers apply it. */
export const hasDistinctItems = ({ items }) => new Set(items.map(({ sku }) => sku)).size === items.length;

export const ORIGINS = ["https://admin.example.com", "https://shop.example.com", "https://app.example.com"];

export const showThing = (kind, id) => ({ kind, id, internal: true });

/** Each has a route, `/things<kind>/:id`. They come after the four other routes, and bring the total to 500. */
export const KINDS = Array.from({ length: 496 }, (_, index) => index + 1);
