// Stands for the reader's own `api.ts`, which some recipes import.
import { fail, NotFound, ok, reply, route, router } from "routeform";
import { z } from "zod";

const book = route({
  method: "GET",
  path: "/books/:id",
  params: z.object({ id: z.int() }),
  response: z.object({ title: z.string() }),
  errors: [NotFound],
  handler: ({ params }) => {
    if (params.id === 13) throw new Error("The shelf fell");
    return params.id === 1 ? ok({ title: "Middlemarch" }) : fail(NotFound());
  },
});

const cover = route({
  method: "GET",
  path: "/cover",
  handler: () => reply.file(Uint8Array.of(255, 0, 128), { type: "image/png" }),
});

const addPhoto = route({
  method: "POST",
  path: "/photos",
  body: z.object({ photo: z.file().mime("image/jpeg") }),
  handler: async ({ body: { photo } }) => ok({ name: photo.name, text: await photo.text() }),
});

export const api = router({ routes: { book, cover, addPhoto } });

export async function userOf(token: string) {
  if (token === "unlucky") throw new Error("The database is down");
  return token === "of-ada" ? { id: "ada" } : undefined;
}
