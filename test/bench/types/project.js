// Lays a generated project out as a user's would be.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { folderOf, manifestIn, ROOT } from "../support/packages.js";
import { describeApi, schemaFiles } from "./model.js";

const compilerOptions = {
  target: "es2023",
  module: "nodenext",
  types: ["node"],
  strict: true,
  skipLibCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: ".",
  outDir: "out",
};

function install(folder, packages) {
  // A copy, so that declarations can name only what the package's `exports` offer.
  for (const part of ["package.json", "dist"]) {
    cpSync(join(ROOT, part), join(folder, "node_modules/routeform", part), { recursive: true });
  }
  // Links, so that the project, routeform and the peers all reach the same files of zod.
  const needed = ["zod", "express", "@types/node", ...Object.keys(manifestIn(ROOT).dependencies)];
  for (const name of [...needed, ...packages]) {
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(needed.includes(name) ? join(ROOT, "node_modules", name) : folderOf(name), link, "junction");
  }
}

function stackFiles({ shared, router, server, client }, api) {
  const routers = Object.fromEntries(api.routers.map((each) => [`${each.name}.ts`, router(each)]));
  return { "shared.ts": shared, ...routers, "server.ts": server(api), "client.ts": client(api) };
}

/** `stack` is a module in stacks/, or nothing for the schemas alone. `size` is `{ routes, calls }`. */
export function writeProject(folder, stack, size) {
  const api = describeApi(size);
  const files = {
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["*.ts"] }),
    ...(!stack?.hasOwnSchemas && schemaFiles(api)),
    ...(stack && stackFiles(stack.write, api)),
  };
  install(folder, stack?.packages ?? []);
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
}
