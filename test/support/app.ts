import { once } from "node:events";
import express from "express";
import { compile, fallback, ok, route, serve } from "routeform";
import supertest from "supertest";
import { onTestFinished } from "vitest";

export const served = process.env.MODE_UNDER_TEST === "served";

const FALLBACK_OPTIONS = ["format", "catch", "exposeErrors", "onError", "logger", "accessLog", "requestId"];

export function memoryLogger() {
  const lines = [];
  const method = (level) => (fields, msg) => lines.push(JSON.parse(JSON.stringify({ level, msg, ...fields })));
  const logger = { debug: method("debug"), info: method("info"), warn: method("warn"), error: method("error") };
  return { lines, logger, faults: () => lines.filter((line) => line.level === "error") };
}

export async function listen(app) {
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { server, port: server.address().port, url: `http://127.0.0.1:${server.address().port}` };
}

/** Runs `serve` on a free loopback port until the test ends, without tying it to the test's process. */
export async function serveForTest(tree, options = {}) {
  const shutdown = { signals: false, timeout: 1000, ...options.shutdown };
  const running = await serve(tree, { logger: false, banner: false, port: 0, host: "127.0.0.1", ...options, shutdown });
  onTestFinished(() => running.close().catch(() => {}));
  return running;
}

/**
 * Serves routes until the test ends: mounted in a plain Express app, or under `serve`, as the project says.
 * `onApp` and `onRoutes` get the app before and after the routes are mounted.
 */
export async function start(routes, { onApp, onRoutes, notFound, ...given } = {}) {
  const tree = Array.isArray(routes) ? { routes } : routes;
  const { logger, ...log } = memoryLogger();
  const options = { logger, accessLog: false, ...given };
  let running: { url: string; port: number };
  if (served) {
    running = await serveForTest(tree, { ...options, notFound, hooks: { onApp, onRoutes } });
  } else {
    const app = express();
    onApp?.(app);
    app.use(compile(tree, options));
    onRoutes?.(app);
    app.use(fallback({ ...Object.fromEntries(FALLBACK_OPTIONS.map((name) => [name, options[name]])), notFound }));
    running = await listen(app);
  }
  const fetchPath = (path, init) => fetch(running.url + path, init);
  return { ...running, ...log, http: supertest(running.url), fetch: fetchPath };
}

/** A GET route that answers `ok(data)`, unless `more` says otherwise. */
export const get = (path, more = {}) => route({ method: "GET", path, handler: () => ok("done"), ...more });

/** A POST route at `/` that answers with the body it was given. */
export const echo = (body, more = {}) =>
  route({ method: "POST", path: "/", body, handler: (input) => ok({ body: input.body }), ...more });

/** A handler that throws. */
export const throwing = (error) => () => {
  throw error;
};
