import expressSession from "express-session";
import { ok, session } from "routeform";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { jsonParser } from "../../src/schema/parser.js";
import { get, start } from "../support/app.js";

const Cart = z.object({ items: z.array(z.string()), notes: z.any() });
const empty = () => ({ items: [], notes: { seen: [] } });

describe.each(["default", "prefault", "catch"])("what one request does to a nested %s", (method) => {
  const visit = (cart) => ok([cart.items.push("mine"), cart.notes.seen.push("mine")]);

  test.each([
    ["query", false],
    ["headers", false],
    ["cookies", false],
    ["body", false],
    ["body", true],
  ])("is not seen by the next, in %s (refined: %s)", async (location, isRefined) => {
    const schema = z.object({ cart: (isRefined ? Cart.refine(async () => true) : Cart)[method](empty()) });
    const { http } = await start([
      { method: "POST", path: "/", [location]: schema, handler: (input) => visit(input[location].cart) },
    ]);
    for (const _ of [1, 2]) expect((await http.post("/").send({})).body).toEqual([1, 1]);
  });

  test("is not seen by a stranger, in a session", async () => {
    const guards = [session(z.object({ cart: Cart[method](empty()) }))];
    const onApp = (app) => app.use(expressSession({ secret: "s", resave: false, saveUninitialized: false }));
    const { http } = await start([get("/", { guards, handler: ({ ctx }) => visit(ctx.session.data.cart) })], { onApp });
    for (const _ of [1, 2]) expect((await http.get("/")).body).toEqual([1, 1]);
  });

  test("is not seen by another item of a list", async () => {
    const { data } = await jsonParser(z.array(z.object({ cart: Cart[method](empty()) })))([{}, {}]);
    expect(data[0].cart.notes.seen).not.toBe(data[1].cart.notes.seen);
  });
});

class Basket {
  items = [];
  add(item) {
    this.items.push(item);
  }
}

const defaultOf = (value) => jsonParser(z.object({ v: z.any().default({ value }) }))({}).data.v.value;

test.each([
  [() => new Date(5), (date) => date.setTime(6)],
  [() => new Map([["a", []]]), (map) => map.get("a").push(1)],
  [() => new Set([[]]), (set) => [...set][0].push(1)],
  [() => Buffer.from("ab"), (bytes) => bytes.fill(0)],
  [() => new Float32Array([1]), (numbers) => numbers.fill(0)],
  [() => new URL("https://example.com/a"), (url) => url.searchParams.set("a", "b")],
  [() => Object.freeze({ items: [] }), ({ items }) => items.push(1)],
  [() => new Basket(), (basket) => basket.add(1)],
])("a default of any kind is copied whole (%#)", (make, change) => {
  const given = make();
  const copy = defaultOf(given);
  expect(copy).toStrictEqual(make());
  change(copy);
  expect([given, String(given)]).toStrictEqual([make(), String(make())]);
});

test("a default that holds itself is copied with its loop", () => {
  const ring = { items: [] };
  const copy = defaultOf(Object.assign(ring, { next: ring }));
  expect([copy === ring, copy.next === copy]).toEqual([false, true]);
});

test("an instance that a copy could not stand for is given as it is", () => {
  const amounts = new WeakMap();
  class Private {
    currency = "EUR";
    #cents = 5;
    get cents() {
      return this.#cents;
    }
  }
  class Weak {
    constructor() {
      this.currency = "EUR";
      amounts.set(this, 5);
    }
  }
  class Role {
    static GUEST = new Role();
    name = "guest";
  }
  for (const instance of [new Private(), new Weak(), Role.GUEST, Object.freeze(new Basket()), new File([], "a")])
    expect(defaultOf(instance)).toBe(instance);
});
