import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { fail, mapError, NotFound, ok, reply, route, router, unwrap } from "routeform";
import { z } from "zod";

export const twice = route({
  method: "POST",
  path: "/twice",
  body: z.object({ n: z.int() }),
  response: z.object({ twice: z.int() }),
  errors: [NotFound],
  handler: async ({ body }) => (body.n === 0 ? unwrap<never>(fail(NotFound())) : ok({ twice: body.n * 2 })),
});

const upload = route({
  method: "POST",
  path: "/upload",
  body: z.object({ file: z.file() }),
  handler: async ({ body }) => ok((await body.file.arrayBuffer()).byteLength),
});

const download = route({ method: "GET", path: "/download", handler: () => reply.file("big.bin", { root: "." }) });
const stream = route({ method: "GET", path: "/stream", handler: () => reply.stream(createReadStream("big.bin")) });

async function* breaking() {
  yield "a beginning";
  throw new Error("The source has failed");
}
const broken = route({ method: "GET", path: "/broken", handler: () => reply.stream(breaking()) });

const missing = route({
  method: "GET",
  path: "/missing",
  catch: [mapError((error) => (error as { code?: string }).code === "ENOENT", NotFound)],
  handler: async () => ok(await readFile("no such file", "utf8")),
});

export const api = router({ routes: { twice, upload, download, stream, broken, missing } });
