// ts-rest has no typed context: its guard is Express middleware, which leaves the user in `res.locals`.
import { handling, importSchemas, lines, proveString, sending, USERS } from "../model.js";

export const packages = ["@ts-rest/core", "@ts-rest/express"];

const shared = `import { initContract } from "@ts-rest/core";
import { initServer } from "@ts-rest/express";
import type { NextFunction, Response } from "express";
${USERS}
export const c: ReturnType<typeof initContract> = initContract();
export const s: ReturnType<typeof initServer> = initServer();
export async function authed(req: { headers: { authorization?: string } }, res: Response, next: NextFunction) {
  res.locals.me = await (res.app.locals.users as Users).byToken(req.headers.authorization);
  if (res.locals.me) next();
  else res.status(401).end();
}`;

const contract = ({ n, method, router }) => `  route${n}: {
    method: "${method}", path: "/${router}/things${n}/:id${n}",
    pathParams: S.Params${n}, query: S.Query${n}, body: S.Body${n}, responses: { 200: S.Response${n}, 404: S.Missing${n} },
  },`;

function handler({ n }) {
  const { isMissing, details, data } = handling({ n });
  return `  route${n}: async ({ params, query, body, res }) => {
    const me: User = res.locals.me;
    if (${isMissing}) return { status: 404, body: ${details} };
    return { status: 200, body: ${data} };
  },`;
}

const router = ({ name, routes }) => `import { createExpressEndpoints } from "@ts-rest/express";
import type { Express } from "express";
import { authed, c, s, type User } from "./shared.js";
${importSchemas({ name })}
export const ${name} = c.router({
${lines(routes, contract)}
});
const handlers = s.router(${name}, {
${lines(routes, handler)}
});
export function mount${name}(app: Express): void {
  createExpressEndpoints(${name}, handlers, app, { globalMiddleware: [authed] });
}`;

const server = ({ routers }) => `import type { Express } from "express";
${lines(routers, ({ name }) => `import { ${name}, mount${name} } from "./${name}.js";`)}
export const api = { ${routers.map(({ name }) => name)} };
export function start(app: Express): void {
${lines(routers, ({ name }) => `  mount${name}(app);`)}
}`;

function call({ n, router }) {
  const { params, query, body } = sending({ n });
  return `
export async function call${n}(): Promise<void> {
  const result = await client.${router}.route${n}({ params: ${params}, query: ${query}, body: ${body} });
  if (result.status === 200) ${proveString(`result.body.name${n}`)}
  else if (result.status === 404) ${proveString(`result.body.missing${n}`)}
}`;
}

const client = ({ called }) => `import { initClient } from "@ts-rest/core";
import { api } from "./server.js";
const client = initClient(api, { baseUrl: "/" });
${lines(called, call)}`;

export const write = { shared, router, server, client };
