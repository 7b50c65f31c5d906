// Compiles src to dist. The compiler is called by path because two TypeScript versions compete for `.bin/tsc`.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
try {
  execFileSync(process.execPath, ["node_modules/typescript-7/bin/tsc"], { stdio: "inherit" });
} catch {
  process.exit(1);
}
