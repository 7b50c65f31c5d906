// Runs one benchmark on the Node that this folder pins: `node launch.js http --rounds 3`.
import { execSync, fork } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const execPath = join(here, "node_modules/node/bin", process.platform === "win32" ? "node.exe" : "node");

// Setup runs no install scripts, and this one package needs its own to fetch the binary.
if (!existsSync(execPath)) execSync("npm rebuild node --ignore-scripts=false", { cwd: here, stdio: ["ignore", 2, 2] });

// However this process ends, its channel closes, and the benchmark ends with it.
const [name, ...flags] = process.argv.slice(2);
fork(join(here, name, "main.js"), flags, { execPath }).on("exit", (code) => process.exit(code ?? 1));
