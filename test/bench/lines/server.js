// Serves generated lines, and tells its parent how much memory it holds.

import { z } from "zod";
import { content, reply, route, serve } from "../../../dist/index.js";

const lines = route({
  method: "GET",
  path: "/",
  query: z.object({ count: z.int() }),
  response: content.lines(z.object({ n: z.int(), text: z.string(), at: z.date() })),
  handler: ({ query }) =>
    reply.lines(async function* () {
      for (let n = 0; n < query.count; n++) yield { n, text: `${n}`.padEnd(200, "x"), at: new Date(), stripped: true };
    }),
});

const { url } = await serve(lines, { port: 0, host: "127.0.0.1", logger: false, banner: false });
process.on("message", () =>
  process.send({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1024 }),
);
process.on("disconnect", () => process.exit());
process.send(url);
