// An API the size of a large payments provider's, written as a generator would write it: an interface and a named schema
// for each thing. Every resource can be reached from every other, and so can every PATCH body.

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** A field is `[name, type, schema]`. One that names another schema is a getter, and may be left out. */
function named(name, fields, links) {
  return `export interface ${name} {
${fields.map(([key, type]) => `  ${key}: ${type};`).join("\n")}
${links.map(([key, type]) => `  ${key}?: ${type};`).join("\n")}
}
export const ${name}: z.ZodType<${name}, ${name}> = z.object({
${fields.map(([key, , schema]) => `  ${key.replace("?", "")}: ${schema},`).join("\n")}
${links.map(([key, , schema]) => `  get ${key}() { return ${schema}.optional(); },`).join("\n")}
}).meta({ id: "${name}", description: "The ${name} object." });`;
}

const METADATA = ["metadata?", "Record<string, string>", "z.record(z.string(), z.string()).optional()"];

function resource(at, count) {
  const [next, owner, item, a, b] = [at + 1, at * 7 + 3, at * 13 + 5, at * 31 + 11, at * 31 + 12].map(
    (other) => `Resource${other % count}`,
  );
  return named(
    `Resource${at}`,
    [
      ["id", "string", "z.string().max(5000)"],
      ["object", `"resource_${at}"`, `z.literal("resource_${at}")`],
      ["amount", "number", 'z.int().describe("In the smallest unit of the currency.")'],
      ["status", '"open" | "paid" | "void"', 'z.enum(["open", "paid", "void"])'],
      ["note?", "string | null", "z.string().nullable().optional()"],
      METADATA,
    ],
    [
      ["next", `${next} | null`, `${next}.nullable()`],
      ["owner", `string | ${owner}`, `z.union([z.string(), ${owner}])`],
      ["items", `{ data: ${item}[]; more: boolean }`, `z.object({ data: z.array(${item}), more: z.boolean() })`],
      ["source", `${a} | ${b}`, `z.union([${a}, ${b}])`],
    ],
  );
}

function change(at, count) {
  const [next, line, card] = [at + 1, at * 7 + 3, at * 13 + 5].map((other) => `Change${other % count}`);
  const method = `z.discriminatedUnion("type", [z.object({ type: z.literal("card"), card: ${card} }), z.object({ type: z.literal("cash") })])`;
  return named(
    `Change${at}`,
    [
      ["amount?", "number", "z.int().min(0).optional()"],
      ["note?", "string", "z.string().max(500).optional()"],
      ["due?", "Date", "z.date().optional()"],
      METADATA,
    ],
    [
      ["next", `"" | ${next}`, `z.union([z.literal(""), ${next}])`],
      ["lines", `${line}[]`, `z.array(${line})`],
      ["method", `{ type: "card"; card: ${card} } | { type: "cash" }`, method],
    ],
  );
}

/** Five operations on one resource. */
function operations(at, resources, changes) {
  const [Resource, Change] = [`Resource${(at * 5) % resources}`, `Change${(at * 2) % changes}`];
  const [next, object] = [(at * 5 + 1) % resources, (at * 5) % resources];
  return `const sample${at}: ${Resource} = { ...usual, object: "resource_${object}", next: { ...usual, object: "resource_${next}" } };
export const things${at} = router({
  prefix: "/v1/things${at}",
  routes: {
    list${at}: route({ method: "GET", path: "/", query: Page, response: z.object({ data: z.array(${Resource}) }), handler: () => ok({ data: [sample${at}] }) }),
    create${at}: route({ method: "POST", path: "/", accepts: ["json", "form"], body: ${Change}, response: ${Resource}, handler: () => ok(sample${at}) }),
    read${at}: route({ method: "GET", path: "/:id", params: Id, response: ${Resource}, errors: [NotFound], handler: () => ok(sample${at}) }),
    update${at}: route({ method: "PATCH", path: "/:id", params: Id, body: ${Change}, response: ${Resource}, handler: ({ body }) => ok({ ...sample${at}, amount: body.amount ?? 0 }) }),
    remove${at}: route({ method: "DELETE", path: "/:id", params: Id, response: z.union([${Resource}, Deleted]), handler: ({ params }) => ok({ id: params.id, deleted: true }) }),
  },
});`;
}

/** The TypeScript of a module that exports `api`: about this many named schemas, and 0.6 times as many operations. */
export function sourceOf(schemas) {
  const [resources, changes, routers] = [0.7, 0.3, 0.12].map((share) => Math.ceil(schemas * share));
  return [
    'import { NotFound, ok, route, router } from "routeform";\nimport { z } from "zod";',
    ...times(resources, (at) => resource(at, resources)),
    ...times(changes, (at) => change(at, changes)),
    "const Id = z.object({ id: z.string() });",
    "const Page = z.object({ limit: z.int().min(1).max(100).default(10), expand: z.array(z.string()).optional() });",
    "const Deleted = z.object({ id: z.string(), deleted: z.literal(true) });",
    'const usual = { id: "a1", amount: 100, status: "open" } as const;',
    ...times(routers, (at) => operations(at, resources, changes)),
    `export const api = router({ routes: { ${times(routers, (at) => `things${at}`).join(", ")} } });\n`,
  ].join("\n\n");
}
