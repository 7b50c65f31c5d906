import { createLogger } from "routeform";
import { readConfig } from "./config.js";
import { startConduit } from "./server.js";

const config = readConfig(process.env);
if (!config.success) {
  console.error(config.error);
  process.exit(1);
}

await startConduit(config.data, createLogger(config.data.LOG_LEVEL));
