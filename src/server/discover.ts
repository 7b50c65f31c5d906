import { readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
// Renamed, because the banner that bundles for Node usually get declares `fileURLToPath` itself.
import { fileURLToPath as pathOfUrl } from "node:url";
import { isContract } from "../define/contract.js";
import { definitionOf } from "../define/origin.js";
import type { Children, Router, Tree } from "../define/router.js";
import { definitionError } from "../table/problems.js";
import { isError } from "../util/copies.js";
import { importFile } from "../util/optional.js";
import { type Bag, isObject, isPlainObject } from "../util/values.js";

/** The options of `discover`. */
export interface DiscoverOptions {
  /** A glob or a RegExp for paths within the folder, written with `/`. A glob without `/` matches at any depth. */
  readonly pattern?: string | RegExp;
  /** Goes before every path that is found. */
  readonly prefix?: string;
}

const MODULE = /(?<!\.d)\.[cm]?[jt]s$/;
const NOT_ROUTES = /\.(test|spec)\.[cm]?[jt]s$|(^|\/)_/;
const GLOB_SIGNS: Bag<string> = {
  "**/": "(?:.*/)?",
  "**": ".*",
  "*": "[^/]*",
  "?": "[^/]",
  "{": "(?:",
  "}": ")",
  ",": "|",
};

function fromGlob(glob: string): RegExp {
  const source = glob.replace(/\*\*\/?|[^\w/]/g, (sign) => GLOB_SIGNS[sign] ?? `\\${sign}`);
  return new RegExp(`${glob.includes("/") ? "^" : "(?:^|/)"}${source}$`);
}

async function filesIn(root: string, folder = ""): Promise<string[]> {
  const files: string[] = [];
  for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    files.push(...(entry.isDirectory() ? await filesIn(root, `${folder}${entry.name}/`) : [folder + entry.name]));
  }
  return files.sort();
}

export function isTree(value: unknown): value is Tree {
  return isObject(value) && (typeof value.routes === "object" || ("handler" in value && "path" in value));
}

/** Whether two are one route or router, or copies of it that a spread has made. */
function isSame(a: Tree, b: Tree): boolean {
  if ("routes" in a || "routes" in b) {
    // `implement` copies a router's `routes` too, to give each its guards.
    const isCopy = a.implements !== undefined && definitionOf(a) === definitionOf(b);
    return isCopy || ("routes" in a && "routes" in b && a.routes === b.routes);
  }
  // In a tree of contracts, a route loses the prefix that its own scope gave it.
  const isMoved = a.implements !== undefined && a.implements === b.implements && a.at === b.at;
  const isCopy = a.handler === b.handler || definitionOf(a) === definitionOf(b);
  return isCopy && a.method === b.method && (a.path === b.path || isMoved);
}

function addDescendants(tree: Tree, found: Set<Tree>): void {
  for (const child of "routes" in tree ? Object.values(tree.routes) : []) {
    if (!isTree(child) || found.has(child)) continue;
    found.add(child);
    addDescendants(child, found);
  }
}

/** A router that `implement` made does not count, even if it has no handlers: start-up has to name what it lacks. */
function isOnlyContracts(tree: Tree): boolean {
  const within = new Set([tree]);
  addDescendants(tree, within);
  const children = [...within].flatMap((one) => ("routes" in one ? Object.values(one.routes) : []));
  return children.some(isContract) && [...within].every((one) => "routes" in one && !one.implements);
}

/** The routes and routers in an export: itself, or the members of a list or a record. */
function treesIn(name: string, value: unknown): [string, Tree][] {
  if (isTree(value)) return [[name, value]];
  const members = Array.isArray(value)
    ? value.map((member) => [name, member])
    : isPlainObject(value)
      ? Object.entries(value)
      : [];
  return members.filter((member): member is [string, Tree] => isTree(member[1]));
}

/** A module's exports. CommonJS, and TypeScript compiled to it, has them under `default`. */
export async function exportsOf(file: string): Promise<Bag> {
  const module = await importFile(file);
  return isObject(module.default) && !isTree(module.default) ? { ...module, ...module.default } : { ...module };
}

/**
 * Builds a router from the routes and routers that a folder's files export. File names do not become paths,
 * and contracts are skipped. Types cannot follow this, so name the context that the routes need as `Needs`.
 * @example await discover<{ db: Db }>(new URL("routes", import.meta.url), { prefix: "/api" })
 */
export async function discover<Needs = unknown>(
  folder: string | URL,
  { pattern, prefix = "" }: DiscoverOptions = {},
): Promise<Router<Needs, string, Children, never>> {
  const root = folder instanceof URL || folder.startsWith("file:") ? pathOfUrl(folder) : resolve(folder);
  const nothing = (found: string, cause?: unknown): Error => {
    const fix = 'Check the folder and "pattern", and export each route or router.';
    return definitionError({ code: "no_routes_found", where: "discover", found, fix }, cause);
  };
  const files = await filesIn(root).catch((error: NodeJS.ErrnoException) => {
    throw nothing(`The folder ${root} cannot be read (${error.code}).`, error);
  });
  const wanted = typeof pattern === "string" ? fromGlob(pattern) : pattern;
  const names = new Map<Tree, string>();
  for (const file of files) {
    if (!MODULE.test(file) || (wanted ? file.search(wanted) === -1 : NOT_ROUTES.test(file))) continue;
    const module = await exportsOf(join(root, file)).catch((cause: unknown) => {
      throw new Error(`${join(root, file)} cannot be loaded: ${isError(cause) ? cause.message : cause}`, {
        cause,
      });
    });
    for (const [name, value] of Object.entries(module)) {
      const own = name === "default" || name === "module.exports" ? file.replace(/\..*/, "") : name;
      for (const [key, tree] of treesIn(own, value)) {
        if (!names.has(tree) && !isOnlyContracts(tree)) names.set(tree, key);
      }
    }
  }
  // A route that is exported and also in a router must not be mounted a second time, without that router's guards.
  const nested = new Set<Tree>();
  for (const tree of names.keys()) addDescendants(tree, nested);
  const descendants = [...nested];
  const routes = [...names]
    .filter(([tree]) => !descendants.some((other) => isSame(tree, other)))
    .map(([tree, name]) => ({ routes: { [name]: tree } }));
  if (routes.length === 0) throw nothing(`No file in ${root} exports a route or a router.`);
  return { prefix, routes };
}
