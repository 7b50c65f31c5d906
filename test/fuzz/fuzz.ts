// Sends generated requests to a real server over loopback, and reports any 5xx, hang or bypassed guard.
import { connect } from "node:net";
import { basic, bearer, guard, ok, reply, router, scope, serve } from "routeform";
import { z } from "zod";
import { guardedRoutes } from "./guards.js";
import { generators, randomFrom } from "./inputs.js";

const Tree = z.object({
  n: z.int().optional(),
  get next() {
    return z.array(Tree).optional();
  },
});
const Values = z
  .object({
    n: z.number().nullable(),
    on: z.boolean(),
    at: z.union([z.date(), z.literal(0)]),
    big: z.bigint(),
    list: z.array(z.union([z.int(), z.tuple([z.boolean()], z.string())])),
    map: z.record(z.string(), z.unknown()),
    pet: z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("cat") }),
      z.strictObject({ kind: z.literal(1), n: z.int() }),
    ]),
    tree: Tree,
    constructor: z.string(),
  })
  .partial();

function apiFor(report) {
  const at = (method, path, more) => ({ method, path, handler: () => ok(), ...more });
  const handler = ({ req }) => ok(report(`a guarded handler ran for ${req.method} ${req.originalUrl}`));
  const guarded = ["/", "/users/:id", "/:name.:ext", "/files{/*rest}"].map((path) => at("GET", path, { handler }));
  const closed = guard({ run: () => false });
  const credentials = [bearer(() => true, { optional: true }), basic(() => true, { optional: true })];
  return router({
    routes: [
      router({ prefix: "/admin", guards: [closed], routes: guarded }),
      scope()
        .use(closed)
        .router({ prefix: "/admin", routes: [at("ALL", "/*rest", { handler })] }),
      ...guardedRoutes(report),
      at("GET", "/open/:a{-:b}{/*rest}"),
      at("GET", "/query", { query: Values }),
      at("GET", "/headers", { headers: Values, cookies: Values.loose(), guards: credentials }),
      at("GET", "/file", { handler: () => reply.file(Buffer.from("0123456789")) }),
      at("POST", "/body", {
        body: Values.extend({ file: z.file().optional() }).refine(async () => true),
        accepts: ["json", "form", "multipart"],
      }),
    ],
  });
}

/** One request at a time on a connection, which is opened again whenever the server closes it. */
function requester(port) {
  let socket: ReturnType<typeof connect> | undefined;
  const send = ({ line, headers, body }) =>
    new Promise((resolve) => {
      socket ??= connect(port, "127.0.0.1")
        .setNoDelay()
        .on("error", () => {});
      let text = "";
      const settle = (outcome, reusable) => {
        clearTimeout(timer);
        socket?.removeAllListeners("data").removeAllListeners("close");
        if (!reusable) socket = void socket?.destroy();
        resolve(outcome);
      };
      const timer = setTimeout(settle, 10_000, "hang");
      socket.on("close", () => settle("no answer"));
      socket.on("data", (chunk) => {
        text += chunk.toString("latin1");
        const end = text.indexOf("\r\n\r\n");
        const length = Number(/content-length: (\d+)/i.exec(text.slice(0, end))?.[1] ?? 0);
        if (end !== -1 && text.length >= end + 4 + length)
          settle(Number(text.slice(9, 12)), !/connection: close/i.test(text.slice(0, end)));
      });
      socket.write(
        `${line} HTTP/1.1\r\nHost: localhost\r\n${headers}Content-Length: ${body.length}\r\n\r\n${body}`,
        "latin1",
      );
    });
  return { send, close: () => socket?.destroy() };
}

export async function fuzz(count: number, seed: number) {
  const findings: string[] = [];
  const report = (finding) => void findings.push(finding);
  const inherited = Object.getOwnPropertyNames(Object.prototype).join();
  const onError = (error) => report(String(error?.stack ?? error));
  const server = await serve(apiFor(report), {
    port: 0,
    host: "127.0.0.1",
    logger: false,
    onError,
    hooks: { onApp: (app) => app.set("trust proxy", "loopback") },
    shutdown: { signals: false },
  });
  const makers = Object.entries(generators(randomFrom(seed)));
  const statuses: Record<string, Record<string, number>> = Object.fromEntries(makers.map(([kind]) => [kind, {}]));

  let sent = 0;
  const work = async () => {
    const { send, close } = requester(server.port);
    while (sent < count && findings.length < 20) {
      const [kind, make] = makers[sent++ % makers.length];
      const request = make();
      const status = await send(request);
      statuses[kind][status] = (statuses[kind][status] ?? 0) + 1;
      if (!(status < 500)) report(`${status} for ${JSON.stringify(request)}`);
    }
    close();
  };
  await Promise.all(Array.from({ length: 16 }, work));
  await server.close();
  if (Object.getOwnPropertyNames(Object.prototype).join() !== inherited) report("Object.prototype was changed");
  return { sent, findings, statuses };
}
