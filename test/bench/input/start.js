import { startChild } from "../support/child.js";
import { HOST } from "../support/load.js";
import { MIB } from "../support/markdown.js";
import { scratchFolder } from "../support/scratch.js";

/** Holds the files to download, and the server's temporary files too, so that none outlives the run. */
export const folder = scratchFolder();

export const startServer = (execArgv = []) =>
  startChild(
    new URL("server.js", import.meta.url),
    { host: HOST, folder },
    // Node counts the query among the headers, which it stops at 16 KiB.
    { execArgv: [...execArgv, `--max-http-header-size=${64 * MIB}`], env: { TMPDIR: folder, TEMP: folder } },
  );
