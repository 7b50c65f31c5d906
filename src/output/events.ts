import type { ServerEvent } from "../define/events.js";
import type { ReplyDetails } from "../define/reply.js";
import type { Schema } from "../schema/types.js";
import { pendingWorkOf } from "../util/pending-work.js";
import { type Bag, describe, isObject } from "../util/values.js";
import { flush } from "./batches.js";
import { openItems, setLiveHeaders } from "./items.js";
import { checked, toJson } from "./json.js";
import type { Output } from "./output.js";

const HEARTBEAT_MS = 15_000;

/** A line break in a name or an id would let its text forge fields and events. */
function field(name: string, value: unknown): string {
  if (value === undefined) return "";
  if (/[\r\n\0]/.test(String(value))) throw new TypeError(`An event's "${name}" holds a line break or a NUL`);
  return `${name}: ${value}\n`;
}

async function checkEvent(given: unknown, schemas: Bag<Schema> | undefined): Promise<ServerEvent> {
  if (!isObject(given) || typeof given.event !== "string") {
    throw new TypeError(`An event is { event, data, id?, retry? }, not ${describe(given)}`);
  }
  const { event, data, id, retry } = given as Bag & ServerEvent;
  // Clients ignore anything but digits.
  if (retry !== undefined && !(Number.isSafeInteger(retry) && retry >= 0)) {
    throw new TypeError(`An event's "retry" is a whole number of milliseconds, not ${describe(retry)}`);
  }
  if (schemas && !Object.hasOwn(schemas, event)) throw new TypeError(`The event "${event}" is not in content.events()`);
  const schema = schemas?.[event];
  return {
    event,
    data: schema ? await checked(schema, data, `The event "${event}"`) : data,
    ...(id === undefined ? {} : { id }),
    ...(retry === undefined ? {} : { retry }),
  };
}

function frame({ event, data, id, retry }: ServerEvent): string {
  return `${field("event", event)}${field("id", id)}${field("retry", retry)}data: ${data === undefined ? "" : toJson(data)}\n\n`;
}

export function eventsOutput(
  given: unknown,
  { heartbeat = HEARTBEAT_MS }: ReplyDetails,
  schemas: Bag<Schema> | undefined,
): Pick<Output, "write" | "release" | "data" | "endsSignal"> {
  const items = openItems(given, (event) => checkEvent(event, schemas));
  return {
    data: items.data,
    release: items.release,
    endsSignal: true,
    async write(res) {
      setLiveHeaders(res, "text/event-stream; charset=utf-8");
      const activity = pendingWorkOf(res.req);
      const end = (): void => void res.end();
      if (res.req.method === "HEAD" || activity?.closing) return end();
      res.flushHeaders();
      const beat = (): void => {
        if (res.writableEnded || res.writableNeedDrain) return;
        res.write(":\n\n");
        flush(res);
      };
      const timer = heartbeat ? setInterval(beat, heartbeat) : undefined;
      activity?.streams.add(end);
      try {
        await items.pour(res, frame);
      } finally {
        clearInterval(timer);
        activity?.streams.delete(end);
      }
    },
  };
}
