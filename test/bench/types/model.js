// The API that every generated project describes. No two routes share a schema or a field name, so the compiler
// can reuse nothing from one route for the next.

const ROUTES_PER_ROUTER = 20;
const METHODS = ["POST", "PUT", "PATCH"];

export const lines = (items, write) => items.map(write).join("\n");

/** Gives the routers, and the routes that the client calls, which are spread evenly over them. */
export function describeApi({ routes: count, calls }) {
  const routes = Array.from({ length: count }, (_, n) => ({
    n,
    method: METHODS[n % METHODS.length],
    router: `group${Math.floor(n / ROUTES_PER_ROUTER)}`,
  }));
  const names = [...new Set(routes.map(({ router }) => router))];
  return {
    routers: names.map((name) => ({ name, routes: routes.filter(({ router }) => router === name) })),
    called: Array.from({ length: calls }, (_, call) => routes[Math.floor(((call + 1) * count) / calls) - 1]),
  };
}

const schemas = ({ n }) => `
export const Params${n} = z.object({ id${n}: z.string().min(1) });
export const Query${n} = z.object({ search${n}: z.string().optional(), order: z.enum(["asc", "desc"]) });
export const Body${n} = z.object({ title${n}: z.string().max(100), count: z.number(), tags: z.array(z.string()) });
export const Response${n} = z.object({
  name${n}: z.string(), count: z.number(), order: z.string(), owner: z.object({ id: z.string() }),
});
export const Missing${n} = z.object({ missing${n}: z.string() });`;

/** The files that all projects share. Alone, they are the baseline. */
export const schemaFiles = ({ routers }) =>
  Object.fromEntries(
    routers.map(({ name, routes }) => [`${name}.schemas.ts`, `import { z } from "zod";\n${lines(routes, schemas)}`]),
  );

export const importSchemas = ({ name }) => `import * as S from "./${name}.schemas.js";`;

export const importRouters = ({ routers }) => lines(routers, ({ name }) => `import { ${name} } from "./${name}.js";`);

export const USERS = `
export interface User { id: string; name: string }
export interface Users { byToken(token: string | undefined): Promise<User | undefined> }`;

/** What each handler does, given `params`, `query`, `body` and `me`. */
export const handling = ({ n }) => ({
  isMissing: `params.id${n} === "0"`,
  details: `{ missing${n}: params.id${n} }`,
  data: `{ name${n}: body.title${n}, count: body.count, order: query.order, owner: { id: me.id } }`,
});

/** What each client call sends. */
export const sending = ({ n }) => ({
  params: `{ id${n}: "1" }`,
  query: `{ order: "asc" }`,
  body: `{ title${n}: "a", count: 1, tags: ["b"] }`,
});

/** Compiles only if the expression is a string: `any` and `never` would leave the directive unused. */
export const proveString = (expression) => `{
    const right: string = ${expression};
    // @ts-expect-error
    const wrong: number = right as typeof ${expression};
  }`;
