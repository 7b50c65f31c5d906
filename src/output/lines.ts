import type { Schema } from "../schema/types.js";
import { pendingWorkOf } from "../util/pending-work.js";
import { breakOff } from "./connection.js";
import { openItems, setLiveHeaders } from "./items.js";
import { checked, toJson } from "./json.js";
import type { Output } from "./output.js";
import { refuseMistakenData } from "./plain.js";

/** The headers wait this long for the first line, so that a source that fails at once is answered with a proper error. */
const FIRST_LINE_MS = 250;

export function linesOutput(
  given: unknown,
  schema: Schema | undefined,
): Pick<Output, "write" | "release" | "data" | "endsSignal" | "withdrawable"> {
  const items = openItems(given, (item) => {
    if (schema) return checked(schema, item, "A line");
    refuseMistakenData(item);
    return item;
  });
  let timer: NodeJS.Timeout | undefined;
  const release = (): void => {
    clearTimeout(timer);
    items.release();
  };
  return {
    data: items.data,
    release,
    endsSignal: true,
    withdrawable: true,
    async write(res) {
      setLiveHeaders(res, "application/x-ndjson");
      if (res.req.method === "HEAD") return void res.end();
      const activity = pendingWorkOf(res.req);
      // Unlike events, lines that a shutdown had ended would be taken for all that there are.
      const cut = (): void => {
        release();
        breakOff(res);
      };
      timer = setTimeout(() => res.headersSent || res.flushHeaders(), FIRST_LINE_MS);
      if (activity?.closing) cut();
      activity?.streams.add(cut);
      try {
        await items.pour(res, (item) => `${toJson(item)}\n`);
      } finally {
        clearTimeout(timer);
        activity?.streams.delete(cut);
      }
    },
  };
}
