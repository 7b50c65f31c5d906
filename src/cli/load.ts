import { statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type ContractTree, isContract } from "../define/contract.js";
import type { Tree } from "../define/router.js";
import type { OpenApiOptions } from "../openapi/document.js";
import { exportsOf, isTree } from "../server/discover.js";
import { resolveOptional } from "../util/optional.js";
import type { Bag } from "../util/values.js";
import { type Invocation, UsageError } from "./arguments.js";

/** By name, because the file may have loaded another copy of the library. */
export function isDefinitionError(error: unknown): error is Error {
  return error instanceof Error && error.name === "DefinitionError";
}

/** Teaches Node to load TypeScript, if tsx is installed. Without it, a Node that strips types may still manage. */
async function registerTypeScript(): Promise<boolean> {
  const loader = resolveOptional("tsx");
  if (loader) await import(pathToFileURL(loader).href);
  return loader !== undefined;
}

async function loadFile(file: string): Promise<Bag> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`There is no file ${file}.`);
  const lacksLoader = /\.[cm]?tsx?$/.test(file) && !(await registerTypeScript());
  try {
    return await exportsOf(resolve(file));
  } catch (error) {
    if (isDefinitionError(error)) throw error;
    const advice = lacksLoader ? '\nTypeScript files are loaded with tsx: run "npm install --save-dev tsx".' : "";
    const cause = error instanceof Error ? error.stack?.replace(/\n\s+at .*node:internal.*/g, "") : error;
    throw new UsageError(`${file} cannot be loaded: ${cause}${advice}`);
  }
}

function isDescribable(value: unknown): value is Tree | ContractTree {
  return isTree(value) || isContract(value);
}

/** The default export or, if that is no tree, the only one that lies within no other. */
function usualExport(module: Bag): string {
  if (isDescribable(module.default)) return "default";
  const childrenOf = (tree: unknown): unknown[] =>
    isTree(tree) && "routes" in tree ? Object.values(tree.routes ?? {}) : [];
  const within = new Set(Object.values(module).flatMap(childrenOf));
  for (const tree of within) for (const child of childrenOf(tree)) within.add(child);
  const [name, other] = Object.keys(module).filter((key) => isDescribable(module[key]) && !within.has(module[key]));
  return name !== undefined && other === undefined ? name : "default";
}

export async function load(invocation: Invocation): Promise<{ tree: Tree | ContractTree; options: OpenApiOptions }> {
  const { file, options: optionsName } = invocation;
  const module = await loadFile(file);
  const name = invocation.export ?? usualExport(module);
  const tree = module[name];
  if (!isDescribable(tree)) {
    const others = Object.keys(module).filter((key) => isDescribable(module[key]));
    const advice = others.length > 0 ? `Use --export with one of: ${others.join(", ")}.` : "It exports none at all.";
    throw new UsageError(
      `${file} has no route or router as its ${name === "default" ? "default export" : `export "${name}"`}. ${advice}`,
    );
  }
  if (optionsName !== undefined && module[optionsName] === undefined) {
    throw new UsageError(`${file} has no export "${optionsName}".`);
  }
  return { tree, options: (optionsName === undefined ? {} : module[optionsName]) as OpenApiOptions };
}
