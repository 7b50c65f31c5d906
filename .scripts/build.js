// Compiles src to dist, and converts that to CommonJS in dist/cjs for the tools that cannot load ES modules.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { buildSync } from "esbuild";

rmSync("dist", { recursive: true, force: true });
try {
  // The compiler is called by path because two TypeScript versions compete for `.bin/tsc`.
  execFileSync(process.execPath, ["node_modules/typescript-7/bin/tsc"], { stdio: "inherit" });
} catch {
  process.exit(1);
}

// The command is run, never required.
const files = readdirSync("dist", { recursive: true }).filter((file) => !file.startsWith(`cli${sep}`));
buildSync({
  entryPoints: files.filter((file) => file.endsWith(".js")).map((file) => join("dist", file)),
  outbase: "dist",
  outdir: "dist/cjs",
  format: "cjs",
  platform: "node",
  define: { "import.meta.url": "__filename" },
  logLevel: "warning",
});
for (const file of files.filter((name) => name.endsWith(".d.ts"))) cpSync(join("dist", file), join("dist/cjs", file));
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
