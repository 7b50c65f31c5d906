// An `api.ts` whose document has the parts of OpenAPI 3.1 that 3.0 lacks.
import { bearer, content, NotFound, ok, reply, router, scope } from "routeform";
import { z } from "zod";

const Part = z.object({ name: z.string() }).meta({ id: "Part" });
const Thing = z
  .object({
    id: z.int().positive(),
    kind: z.literal("thing"),
    const: z.string().meta({ examples: ["a field with a keyword's name"] }),
    note: z.string().nullable(),
    nothing: z.null(),
    anything: z.unknown(),
    state: z.enum(["new", "old"]).nullable(),
    part: Part.nullable(),
    spare: Part.describe("A reference with a description"),
    at: z.date(),
    total: z.bigint(),
    share: z.number().gt(0).lt(1),
    bytes: z.base64(),
    token: z.jwt(),
    point: z.tuple([z.number(), z.string()]),
    counts: z.record(z.string().max(9), z.int()),
    sizes: z.record(z.enum(["s", "m"]), z.int()),
    either: z.union([z.string(), z.int()]),
    both: z.intersection(Part, z.object({ more: z.boolean() })),
    shape: z.discriminatedUnion("is", [z.object({ is: z.literal(1) }), z.object({ is: z.literal(2) })]),
    get parts() {
      return z.array(Thing);
    },
  })
  .meta({ id: "Thing" });

const { route } = scope().use(bearer(() => false));

export const api = router({
  routes: [
    route({
      method: "PUT",
      path: "/things/:id",
      params: z.object({ id: z.int().positive() }),
      query: z.object({ tags: z.array(z.string()).optional(), limit: z.int().default(20) }),
      body: Thing,
      response: Thing,
      errors: [NotFound],
      handler: ({ body }) => ok(body),
    }),
    route({
      method: "POST",
      path: "/files",
      body: z.object({ file: z.file().mime("image/png") }),
      response: content.file(),
      handler: ({ body }) => reply.file(body.file),
    }),
    route({
      method: "GET",
      path: "/events",
      response: content.events({ part: Part }),
      handler: () => reply.events([]),
    }),
    route({ method: "GET", path: "/lines", response: content.lines(Part), handler: () => reply.lines([]) }),
  ],
});
