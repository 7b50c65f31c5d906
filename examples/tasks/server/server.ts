import { EventEmitter } from "node:events";
import { fileURLToPath } from "node:url";
import express from "express";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { type Logger, type RunningServer, router, serve } from "routeform";
import { docs } from "routeform/openapi";
import { api } from "./api.js";
import { openDatabase } from "./db/open.js";
import { seed } from "./db/seed.js";

export interface Config {
  HOST: string;
  PORT: number;
  DATABASE: string;
  REQUESTS_PER_MINUTE: number;
}

const WEB = fileURLToPath(new URL("../web/dist", import.meta.url));

/** Opens the database, and serves the API, its docs and the web app if that is built. Closing the server closes the rest. */
export async function startTasks(config: Config, logger: Logger): Promise<RunningServer> {
  const db = await openDatabase(config.DATABASE);
  const demoKey = await seed(db);
  if (demoKey) logger.info({ demoKey }, 'Log in as "demo" with the password "demo", or send this key as X-API-Key');

  const limiters = {
    logins: new RateLimiterMemory({ points: 20, duration: 60 }),
    requests: new RateLimiterMemory({ points: config.REQUESTS_PER_MINUTE, duration: 60 }),
  };
  const manual = router({ public: true, routes: [docs(api, { info: { title: "Tasks", version: "1.0.0" } })] });
  return serve(router({ routes: [api, manual] }), {
    requireAuth: true,
    // Each open tab is one listener.
    context: { db, limiters, changes: new EventEmitter().setMaxListeners(0) },
    logger,
    host: config.HOST,
    port: config.PORT,
    hooks: { onRoutes: (app) => app.use(express.static(WEB)), onClose: () => db.destroy() },
  });
}
