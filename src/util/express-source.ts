import { readFileSync } from "node:fs";
import { resolveOptional } from "./optional.js";

function sourceOf(file: string): string {
  try {
    return readFileSync(resolveOptional(`express/lib/${file}`) ?? "", "utf8");
  } catch {
    return "";
  }
}

/**
 * Makes a test of whether a function is Express's own, rather than a wrapper. Identity cannot tell, since a wrapper may
 * be older than this module, so its whole source has to follow `lead` in Express's `file`. In a bundle nothing passes,
 * and only a short cut is lost.
 */
export function expressOwn(file: string, lead: string): (candidate: unknown) => boolean {
  let own: unknown = lead;
  let source: string | undefined;
  return (candidate) => {
    if (candidate === own) return true;
    source ??= sourceOf(file).split(lead)[1] ?? "";
    if (typeof candidate !== "function" || !source.startsWith(Function.prototype.toString.call(candidate)))
      return false;
    own = candidate;
    return true;
  };
}
