// Hono declares neither responses nor errors: its client infers both from what the handler returns.
import { handling, importRouters, importSchemas, lines, proveString, sending, USERS } from "../model.js";

export const packages = ["hono", "@hono/zod-validator"];

const shared = `import { createMiddleware } from "hono/factory";
${USERS}
export const authed = createMiddleware<{ Variables: { users: Users; me: User } }>(async (c, next) => {
  const me = await c.var.users.byToken(c.req.header("authorization"));
  if (!me) return c.json({ message: "Unauthorized" }, 401);
  c.set("me", me);
  await next();
});`;

function route({ n, method }) {
  const { isMissing, details, data } = handling({ n });
  return `  .${method.toLowerCase()}("/things${n}/:id${n}", authed,
    zValidator("param", S.Params${n}), zValidator("query", S.Query${n}), zValidator("json", S.Body${n}),
    async (c) => {
      const params = c.req.valid("param"), query = c.req.valid("query"), body = c.req.valid("json"), me = c.var.me;
      if (${isMissing}) return c.json(${details} satisfies z.output<typeof S.Missing${n}>, 404);
      return c.json(${data} satisfies z.output<typeof S.Response${n}>, 200);
    })`;
}

const router = ({ name, routes }) => `import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import type { z } from "zod";
import { authed } from "./shared.js";
${importSchemas({ name })}
export const ${name} = new Hono()
${lines(routes, route)};`;

const server = (api) => `import { Hono } from "hono";
${importRouters(api)}
export const api = new Hono()
${lines(api.routers, ({ name }) => `  .route("/${name}", ${name})`)};`;

function call({ n, method, router }) {
  const { params, query, body } = sending({ n });
  return `
export async function call${n}(): Promise<void> {
  const response = await client.${router}.things${n}[":id${n}"].$${method.toLowerCase()}({ param: ${params}, query: ${query}, json: ${body} });
  if (response.status === 200) {
    const data = await response.json();
    ${proveString(`data.name${n}`)}
  } else if (response.status === 404) {
    const details = await response.json();
    ${proveString(`details.missing${n}`)}
  }
}`;
}

const client = ({ called }) => `import { hc } from "hono/client";
import type { api } from "./server.js";
const client = hc<typeof api>("/");
${lines(called, call)}`;

export const write = { shared, router, server, client };
