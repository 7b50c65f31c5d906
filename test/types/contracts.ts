// What a front end may import.
import { Conflict, content, contract, Forbidden, NotFound, router, Unauthorized } from "routeform/contract";
import { z } from "zod";

export const Note = z.object({ id: z.int(), title: z.string(), due: z.date().nullable() });
const ById = z.object({ id: z.int() });

export const getNote = contract({ method: "GET", path: "/:id", params: ById, response: Note, errors: [NotFound] });
export const addNote = contract({
  method: "POST",
  path: "/",
  summary: "Add a note",
  body: z.object({ title: z.string(), tags: z.array(z.string()).default([]) }),
  status: 201,
  response: Note,
  errors: [Conflict],
});
export const dropNote = contract({ method: "DELETE", path: "/:slug", status: 204 });
export const health = contract({ method: "GET", path: "/health", response: content.text() });

export const notesApi = router({ prefix: "/notes", errors: [Unauthorized], routes: { getNote, addNote } });
export const wholeApi = router({ prefix: "/api", routes: { health, notes: notesApi } });
export const orgApi = router({
  prefix: "/orgs/:orgId",
  errors: [Unauthorized, Forbidden],
  routes: [notesApi, dropNote],
});
