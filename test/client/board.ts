// An API for the tests of interceptors, queries and stubs. The type tests read it too.
import { content, defineError, fail, ok, reply, route, router } from "routeform";
import { z } from "zod";

export const Archived = defineError({ code: "archived", status: 410, details: z.object({ since: z.date() }) });
export const SlowDown = defineError({ code: "slow_down", status: 429, headers: z.object({ "Retry-After": z.int() }) });

const Note = z.object({ id: z.int(), text: z.string(), at: z.date() });
const note = (id: number) => ({ id, text: `Note ${id}`, at: new Date(0) });
const notes = [1, 2, 3, 4, 5].map(note);

export const board = router({
  routes: {
    read: route({
      method: "GET",
      path: "/notes/:id",
      params: z.object({ id: z.int() }),
      etag: true,
      response: Note,
      errors: [Archived, SlowDown],
      handler: ({ params: { id } }) => {
        if (id === 429) return fail(SlowDown({ headers: { "Retry-After": 60 } }));
        return id === 410 ? fail(Archived({ details: { since: new Date(0) } })) : ok(note(id));
      },
    }),
    list: route({
      method: "GET",
      path: "/notes",
      query: z.object({ after: z.int().default(0), limit: z.int().default(2) }),
      response: z.object({ items: z.array(Note), next: z.int().nullable() }),
      handler: ({ query: { after, limit } }) =>
        ok({ items: notes.slice(after, after + limit), next: after + limit < notes.length ? after + limit : null }),
    }),
    add: route({
      method: "POST",
      path: "/notes",
      body: z.object({ text: z.string().min(1) }),
      status: 201,
      response: Note,
      handler: ({ body }) => ok({ ...note(6), ...body }),
    }),
    clear: route({ method: "DELETE", path: "/notes", response: content.none(), handler: () => ok() }),
    exportAll: route({
      method: "GET",
      path: "/export",
      response: {
        body: z.array(Note),
        as: {
          "text/csv": (rows) => rows.map(({ id }) => `${id}\n`).join(""),
          "application/octet-stream": (rows) => new Uint8Array(rows.map(({ id }) => id)),
        },
      },
      handler: () => ok(notes.slice(0, 2)),
    }),
    lines: route({
      method: "GET",
      path: "/lines",
      response: content.lines(Note),
      handler: () =>
        reply.lines(async function* () {
          yield* notes;
        }),
    }),
    events: route({
      method: "GET",
      path: "/events",
      response: content.events({ count: z.int() }),
      handler: () =>
        reply.events(async function* () {
          yield { event: "count", data: 1, id: 1, retry: 5 };
        }),
    }),
  },
});
