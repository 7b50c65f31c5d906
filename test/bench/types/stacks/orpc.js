import { handling, importRouters, importSchemas, lines, proveString, sending, USERS } from "../model.js";

export const packages = ["@orpc/server", "@orpc/client", "@orpc/contract", "@orpc/openapi"];

const shared = `import { os } from "@orpc/server";
${USERS}
export const authed = os
  .$context<{ users: Users; token?: string }>()
  .errors({ UNAUTHORIZED: {} })
  .use(async ({ context, next, errors }) => {
    const me = await context.users.byToken(context.token);
    if (!me) throw errors.UNAUTHORIZED();
    return next({ context: { me } });
  });`;

// The detailed input is how oRPC keeps the params, the query and the body apart.
function route({ n, method, router }) {
  const { isMissing, details, data } = handling({ n });
  return `
const route${n} = authed
  .route({ method: "${method}", path: "/${router}/things${n}/{id${n}}", inputStructure: "detailed" })
  .errors({ MISSING_${n}: { status: 404, data: S.Missing${n} } })
  .input(z.object({ params: S.Params${n}, query: S.Query${n}, body: S.Body${n} }))
  .output(S.Response${n})
  .handler(async ({ input: { params, query, body }, context: { me }, errors }) => {
    if (${isMissing}) throw errors.MISSING_${n}({ data: ${details} });
    return ${data};
  });`;
}

const router = ({ name, routes }) => `import { z } from "zod";
import { authed } from "./shared.js";
${importSchemas({ name })}
${lines(routes, route)}
export const ${name} = { ${routes.map(({ n }) => `route${n}`)} };`;

const server = (api) => `import { OpenAPIHandler } from "@orpc/openapi/fetch";
import type { Users } from "./shared.js";
${importRouters(api)}
export const api = { ${api.routers.map(({ name }) => name)} };
export function start(users: Users, request: Request): void {
  new OpenAPIHandler(api).handle(request, { context: { users } });
}`;

function call({ n, router }) {
  const { params, query, body } = sending({ n });
  return `
export async function call${n}(): Promise<void> {
  const result = await safe(client.${router}.route${n}({ params: ${params}, query: ${query}, body: ${body} }));
  if (result.isSuccess) ${proveString(`result.data.name${n}`)}
  else if (result.isDefined && result.error.code === "MISSING_${n}") ${proveString(`result.error.data.missing${n}`)}
}`;
}

const client = ({ called }) => `import { createORPCClient, safe } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
import type { RouterClient } from "@orpc/server";
import type { api } from "./server.js";
const client: RouterClient<typeof api> = createORPCClient(new RPCLink({ url: "/" }));
${lines(called, call)}`;

export const write = { shared, router, server, client };
