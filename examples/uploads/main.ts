// Uploads, downloads with ranges, and an event for each upload. The files last until the server stops.
import { EventEmitter } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "routeform";
import { api, type News } from "./api.js";

const folder = await mkdtemp(join(tmpdir(), "uploads-example-"));

await serve(api, {
  // Each open event stream is one listener.
  context: { folder, news: new EventEmitter<News>().setMaxListeners(0) },
  hooks: { onClose: () => rm(folder, { recursive: true }) },
  port: process.env.PORT,
  host: "127.0.0.1",
});
