import { fileURLToPath } from "node:url";
import { build } from "vite";

export const web = fileURLToPath(new URL("..", import.meta.url));

/** Builds the app as `npm run build` does. Vite would take vitest's NODE_ENV for a development build. */
export function buildApp(options = {}) {
  process.env.NODE_ENV = "production";
  return build({ root: web, logLevel: "warn", build: options });
}
