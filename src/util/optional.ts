// Renamed, because the banner that bundles for Node usually get declares `createRequire` itself.
import { createRequire as requireFrom } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL as urlOfPath } from "node:url";

/** Finds a module of an optional peer: beside routeform, or else from the working folder, as a linked copy needs. */
export function resolveOptional(specifier: string): string | undefined {
  for (const from of [import.meta.url, resolve("package.json")]) {
    try {
      return requireFrom(from).resolve(specifier);
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}

/** Passes a package that is already loaded through `require`. In a bundle it is not, and nothing happens. */
export function requireAgain(specifier: string): void {
  try {
    const load = requireFrom(import.meta.url);
    if (load.cache[load.resolve(specifier)]) load(specifier);
  } catch {
    // A bundle has no such file, and perhaps no URL of its own.
  }
}

/** Imports a user's file, or requires it where there is no `import()`, as under Jest. */
export async function importFile(file: string): Promise<Record<string, unknown>> {
  try {
    return await import(urlOfPath(file).href);
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException | undefined)?.code).startsWith("ERR_VM_DYNAMIC_IMPORT")) throw error;
    const exported = requireFrom(file)(file);
    return exported?.__esModule ? exported : { default: exported };
  }
}
