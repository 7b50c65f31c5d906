import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

/** Where a package is installed, looking where Node would from this folder. */
export function folderOf(name) {
  const own = join(ROOT, "test/bench/node_modules", name);
  return existsSync(own) ? own : join(ROOT, "node_modules", name);
}

export const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
