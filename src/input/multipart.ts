import type { Readable } from "node:stream";
import type { Schema } from "../schema/types.js";
import { ignore } from "../util/awaitable.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import type { Bag } from "../util/values.js";
import type { FieldTree } from "./fields.js";
import { paddingRemover } from "./padding.js";
import { type Form, openPart, type PartSink } from "./part.js";
import { malformed } from "./refuse.js";
import type { Uploads } from "./uploads.js";

interface Part {
  readonly stream: Readable;
  headers?: Bag<string[]>;
  sink?: PartSink;
}

/** Room for what no limit counts: boundaries, part headers, and text before and after the parts. */
const FRAMING = { once: 128 * 1024, perPart: 1024 };
/** The parser gets no more than this at a time, so that a flood of tiny parts meets the limits early. */
const SLICE = 64 * 1024;

/**
 * Reads a multipart body into a tree, from the chunks that `feed` gives. It drives Dicer, the splitter beneath
 * busboy, because busboy's own layer replaces invalid bytes in fields and skips the parts that it cannot read.
 */
export async function readMultipart(
  boundary: string | undefined,
  feed: (take: (chunk: Buffer) => Promise<void>) => Promise<void>,
  tree: FieldTree,
  uploads: Uploads,
  schema?: Schema,
  charset?: string,
): Promise<void> {
  if (!boundary || boundary.length > 200) throw malformed("The Content-Type names no usable multipart boundary");
  const form: Form = { tree, uploads, schema, charset, files: 0, fieldBytes: 0 };
  const parts: Part[] = [];
  const finished: (() => void)[] = [];
  let spare = FRAMING.once;

  // Parts are emptied after each write, so Dicer never has to hold a write back.
  const unpadded = paddingRemover(boundary);
  const config = { boundary, partHwm: SLICE * 4 };
  const dicer = new (lazyRequire.busboy().Dicer)(config);
  dicer.on("part", (stream) => {
    const part: Part = { stream };
    parts.push(part);
    spare += FRAMING.perPart;
    stream.on("error", ignore).on("header", (headers) => {
      part.headers = headers as Bag<string[]>;
    });
  });
  const ended = new Promise<boolean>((resolve) => {
    dicer.on("finish", () => resolve(true)).on("error", () => resolve(false));
  });

  const emptyFirst = async (part: Part): Promise<void> => {
    if (part.headers) part.sink ??= openPart(form, part.headers);
    for (let chunk: Buffer | null = part.stream.read(); chunk; chunk = part.stream.read()) {
      spare += chunk.length;
      await part.sink?.write(chunk);
    }
  };
  const closeFirst = async (): Promise<void> => {
    const sink = parts.shift()?.sink;
    if (!sink) throw malformed("A part of the multipart body ends within its headers");
    finished.push(await sink.end());
  };

  await feed(async (chunk) => {
    for (let at = 0; at < chunk.length; at += SLICE) {
      const slice = chunk.subarray(at, at + SLICE);
      spare -= slice.length;
      if (dicer.writable) dicer.write(unpadded(slice));
      // A part is whole once the next has begun.
      for (let part = parts[0]; part; part = parts[0]) {
        await emptyFirst(part);
        if (parts.length === 1) break;
        await closeFirst();
      }
      if (spare < 0) throw malformed("The multipart body has too much data outside its parts: is the boundary right?");
    }
  });
  if (dicer.writable) dicer.end();
  if (!(await ended)) throw malformed("The multipart body ends before its closing boundary");
  if (parts.length > 0) await closeFirst();
  for (const add of finished) add();
}
