import { z } from "zod";
import { MIB } from "../support/markdown.js";
import { announce, settings } from "../support/probe.js";
import { content, ok, reply, route, router, serve } from "../support/routeform.js";

const CHUNK = 64 * 1024;

const Count = z.int().min(1);
const Size = z.object({ size: z.int() });

const counting = (path, body) =>
  route({
    method: "POST",
    path,
    body,
    response: Size,
    handler: ({ body }) => ok({ size: body.length ?? Object.keys(body).length }),
  });

/** Each chunk is new, and written to, so any that are held show in the RSS. */
async function* chunks(bytes) {
  for (let left = bytes; left > 0; left -= CHUNK) yield Buffer.alloc(Math.min(left, CHUNK), 1);
}

const routes = [
  counting("/numbers", z.array(Count)),
  counting("/objects", z.array(z.object({ count: Count }))),
  counting("/record", z.record(z.string(), Count)),
  route({
    method: "GET",
    path: "/keys",
    query: z.record(z.string(), Count),
    response: Size,
    handler: ({ query }) => ok({ size: Object.keys(query).length }),
  }),
  route({
    method: "GET",
    path: "/repeated",
    query: z.object({ id: z.array(Count) }),
    response: Size,
    handler: ({ query }) => ok({ size: query.id.length }),
  }),
  route({
    method: "POST",
    path: "/upload",
    body: z.object({ file: z.file() }),
    response: Size,
    async handler({ body }) {
      let size = 0;
      for await (const chunk of body.file.stream()) size += chunk.length;
      return ok({ size });
    },
  }),
  route({
    method: "GET",
    path: "/file/:size",
    response: content.file(),
    handler: ({ params }) => reply.file(params.size, { root: settings.folder }),
  }),
  route({
    method: "GET",
    path: "/stream/:size",
    params: Size,
    response: content.stream(),
    handler: ({ params }) => reply.stream(chunks(params.size)),
  }),
];

const limits = { body: 1024 * MIB, fileSize: 64 * 1024 * MIB, fields: 10_000_000 };
const { port } = await serve(router({ routes }), { host: settings.host, port: 0, accessLog: false, limits });
announce({ port });
