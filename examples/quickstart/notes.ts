import { Conflict, defineError, Forbidden, fail, mapError, ok, router } from "routeform";
import { z } from "zod";
import { authed, base } from "./scopes.js";
import { NoteLimitReached } from "./store.js";

const Note = z
  .object({ id: z.int(), authorId: z.int(), text: z.string(), pinned: z.boolean(), createdAt: z.date() })
  .meta({ id: "Note" });

const NoteNotFound = defineError({
  code: "note_not_found",
  status: 404,
  message: "No such note",
  details: z.object({ id: z.int() }),
});

const listNotes = base.route({
  method: "GET",
  path: "/",
  public: true,
  summary: "List notes",
  query: z.object({ pinned: z.boolean().optional(), limit: z.int().min(1).max(100).default(20) }),
  response: z.array(Note),
  handler: async ({ query, ctx }) => {
    const notes = await ctx.store.notes();
    return ok(notes.filter((note) => query.pinned === undefined || note.pinned === query.pinned).slice(0, query.limit));
  },
});

const getNote = base.route({
  method: "GET",
  path: "/:id",
  public: true,
  summary: "Read a note",
  params: z.object({ id: z.int() }),
  response: Note,
  errors: [NoteNotFound],
  handler: async ({ params, ctx }) => {
    const note = await ctx.store.note(params.id);
    return note ? ok(note) : fail(NoteNotFound({ details: params }));
  },
});

const addNote = authed.route({
  method: "POST",
  path: "/",
  summary: "Add a note",
  body: z.object({ text: z.string().min(1).max(500), pinned: z.boolean().default(false) }),
  status: 201,
  response: Note,
  catch: [mapError(NoteLimitReached, Conflict, () => ({ message: "You have too many notes" }))],
  handler: async ({ body, ctx }) => ok(await ctx.store.addNote({ ...body, authorId: ctx.me.id })),
});

const removeNote = authed.route({
  method: "DELETE",
  path: "/:id",
  summary: "Remove one of your notes",
  params: z.object({ id: z.int() }),
  status: 204,
  errors: [NoteNotFound, Forbidden],
  handler: async ({ params, ctx }) => {
    const note = await ctx.store.note(params.id);
    if (!note) return fail(NoteNotFound({ details: params }));
    if (note.authorId !== ctx.me.id) return fail(Forbidden({ message: "That note is not yours" }));
    await ctx.store.removeNote(note.id);
    return ok();
  },
});

export const notes = router({ prefix: "/notes", tags: ["Notes"], routes: { listNotes, getNote, addNote, removeNote } });
