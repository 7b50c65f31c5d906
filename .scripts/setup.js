// Makes a checkout runnable: installs this package, and any folders named as arguments, when their
// lockfile is newer than the last install, then builds.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const cwd of [".", ...process.argv.slice(2)]) {
  if (modified(join(cwd, "node_modules/.package-lock.json")) < modified(join(cwd, "package-lock.json"))) {
    execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { cwd, stdio: "inherit" });
  }
}
await import("./build.js");
