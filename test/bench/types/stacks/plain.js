// Routes with nothing but their schemas, written in place. With no guard and no declared error, oRPC has least to do,
// which makes this the harder comparison.
import { importRouters, lines } from "../model.js";

/** Where `completion.js` types. It is in every handler, and the compiler passes over it. */
export const CURSOR = "/*cursor*/";

const partsOf = (n) => ({
  input: `params: z.object({ id: z.string() }), query: z.object({ search${n}: z.string().optional() }),
    body: z.object({ title${n}: z.string(), count: z.number() })`,
  response: `z.object({ id: z.string(), name${n}: z.string() })`,
  data: `{ id: params.id, name${n}: body.${CURSOR}title${n} }`,
  sent: `params: { id: "1" }, body: { title${n}: "a", count: 1 }`,
});

const calling = (called, call) =>
  lines(called, (route) => `export async function call${route.n}() { ${call(route, partsOf(route.n))}.length; }`);

function routeformRoute({ n }) {
  const { input, response, data } = partsOf(n);
  return `base.route({ method: "POST", path: "/things${n}/:id", ${input},
    response: ${response}, handler: ({ params, body }) => ok(${data}) })`;
}

const routeformRouter = (name, above, members) => `import { ok, router } from "routeform";
import { z } from "zod";
import { base } from "./shared.js";
${above}
export const ${name} = router({ prefix: "/${name}", routes: { ${members} } });`;

export const routeform = {
  packages: [],
  hasOwnSchemas: true,
  write: {
    shared: `import { scope } from "routeform";\nexport const base = scope();`,
    router: ({ name, routes }) =>
      routeformRouter(
        name,
        "",
        lines(routes, (one) => `route${one.n}: ${routeformRoute(one)},`),
      ),
    server: (api) => `import { router } from "routeform";
${importRouters(api)}
export const api = router({ routes: { ${api.routers.map(({ name }) => name)} } });`,
    client: ({ called }) => `import { createClient } from "routeform/client";
import type { api } from "./server.js";
const client = createClient<typeof api>({ baseUrl: "/" });
${calling(called, ({ n, router }, { sent }) => `(await client.post("/${router}/things${n}/:id", { ${sent} })).data?.name${n}`)}`,
  },
};

/** Each route is a constant. Within `router({ … })`, a completion has to infer all the routes of that call. */
export const routeformApart = {
  ...routeform,
  write: {
    ...routeform.write,
    router: ({ name, routes }) =>
      routeformRouter(
        name,
        lines(routes, (one) => `const route${one.n} = ${routeformRoute(one)};`),
        routes.map(({ n }) => `route${n}`),
      ),
  },
};

export const orpc = {
  packages: ["@orpc/server", "@orpc/client", "@orpc/contract"],
  hasOwnSchemas: true,
  write: {
    shared: `export { os } from "@orpc/server";`,
    router: ({ name, routes }) => `import { z } from "zod";
import { os } from "./shared.js";
export const ${name} = {
${lines(routes, ({ n }) => {
  const { input, response, data } = partsOf(n);
  return `  route${n}: os.route({ method: "POST", path: "/${name}/things${n}/{id}", inputStructure: "detailed" })
    .input(z.object({ ${input} })).output(${response}).handler(({ input: { params, body } }) => (${data})),`;
})}
};`,
    server: (api) => `${importRouters(api)}\nexport const api = { ${api.routers.map(({ name }) => name)} };`,
    client: ({ called }) => `import type { RouterClient } from "@orpc/server";
import type { api } from "./server.js";
declare const client: RouterClient<typeof api>;
${calling(called, ({ n, router }, { sent }) => `(await client.${router}.route${n}({ ${sent}, query: {} })).name${n}`)}`,
  },
};
