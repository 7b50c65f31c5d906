// Bodies that can be read from any position: files on disk, bytes and blobs.
import { open, realpath, stat } from "node:fs/promises";
import { basename, extname, isAbsolute, join, relative, sep } from "node:path";
import type { ReplyDetails } from "../define/reply.js";
import { NotFound } from "../errors/standard.js";
import { type Awaitable, fireAndForget } from "../util/awaitable.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import { describe } from "../util/values.js";
import type { ReadyAnswer, StreamBody } from "./answer.js";
import { etagOf } from "./conditional.js";
import { mediaTypeOf } from "./headers.js";
import { bytesBody } from "./stream.js";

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
async function locate(path: string, root: string | undefined): Promise<string> {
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

interface OpenFile {
  readonly size: number;
  /** A media type or an extension. */
  readonly type: string;
  readonly etag?: string | undefined;
  readonly modified?: string;
  /** Gives at most `length` bytes. */
  read(position: number, length: number): Awaitable<Uint8Array>;
  close?(): Promise<void>;
}

/** The file is opened at once, so that a provider may delete it before the response is sent. */
async function onDisk(path: string, root: string | undefined): Promise<OpenFile> {
  const handle = await open(await locate(path, root));
  const { size, mtime } = await handle.stat().catch((error) => handle.close().then(() => Promise.reject(error)));
  return {
    size,
    type: extname(path),
    etag: `"${size.toString(16)}-${mtime.getTime().toString(16)}"`,
    // With a date in the future, a client would take its copy for current through every change until then.
    modified: new Date(Math.min(mtime.getTime(), Date.now())).toUTCString(),
    async read(position, length) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, position);
      return buffer.subarray(0, bytesRead);
    },
    close: () => handle.close(),
  };
}

function openFile(source: unknown, root: string | undefined, etag: boolean): Awaitable<OpenFile> {
  if (typeof source === "string") return onDisk(source, root);
  if (source instanceof Uint8Array) {
    const read = (at: number, length: number): Uint8Array => source.subarray(at, at + length);
    // The tag is strong, as that of a file on disk is, or no download could be resumed.
    return { size: source.length, type: "", etag: etag ? etagOf(source).slice("W/".length) : undefined, read };
  }
  if (!(source instanceof Blob))
    throw new TypeError(`reply.file() takes a path, bytes or a Blob, not ${describe(source)}`);
  const read = async (at: number, length: number): Promise<Uint8Array> =>
    new Uint8Array(await source.slice(at, at + length).arrayBuffer());
  return { size: source.size, type: source.type, read };
}

const CHUNK = 64 * 1024;

function sliceOf(file: OpenFile, start: number, end: number): StreamBody {
  let position = start;
  return bytesBody(async () => {
    if (position > end) return { done: true, value: undefined };
    const value = await file.read(position, Math.min(CHUNK, end + 1 - position));
    if (value.length === 0) throw new Error("The file became shorter while it was being sent");
    position += value.length;
    return { done: false, value };
  });
}

/** Describes a file or a stream. Where nothing shows its type, one that is on `res` stands. */
export function downloadHeaders({ name, type }: ReplyDetails, typeOtherwise = ""): ReadyAnswer["implied"] {
  const fileName = name === undefined ? undefined : basename(name.replaceAll("\\", "/")).toWellFormed();
  const media = mediaTypeOf(type || typeOtherwise || extname(fileName ?? "") || "bin");
  return {
    "Content-Type": type || media !== "application/octet-stream" ? media : undefined,
    "Content-Disposition": fileName === undefined ? undefined : lazyRequire.contentDisposition().create(fileName),
    "X-Content-Type-Options": "nosniff",
  };
}

export async function fileAnswer(
  source: unknown,
  details: ReplyDetails,
  etag: boolean,
): Promise<Pick<ReadyAnswer, "implied" | "body" | "release">> {
  const file = await openFile(source, details.root, etag);
  const release = (): void => fireAndForget(() => file.close?.());
  try {
    const implied = {
      ETag: file.etag,
      "Last-Modified": file.modified,
      // Without it, browsers guess from the file's age how long to keep it.
      "Cache-Control": "no-cache",
      "Accept-Ranges": "bytes",
      ...downloadHeaders(details, file.type),
    };
    return {
      implied,
      body: { kind: "file", size: file.size, slice: (start, end) => sliceOf(file, start, end) },
      release,
    };
  } catch (error) {
    release();
    throw error;
  }
}
