// The server of one draw. It notes all that it opens, closes, logs and throws.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import compression from "compression";
import express from "express";
import expressSession from "express-session";
import { z } from "zod";
import {
  Conflict,
  compile,
  content,
  fail,
  fallback,
  guard,
  ok,
  provider,
  reply,
  serve,
  session,
} from "../../src/index.js";

export const FILE = "0123456789".repeat(30_000);
export const textOf = ({ isLarge }) => "é".repeat(isLarge ? 200_000 : 3);

const own = { headers: { Own: "å" }, cookies: { own: "1" } };
const Data = z.object({ text: z.string() });

function answerOf(drawn, path, source) {
  const data = { text: textOf(drawn), hash: "SECRET" };
  return {
    json: [Data, () => (drawn.saysReplyJson ? reply.json(data) : ok(data))],
    none: [content.none(), () => reply.noContent(own)],
    text: [content.text(), () => reply.text(data.text, own)],
    redirect: [content.redirect(), () => reply.redirect("/there", own)],
    file: [content.file(), () => reply.file(path, own)],
    range: [content.file(), () => reply.file(path, own)],
    stream: [content.stream(), () => reply.stream(source(data.text), { ...own, type: "txt" })],
    events: [content.events({ a: Data }), () => reply.events(source({ event: "a", data }), own)],
    lines: [content.lines(Data), () => reply.lines(() => source(data), own)],
    form: [{ body: Data, as: { "text/csv": ({ text }) => `text\n${text}` } }, () => reply.json(data, own)],
    stored: [Data, () => reply.json(data, own)],
    error: [Data, () => fail(Conflict())],
  }[drawn.kind];
}

const wrapping = (name) => (_req, res, next) => {
  const original = res[name];
  res[name] = (...args) => original.apply(res, args);
  next();
};

export async function startServer(drawn, path, leave) {
  const { interruption, variant } = drawn;
  const seen = { entered: [], lines: [], told: [], thrown: [], open: 0, tasks: [], expectedTasks: 0 };
  const throwing = (message, more) => {
    seen.thrown.push(message);
    return Object.assign(new Error(message), more);
  };
  const holding = async (work) => {
    seen.open++;
    try {
      return await work();
    } finally {
      seen.open--;
    }
  };

  let lateNext: (error: Error) => void;
  let interrupted: Promise<unknown> | undefined;
  const interrupt = () => {
    const act = {
      gone: leave,
      "late error": () => lateNext(throwing("late", { status: 503, expose: false })),
      shutdown: () => void close(),
      timeout: () => sleep(25),
    }[interruption];
    interrupted ??= holding(() => (drawn.delays[0] ? sleep(drawn.delays[0]).then(act) : act?.()));
    return interrupted;
  };
  const at = async (moment) => {
    if (moment !== drawn.moment || interruption === "none") return;
    if (interruption === "failing source") throw throwing("source");
    const acting = interrupt();
    if (drawn.delays[1]) await acting.then(() => sleep(drawn.delays[1]));
  };
  async function* source(item) {
    seen.open++;
    try {
      await at("first item");
      yield* [item, item];
      await at("later item");
      yield item;
      await at("end");
    } finally {
      seen.open--;
    }
  }

  const [response, answer] = answerOf(drawn, path, source);
  const body = { json: z.object({ n: z.int() }), upload: z.object({ file: z.file() }) }[drawn.body];
  const wrapper = (more) =>
    provider({ ...more, run: (_, next) => holding(() => next().then((result) => at("commit").then(() => result))) });
  const replaying = provider({
    run: (_, next) =>
      next().then((result) => (next.stored() ? next.answer(JSON.parse(JSON.stringify(next.stored()))) : result)),
  });
  const guards = [
    ...Array.from({ length: drawn.providers }, (_, index) =>
      wrapper({ bodyFirst: index > 0 && drawn.reader === "bodyFirst" }),
    ),
    guard({ run: () => at("guard").then(() => true) }),
    ...(drawn.session ? [session(z.object({ userId: z.int() }))] : []),
    ...(drawn.reader === "guard" && body ? [guard({ body, run: () => true })] : []),
    ...(drawn.kind === "stored" ? [replaying] : []),
  ];
  const handler = ({ ctx, after, body: given }) =>
    holding(async () => {
      if (drawn.session) ctx.session.data.userId = 1;
      if (drawn.after) {
        seen.expectedTasks++;
        after.success?.(() => seen.tasks.push("success"));
        after(() => seen.tasks.push(`always ${given?.file?.size}`));
      }
      await at("handler");
      return answer();
    });

  const store = new expressSession.MemoryStore();
  if (interruption === "failing store") store.set = (_id, _data, done) => setImmediate(done, throwing("store"));
  const keepsNext = (req, _res, next) => {
    if (req.path === "/") lateNext = next;
    next();
  };
  const reachesBody = (_req, _res, next) => [next(), drawn.moment === "body" && interrupt()];
  const layers = [
    ...(drawn.compression ? [compression({ threshold: 0 })] : []),
    ...(drawn.session
      ? [expressSession({ store, secret: "s", genid: () => "id", resave: false, saveUninitialized: false })]
      : []),
    ...(drawn.wrapper ? [wrapping(drawn.wrapper)] : []),
  ];
  const main = {
    method: body ? "POST" : "GET",
    path: "/",
    ...(body && { body }),
    before: [...layers, ...(variant ? [keepsNext] : []), reachesBody],
    middleware: drawn.reader === "bodyFirst" ? [(_req, _res, next) => setImmediate(next)] : [],
    bodyFirst: drawn.reader === "bodyFirst",
    timeout: interruption === "timeout" && 20,
    etag: drawn.etag,
    errors: [Conflict],
    guards,
    response,
    handler,
  };
  const other = { method: "GET", path: "/other", handler: () => holding(() => sleep(drawn.delays[1], ok("other"))) };

  const method = (level) => (fields, msg) => seen.lines.push({ level, msg, ...fields });
  const logger = { debug: method("debug"), info: method("info"), warn: method("warn"), error: method("error") };
  const options = { logger, accessLog: true, onError: (error) => seen.told.push(error.message) };
  const first = [
    (req, _res, next) => [seen.entered.push(req.headers["x-request-id"]), next()],
    ...(variant ? [] : [keepsNext]),
  ];
  const { forwardErrors } = drawn;
  let close: () => Promise<unknown>;
  let port: number;
  if (drawn.host === "serve") {
    const shutdown = { signals: false, timeout: interruption === "shutdown" && variant ? 0 : 20 };
    const settings = { ...options, forwardErrors, before: first, shutdown, banner: false, port: 0, host: "127.0.0.1" };
    ({ close, port } = await serve({ routes: [main, other] }, settings));
  } else {
    const app = express().use(
      first,
      compile({ routes: [main, other] }, { ...options, forwardErrors }),
      fallback(options),
    );
    const server = app.listen(0, "127.0.0.1");
    await once(server, "listening");
    port = server.address().port;
    close = () => new Promise((closed) => server.close(closed).closeAllConnections());
  }
  return { port, close, seen, store };
}
