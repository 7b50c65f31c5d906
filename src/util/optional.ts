import { createRequire } from "node:module";
import { resolve } from "node:path";

/** Finds a module of an optional peer: beside routeform, or else from the working folder, as a linked copy needs. */
export function resolveOptional(specifier: string): string | undefined {
  for (const from of [import.meta.url, resolve("package.json")]) {
    try {
      return createRequire(from).resolve(specifier);
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}
