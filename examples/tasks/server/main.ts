import { fileURLToPath } from "node:url";
import { createLogger } from "routeform";
import { z } from "zod";
import { startTasks } from "./server.js";

const config = z
  .object({
    HOST: z.string().min(1).default("127.0.0.1"),
    PORT: z.coerce.number().int().min(0).max(65_535).default(3000),
    DATABASE: z
      .string()
      .min(1)
      .default(fileURLToPath(new URL("../data/tasks.db", import.meta.url))),
    REQUESTS_PER_MINUTE: z.coerce.number().int().min(1).default(600),
  })
  .safeParse(process.env);

if (!config.success) {
  console.error(z.prettifyError(config.error));
  process.exit(1);
}

await startTasks(config.data, createLogger());
