import type { ReplyDetails, ServerEvent } from "../define/reply.js";
import type { Schema } from "../schema/types.js";
import { activityOf } from "../util/activity.js";
import { type Bag, describe, isObject } from "../util/values.js";
import { checked, toJson } from "./json.js";
import type { Output } from "./output.js";
import { openSource, pour, type Source } from "./stream.js";

const HEARTBEAT_MS = 15_000;

/** A line break in a name or an id would let its text forge fields and events. */
function field(name: string, value: unknown): string {
  if (/[\r\n\0]/.test(String(value))) throw new TypeError(`An event's "${name}" holds a line break or a NUL`);
  return `${name}: ${value}\n`;
}

async function checkEvent(given: unknown, schemas: Bag<Schema> | undefined): Promise<ServerEvent> {
  if (!isObject(given) || typeof given.event !== "string") {
    throw new TypeError(`An event is { event, data, id? }, not ${describe(given)}`);
  }
  const { event, data, id } = given as Bag & ServerEvent;
  if (schemas && !Object.hasOwn(schemas, event)) throw new TypeError(`The event "${event}" is not in content.events()`);
  const schema = schemas?.[event];
  return {
    event,
    data: schema ? await checked(schema, data, `The event "${event}"`) : data,
    ...(id === undefined ? {} : { id }),
  };
}

function frame({ event, data, id }: ServerEvent): string {
  return `${field("event", event)}${id === undefined ? "" : field("id", id)}data: ${data === undefined ? "" : toJson(data)}\n\n`;
}

export function eventsOutput(
  given: unknown,
  { heartbeat = HEARTBEAT_MS }: ReplyDetails,
  schemas: Bag<Schema> | undefined,
): Pick<Output, "write" | "release" | "data" | "endsSignal"> {
  const controller = new AbortController();
  // A function is called only once the stream is really sent.
  let source: Source<unknown> | undefined = typeof given === "function" ? undefined : openSource(given);
  const release = (): void => {
    controller.abort();
    source?.close();
  };
  async function* events(): AsyncGenerator<ServerEvent> {
    try {
      source ??= openSource((given as (signal: AbortSignal) => unknown)(controller.signal));
      for (let step = await source.next(); !step.done; step = await source.next()) {
        yield await checkEvent(step.value, schemas);
      }
    } finally {
      release();
    }
  }
  const data = events();
  const next = async (): Promise<IteratorResult<string>> => {
    const step = await data.next();
    return step.done ? step : { value: frame(step.value) };
  };

  return {
    data,
    release,
    endsSignal: true,
    async write(res) {
      // `no-transform` keeps compression() from holding events back, and the last header does the same for nginx.
      res.setHeader("Content-Type", "text/event-stream; charset=utf-8");
      if (!res.hasHeader("Cache-Control")) res.setHeader("Cache-Control", "no-cache, no-transform");
      res.setHeader("X-Accel-Buffering", "no");
      // Under a Cache-Control of the app's own, compression() has to be told to let each event go.
      const flush = (): void => (res as { flush?: () => void }).flush?.();
      const activity = activityOf(res.req);
      const end = (): void => void res.end();
      if (res.req.method === "HEAD" || activity?.closing) return end();
      res.flushHeaders();
      const beat = (): void => {
        if (res.writableEnded || res.writableNeedDrain) return;
        res.write(":\n\n");
        flush();
      };
      const timer = heartbeat ? setInterval(beat, heartbeat) : undefined;
      activity?.streams.add(end);
      try {
        await pour(res, { next }, flush);
      } finally {
        clearInterval(timer);
        activity?.streams.delete(end);
      }
    },
  };
}
