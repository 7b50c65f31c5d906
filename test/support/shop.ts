// An API with one of everything, for the tests of OpenAPI and the client.
import {
  apiKey,
  bearer,
  Conflict,
  content,
  defineError,
  Forbidden,
  fail,
  guard,
  mapError,
  ok,
  reply,
  route,
  router,
  scope,
  Unauthorized,
} from "routeform";
import { z } from "zod";

const Price = z.object({ amount: z.bigint(), currency: z.enum(["EUR", "USD"]) }).meta({ id: "Price" });
const Item = z
  .object({ name: z.string().min(1), price: Price, stocked: z.boolean().default(true), createdAt: z.date() })
  .meta({ id: "Item" });
const Category = z.object({
  name: z.string(),
  get children() {
    return z.array(Category);
  },
});
const Card = z.object({ kind: z.literal("card"), last4: z.string() }).meta({ id: "Card" });
const Cash = z.object({ kind: z.literal("cash") }).meta({ id: "Cash" });
const Payment = z.discriminatedUnion("kind", [Card, Cash]);

const ItemNotFound = defineError({
  code: "item_not_found",
  status: 404,
  details: z.object({ id: z.int(), since: z.date() }),
});
class SoldOut extends Error {}

const staff = scope()
  .use(bearer((token) => token !== "wrong" && { token }))
  .use(
    scope<{ token: string }>().guard({
      errors: [Unauthorized, Forbidden],
      run: ({ ctx }) => (ctx.token === "guest" ? fail(Forbidden()) : ok()),
    }),
  );

const tea = { name: "Tea", price: { amount: 350n, currency: "EUR" }, stocked: true, createdAt: new Date(0) } as const;

const items = router({
  prefix: "/items",
  tags: ["Items"],
  catch: [mapError(SoldOut, Conflict)],
  routes: {
    listItems: route({
      method: "GET",
      path: "/",
      query: z.object({
        ids: z.array(z.int()).optional(),
        price: z.object({ min: z.int(), max: z.int().optional() }).optional(),
        limit: z.int().default(20).describe("Page size"),
      }),
      headers: z.object({ "X-Locale": z.string().optional() }),
      etag: true,
      response: z.object({ items: z.array(Item), asked: z.unknown() }),
      handler: ({ query }) => ok({ items: [tea], asked: query }),
    }),
    getItem: route({
      method: "GET",
      path: "/:id",
      params: z.object({ id: z.int() }),
      response: Item,
      errors: [ItemNotFound],
      handler: ({ params: { id } }) => {
        if (id === 409) throw new SoldOut();
        if (id === 500) throw new Error("A fault");
        return id === 1 ? ok(tea) : fail(ItemNotFound({ details: { id, since: new Date(0) } }));
      },
    }),
    addItem: staff.route({
      method: "POST",
      path: "/",
      body: Item,
      accepts: ["json", "form"],
      limits: { body: "1kb" },
      responses: { 201: { body: Item, headers: z.object({ Location: z.string() }) } },
      handler: ({ body }) => reply.created(body, { headers: { Location: "/shop/items/2" }, meta: { fresh: true } }),
    }),
    removeItem: staff.route({ method: "DELETE", path: "/:itemId", response: content.none(), handler: () => ok() }),
  },
});

export const shop = router({
  prefix: "/shop",
  routes: {
    items,
    categories: route({
      method: "PUT",
      path: "/categories",
      body: Category,
      response: Category,
      handler: ({ body }) => ok(body),
    }),
    pay: route({
      method: "POST",
      path: "/payments",
      guards: [apiKey({ header: "X-Key" }, () => true, { optional: true })],
      body: Payment,
      response: Payment,
      handler: ({ body }) => ok(body),
    }),
    upload: route({
      method: "POST",
      path: "/photos",
      body: z.object({ photo: z.file(), width: z.int().optional() }),
      response: z.object({ name: z.string(), text: z.string(), width: z.int().optional() }),
      handler: async ({ body: { photo, width } }) => ok({ name: photo.name, text: await photo.text(), width }),
    }),
    download: route({
      method: "GET",
      path: "/files/*path",
      response: content.file(),
      handler: ({ params }) => reply.file(Buffer.from(JSON.stringify(params.path)), { type: "json" }),
    }),
    page: route({
      method: "GET",
      path: "/pages{/:n}",
      response: content.html(),
      handler: ({ params }) => reply.html(`<p>${Number(params.n ?? 1)}`),
    }),
    ticks: route({
      method: "GET",
      path: "/ticks",
      guards: [guard({ query: z.object({ room: z.string() }), run: () => ok() })],
      response: content.events({ tick: z.object({ at: z.date() }), note: z.string() }),
      handler: () =>
        reply.events(async function* () {
          yield { event: "tick", data: { at: new Date(0) }, id: 1 };
          yield { event: "note", data: "two\nlines\u2028é" };
        }),
    }),
  },
});
