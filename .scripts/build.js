// Compiles src to dist. The tools that cannot load ES modules get a CommonJS copy in dist/cjs. The entry points are then
// bundled, since Node spends longer on finding and linking a hundred small files than on running them.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { build } from "esbuild";

const LAZY = join("util", "lazy-require.cjs");
const ENTRIES = ["index", "testing/index", "openapi/index", "contract/index", "cli/main"];
const OUTSIDE = /"outside:(.+?)"/g;

/** These stay as they are: a browser's bundler then takes only the files that a page uses. */
const isUnbundled = (file) => file === LAZY || ["client", "query"].includes(file.split(sep)[0]);

const links = {
  name: "links",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const file = relative("dist", resolve(resolveDir, path));
      return isUnbundled(file) ? { path: `outside:${file.replaceAll(sep, "/")}`, external: true } : undefined;
    });
    // Importing node:http reads each of its exports, and from Node 22 on that loads a whole HTTP client.
    onResolve({ filter: /^node:http$/ }, () => ({ path: "http", namespace: "builtin", sideEffects: false }));
    onLoad({ filter: /./, namespace: "builtin" }, () => ({
      contents: `export const { createServer, IncomingMessage, METHODS, ServerResponse, STATUS_CODES,
        validateHeaderName, validateHeaderValue } = process.getBuiltinModule("node:http");`,
    }));
  },
};

rmSync("dist", { recursive: true, force: true });
try {
  // The compiler is called by path because two TypeScript versions compete for `.bin/tsc`.
  execFileSync(process.execPath, ["node_modules/typescript-7/bin/tsc"], { stdio: "inherit" });
} catch {
  process.exit(1);
}
cpSync(join("src", LAZY), join("dist", LAZY));

const files = readdirSync("dist", { recursive: true });
const isCode = (file) => file.endsWith(".js");
// The command is run, never required.
const required = files.filter((file) => !file.startsWith(`cli${sep}`));
const common = { outbase: "dist", platform: "node", logLevel: "warning" };
await build({
  ...common,
  entryPoints: required.filter(isCode).map((file) => join("dist", file)),
  outdir: "dist/cjs",
  format: "cjs",
  define: { "import.meta.url": "__filename" },
});
for (const file of [LAZY, ...required.filter((name) => name.endsWith(".d.ts"))]) {
  cpSync(join("dist", file), join("dist/cjs", file));
}
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');

const { outputFiles } = await build({
  ...common,
  entryPoints: ENTRIES.map((entry) => `dist/${entry}.js`),
  outdir: "dist",
  chunkNames: "shared-[hash]",
  format: "esm",
  bundle: true,
  splitting: true,
  packages: "external",
  plugins: [links],
  allowOverwrite: true,
  write: false,
});
for (const file of files.filter((name) => isCode(name) && !isUnbundled(name))) rmSync(join("dist", file));
for (const { path, text } of outputFiles) {
  const linkTo = (file) => `./${relative(dirname(path), join("dist", file)).replaceAll(sep, "/")}`;
  writeFileSync(
    path,
    text.replace(OUTSIDE, (_, file) => `"${linkTo(file).replace("./../", "../")}"`),
  );
}
