import { z } from "zod";
import { bearer, defineError, fail, ok, router, scope } from "../support/routeform.js";
import { describeRoute, groupsOf, TOKEN } from "./model.js";

const Missing = defineError({ code: "missing", status: 404, details: z.object({ id: z.int() }) });
const authed = scope().use(bearer(async (token) => (token === TOKEN ? { me: "Ada" } : undefined)));

function defineRoute(n) {
  const { input, ...parts } = describeRoute(n);
  return authed.route({
    ...parts,
    [parts.method === "GET" ? "query" : "body"]: input,
    errors: [Missing],
    handler: ({ params: { id }, query, body, ctx }) =>
      id === 0 ? fail(Missing({ details: { id } })) : ok({ ...(body ?? query), id, by: ctx.me }),
  });
}

export const defineApi = (size) =>
  router({ routes: groupsOf(size).map(([prefix, members]) => router({ prefix, routes: members.map(defineRoute) })) });
