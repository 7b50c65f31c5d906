import { randomUUID } from "node:crypto";
import { type EventEmitter, on } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { content, ok, reply, router, scope } from "routeform";
import { z } from "zod";

const Stored = z.object({ id: z.uuid(), name: z.string(), size: z.int() });
type Stored = z.output<typeof Stored>;

export type News = { stored: [Stored] };

const base = scope<{ folder: string; news: EventEmitter<News> }>();

const upload = base.route({
  method: "POST",
  path: "/files",
  body: z.object({ file: z.file() }),
  limits: { fileSize: "100mb", files: 1 },
  status: 201,
  response: Stored,
  handler: async ({ body: { file }, ctx }) => {
    // The client chose the name, so it is data and never a path.
    const stored = { id: randomUUID(), name: file.name, size: file.size };
    await writeFile(join(ctx.folder, stored.id), file.stream());
    ctx.news.emit("stored", stored);
    return ok(stored);
  },
});

const download = base.route({
  method: "GET",
  path: "/files/:id",
  params: z.object({ id: z.uuid() }),
  response: content.file(),
  handler: ({ params, ctx }) => reply.file(params.id, { root: ctx.folder, name: params.id }),
});

const watch = base.route({
  method: "GET",
  path: "/events",
  response: content.events({ stored: Stored }),
  handler: ({ ctx }) =>
    reply.events(async function* (signal) {
      for await (const [data] of on(ctx.news, "stored", { signal })) yield { event: "stored", data };
    }),
});

export const api = router({ routes: { upload, download, watch } });
