import { realpath, stat } from "node:fs/promises";
import { isAbsolute, join, relative, sep } from "node:path";
import { NotFound } from "../errors/standard.js";

export const NO_SUCH_FILE = NotFound({ message: "No such file" });

const MISSING = ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"];

function isWithin(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/**
 * The real path of a file to send. Whatever is missing, is not a plain file, is hidden, or lies outside `root`
 * (through `..` or through a link) is the same 404, so that the answer tells nothing about the disk.
 */
export async function locate(path: string, root: string | undefined): Promise<string> {
  if (root === undefined && !isAbsolute(path)) {
    throw new TypeError('reply.file() was given a relative path and no "root" to keep it in');
  }
  const segments = path.split(/[\\/]/);
  const isHidden = (segment: string): boolean => segment.startsWith(".") && !/^\.(well-known)?$/.test(segment);
  if (path.includes("\0") || (root === undefined ? segments.includes("..") : segments.some(isHidden)))
    throw NO_SUCH_FILE;
  try {
    const real = await realpath(join(root ?? "", path));
    if ((root === undefined || isWithin(await realpath(root), real)) && (await stat(real)).isFile()) return real;
  } catch (error) {
    if (!MISSING.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  }
  throw NO_SUCH_FILE;
}
