// A server for the tests that need a process of its own.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { apiKey, bearer, ok, reply, serve } from "routeform";
import { z } from "zod";

const at = (path, handler, more = {}) => ({ method: "GET", path, handler, ...more });

const routes = [
  at("/slow/:ms", async ({ params, log }) => {
    log.info("accepted");
    return ok(await sleep(Number(params.ms), "finished"));
  }),
  at("/events", () =>
    reply.events(async function* (signal) {
      yield { event: "open", data: 1 };
      await once(signal, "abort");
    }),
  ),
  at("/throw", () => ok(void setTimeout(() => JSON.parse("uncaught")))),
  at("/reject", () => ok(void Promise.reject(new Error("unhandled")))),
  at(
    "/leaky",
    ({ req, query, cookies }) => {
      const cause = new Error(`Refused ${req.headers.authorization} and ${req.headers["x-tenant"]} for ${cookies.sid}`);
      throw Object.assign(new Error(`GET ${req.originalUrl} failed for ${query.q}`, { cause }), {
        config: { headers: req.headers },
      });
    },
    {
      query: z.object({ q: z.string() }),
      cookies: z.object({ sid: z.string() }),
      guards: [bearer(() => true), apiKey({ header: "X-Tenant" }, () => true)],
    },
  ),
];

// It would keep the process alive if the shutdown did not end it.
setInterval(() => {}, 1000);

await serve(
  { routes },
  {
    port: 0,
    host: "127.0.0.1",
    shutdown: { timeout: Number(process.env.DEADLINE ?? 600_000) },
    hooks: { onClose: () => console.log("onClose ran") },
  },
);
