import { open } from "node:fs/promises";
import { extname } from "node:path";
import type { Request, Response } from "express";
import type { ReplyDetails } from "../define/reply.js";
import { PreconditionFailed, RangeNotSatisfiable } from "../errors/standard.js";
import { describe } from "../util/values.js";
import { describeDownload } from "./download.js";
import { etagOf, isFresh, listsStrongTag } from "./etag.js";
import { locate } from "./locate.js";
import type { Output } from "./output.js";
import { pour, type Source } from "./stream.js";

/** Bytes that can be read from any position. */
interface Stored {
  readonly size: number;
  /** A media type or an extension. */
  readonly type: string;
  readonly etag?: string | undefined;
  readonly modified?: string;
  /** Gives at most `length` bytes. */
  read(position: number, length: number): Promise<Uint8Array> | Uint8Array;
  close?(): Promise<void>;
}

const CHUNK = 64 * 1024;

/** The file is opened at once, so that a provider may delete it before the response is sent. */
async function onDisk(path: string, root: string | undefined): Promise<Stored> {
  const handle = await open(await locate(path, root));
  const { size, mtime } = await handle.stat();
  return {
    size,
    type: extname(path),
    etag: `"${size.toString(16)}-${mtime.getTime().toString(16)}"`,
    modified: mtime.toUTCString(),
    async read(position, length) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, position);
      return buffer.subarray(0, bytesRead);
    },
    close: () => handle.close(),
  };
}

function store(source: unknown, { root }: ReplyDetails, etag: boolean): Promise<Stored> | Stored {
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

/** The one range to send. Several ranges, or a range of a version that has changed, get the whole file. */
function rangeOf(req: Request, res: Response, size: number): { start: number; end: number } | undefined {
  const version = req.headers["if-range"];
  if (req.method !== "GET" || res.statusCode !== 200 || !/^bytes=/i.test(req.headers.range ?? "")) return undefined;
  if (version && !listsStrongTag(String(version), res.getHeader("ETag")) && version !== res.getHeader("Last-Modified"))
    return undefined;
  // A suffix longer than the file means all of it.
  if (Number(/^bytes=-(\d+)$/i.exec(req.headers.range ?? "")?.[1]) > size) return undefined;
  const ranges = req.range(size, { combine: true });
  if (ranges === -1) throw RangeNotSatisfiable({ headers: { "Content-Range": `bytes */${size}` } });
  return typeof ranges === "object" && ranges.length === 1 ? ranges[0] : undefined;
}

function hasChanged({ method, headers }: Request, etag: unknown, modified: unknown): boolean {
  if (method !== "GET" && method !== "HEAD") return false;
  if (headers["if-match"]) return headers["if-match"] !== "*" && !listsStrongTag(headers["if-match"], etag);
  return Date.parse(String(modified)) > Date.parse(headers["if-unmodified-since"] ?? "");
}

function slices(file: Stored, start: number, end: number): Pick<Source<Uint8Array>, "next"> {
  let position = start;
  return {
    async next() {
      if (position > end) return { done: true, value: undefined };
      const value = await file.read(position, Math.min(CHUNK, end + 1 - position));
      if (value.length === 0) throw new Error("The file became shorter while it was being sent");
      position += value.length;
      return { done: false, value };
    },
  };
}

export async function fileOutput(
  source: unknown,
  details: ReplyDetails,
  etag: boolean,
): Promise<Pick<Output, "write" | "release">> {
  const file = await store(source, details, etag);
  return {
    release: () => file.close?.(),
    write(res) {
      if (file.etag && !res.hasHeader("ETag")) res.setHeader("ETag", file.etag);
      if (file.modified && !res.hasHeader("Last-Modified")) res.setHeader("Last-Modified", file.modified);
      // Without it, browsers guess from the file's age how long to keep it.
      if (!res.hasHeader("Cache-Control")) res.setHeader("Cache-Control", "no-cache");
      const version = [res.getHeader("ETag"), res.getHeader("Last-Modified")] as const;
      if (hasChanged(res.req, ...version)) throw PreconditionFailed();
      if (isFresh(res.req, ...version)) return void res.status(304).end();
      const range = rangeOf(res.req, res, file.size);
      const { start, end } = range ?? { start: 0, end: file.size - 1 };
      describeDownload(res, details, file.type);
      res.setHeader("Accept-Ranges", "bytes").setHeader("Content-Length", end + 1 - start);
      if (range) res.status(206).setHeader("Content-Range", `bytes ${start}-${end}/${file.size}`);
      return res.req.method === "HEAD" ? void res.end() : pour(res, slices(file, start, end));
    },
  };
}
