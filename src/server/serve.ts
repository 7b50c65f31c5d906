import { createServer, type Server } from "node:http";
import type { Socket } from "node:net";
import { performance } from "node:perf_hooks";
import express from "express";
import { dispatcher } from "../compile/dispatch.js";
import { fallbackFor } from "../compile/fallback.js";
import type { Guards } from "../define/guard-order.js";
import type { CompileOptions, OptionsFor, Standalone } from "../define/options.js";
import type { Tree } from "../define/router.js";
import { type Logger, write } from "../report/logger.js";
import { describeError } from "../report/redact.js";
import { print } from "../report/stdout.js";
import { resolveReporting } from "../request/reporting.js";
import { buildTable } from "../table/table.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import { classesFor, followRoutingSettings, keepTicksFast, listenerFor } from "./app.js";
import { banner } from "./banner.js";
import { corsWarnings } from "./check-cors.js";
import { Connections } from "./connections.js";
import { allowOrigins } from "./cors.js";
import { listen, trustAsLoopback } from "./listen.js";
import { type RunningServer, SERVER_OPTIONS, type ServerOptions } from "./options.js";
import { flushLogs, watchProcess } from "./signals.js";
import { loadTls } from "./tls.js";

/** The options of `serve`: those of `compile`, and those of the server. */
export type ServeOptions = CompileOptions & ServerOptions;

/** Longer than the minute for which load balancers keep a connection. One that we closed first could give a 502. */
const KEEP_ALIVE_MS = 72_000;

/** Gives `close`, and ties it to the process unless the options say otherwise. */
function closer(connections: Connections, { shutdown, hooks }: ServeOptions, logger: Logger): RunningServer["close"] {
  const { timeout = 10_000, signals = true } = shutdown ?? {};
  let closing: Promise<void> | undefined;
  const failures: unknown[] = [];
  const runHook = async (name: "onShutdown" | "onClose"): Promise<void> => {
    try {
      await hooks?.[name]?.();
    } catch (error) {
      write(logger, "error", { err: describeError(error) }, `The ${name} hook failed`);
      failures.push(error);
    }
  };
  const shutDown = async (): Promise<void> => {
    const deadline = performance.now() + timeout;
    let pending = false;
    const first =
      hooks?.onShutdown &&
      (async (): Promise<void> => {
        pending = true;
        await runHook("onShutdown");
        pending = false;
      });
    if (!(await connections.drain(timeout, first))) {
      const message = pending ? "The onShutdown hook had not finished" : "requests were cut";
      write(logger, "warn", { timeout }, `${message} at the shutdown timeout`);
    }
    await runHook("onClose");
    await flushLogs(logger, deadline - performance.now());
    unwatch?.();
    if (failures.length > 0) throw failures[0];
  };
  const close = (): Promise<void> => (closing ??= shutDown());
  const unwatch = signals ? watchProcess({ close, logger, timeout }) : undefined;
  return close;
}

export async function startServer(tree: Tree, options: ServeOptions, announce = true): Promise<RunningServer> {
  keepTicksFast();
  const { rows, warnings } = buildTable(tree, options, SERVER_OPTIONS);
  // Here `before` is for the whole app, so the routes do not run it a second time.
  const before = options.before?.flat() ?? [];
  const table = {
    rows: rows.map((row) => Object.assign(row, { before: row.before.slice(before.length) })),
    warnings: typeof options.cors === "object" ? [...warnings, ...corsWarnings(options.cors)] : warnings,
  };
  const { hooks = {}, app = express().disable("x-powered-by") } = options;
  const reporting = resolveReporting({ ...options, accessLog: options.accessLog ?? true });
  const tls = options.https && (await loadTls(options.https));

  followRoutingSettings(app);
  const ownLayers = [...(options.app?.router.stack ?? [])];
  const settings = { keepAliveTimeout: KEEP_ALIVE_MS, ...tls, ...classesFor(app) };
  const server: Server = tls ? lazyRequire.https().createServer(settings) : createServer(settings);
  const connections = new Connections(server, Boolean(tls));
  // Node can learn a client's address only while it is connected, and remembers it once it is asked.
  server.on(tls ? "secureConnection" : "connection", (socket: Socket) => socket.remoteAddress);
  if (options.cors) allowOrigins(app, options.cors, rows);
  await hooks.onApp?.(app);
  for (const middleware of before) app.use(middleware);
  app.use(dispatcher(table, options, reporting));
  server.on("request", listenerFor(app, reporting));
  await hooks.onServer?.(server);
  await hooks.onRoutes?.(app);
  app.use(fallbackFor(options, { ...reporting, forwardErrors: false }));
  if (options.path !== undefined) trustAsLoopback(app);

  const { port, url } = await listen(server, options).catch((error: unknown) => {
    // An adopted app is left as it was, so that it can be served on another port.
    app.router.stack.splice(0, Number.POSITIVE_INFINITY, ...ownLayers);
    throw error;
  });
  const running: RunningServer = { url, port, app, server, close: closer(connections, options, reporting.logger) };
  if (options.banner ?? (announce && process.stdout.isTTY)) print(banner(url, table.rows));
  else if (announce) write(reporting.logger, "info", { url }, "listening");
  try {
    await hooks.onListen?.(running);
  } catch (error) {
    await Promise.allSettled([running.close()]);
    throw error;
  }
  return running;
}

/**
 * Serves a tree, with `fallback()`, an access log and graceful shutdown in place. It takes the options of
 * `compile` too. Here `before` is mounted on the app, so it runs whether or not a route matches.
 * @example const { url, close } = await serve(api, { context: { users }, port: 3000 });
 */
export function serve<T extends Tree>(tree: Standalone<T>): Promise<RunningServer>;
export function serve<T extends Tree, const G extends Guards = readonly []>(
  tree: T,
  options: OptionsFor<T, G, ServerOptions>,
): Promise<RunningServer>;
export function serve(tree: Tree, ...[options = {}]: unknown[]): Promise<RunningServer> {
  return startServer(tree, options as ServeOptions);
}
