import { basename, extname } from "node:path";
import type { Response } from "express";
import type { ReplyDetails } from "../define/reply.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import type { Output } from "./output.js";
import { openSource, pour } from "./stream.js";

/** Describes a file or a stream, where the handler's own headers have not. */
export function describeDownload(res: Response, { name, type }: ReplyDetails, typeOtherwise = ""): void {
  const fileName = name === undefined ? undefined : basename(name.replaceAll("\\", "/")).toWellFormed();
  if (!res.hasHeader("Content-Type")) res.type(type || typeOtherwise || extname(fileName ?? "") || "bin");
  if (fileName !== undefined && !res.hasHeader("Content-Disposition"))
    res.setHeader("Content-Disposition", lazyRequire.contentDisposition().create(fileName));
  res.setHeader("X-Content-Type-Options", "nosniff");
}

/** The headers leave with the first chunk, so a source that fails at once is still answered with a proper error. */
export function streamOutput(
  given: unknown,
  details: ReplyDetails,
): Pick<Output, "write" | "release" | "withdrawable"> {
  const source = openSource<Uint8Array | string>(given);
  return {
    withdrawable: true,
    release: source.close,
    write(res) {
      describeDownload(res, details);
      return res.req.method === "HEAD" ? void res.end() : pour(res, source);
    },
  };
}
