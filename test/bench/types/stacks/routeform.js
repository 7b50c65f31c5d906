import { handling, importRouters, importSchemas, lines, proveString, sending, USERS } from "../model.js";

export const packages = [];

const shared = `import { bearer, scope } from "routeform";
${USERS}
export const authed = scope<{ users: Users }>().use(bearer(async (token, { ctx }) => {
  const me = await ctx.users.byToken(token);
  return me && { me };
}));`;

function route({ n, method }) {
  const { isMissing, details, data } = handling({ n });
  return `
const NotFound${n} = defineError({ code: "missing_${n}", status: 404, details: S.Missing${n} });
const route${n} = authed.route({
  method: "${method}", path: "/things${n}/:id${n}",
  params: S.Params${n}, query: S.Query${n}, body: S.Body${n}, response: S.Response${n}, errors: [NotFound${n}],
  handler: async ({ params, query, body, ctx: { me } }) => {
    if (${isMissing}) return fail(NotFound${n}({ details: ${details} }));
    return ok(${data});
  },
});`;
}

const router = ({ name, routes }) => `import { defineError, fail, ok, router } from "routeform";
import { authed } from "./shared.js";
${importSchemas({ name })}
${lines(routes, route)}
export const ${name} = router({ prefix: "/${name}", routes: { ${routes.map(({ n }) => `route${n}`)} } });`;

const server = (api) => `import { compile, router } from "routeform";
import type { Users } from "./shared.js";
${importRouters(api)}
export const api = router({ routes: { ${api.routers.map(({ name }) => name)} } });
export function start(users: Users): void {
  compile(api, { context: { users } });
}`;

function call({ n, method, router }) {
  const { params, query, body } = sending({ n });
  return `
export async function call${n}(): Promise<void> {
  const result = await client.${method.toLowerCase()}("/${router}/things${n}/:id${n}", { params: ${params}, query: ${query}, body: ${body} });
  if (result.success) ${proveString(`result.data.name${n}`)}
  else if (result.error.code === "missing_${n}") ${proveString(`result.error.details.missing${n}`)}
}`;
}

const client = ({ called }) => `import { createClient } from "routeform/client";
import type { api } from "./server.js";
const client = createClient<typeof api>({ baseUrl: "/" });
${lines(called, call)}`;

export const write = { shared, router, server, client };
