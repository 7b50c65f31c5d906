// Bodies that come from a source, a piece at a time: bytes, server-sent events and lines of JSON.
import { AsyncResource } from "node:async_hooks";
import { performance } from "node:perf_hooks";
import { Readable } from "node:stream";
import type { ServerEvent } from "../define/events.js";
import type { Schema } from "../schema/types.js";
import { type Awaitable, andThen, fireAndForget, ignore } from "../util/awaitable.js";
import { afterThisTurn, nextTurn } from "../util/timers.js";
import { type Bag, describe, isObject } from "../util/values.js";
import type { ReadyAnswer, Sink, StreamBody } from "./answer.js";
import { checked, refuseMistakenData, toJson } from "./json.js";

/** The parts of an answer that follow from its source. */
type Streamed = Pick<ReadyAnswer, "implied" | "body" | "data" | "release">;

/** A source that can be closed at any moment, also while it is being waited for. */
interface Source<T> {
  next(): Awaitable<IteratorResult<T>>;
  close(): void;
}

/** The source runs in the async context that it is opened in, so a generator sees what providers have set. */
function openSource<T>(given: unknown): Source<T> {
  if (given instanceof Promise) refuseMistakenData(given);
  const iterable = given instanceof ReadableStream ? Readable.fromWeb(given) : given;
  const stream = iterable instanceof Readable ? iterable : undefined;
  holdErrors(stream);
  const iterator: Iterator<T> | AsyncIterator<T> | undefined = Array.isArray(iterable)
    ? iterable.values()
    : (iterable as Partial<AsyncIterable<T>> | undefined)?.[Symbol.asyncIterator]?.();
  if (!iterator) throw new TypeError(`A stream or an async iterable was expected, not ${describe(given)}`);
  const context = new AsyncResource("routeform.source");
  let closed = false;
  return {
    next: () => context.runInAsyncScope(() => iterator.next()),
    close() {
      if (closed) return;
      closed = true;
      // `return` waits behind a pending `next`, which an idle stream would never settle.
      stream?.destroy();
      fireAndForget(() => context.runInAsyncScope(() => iterator.return?.()));
    },
  };
}

/** A stream may fail before its first read, while checks or providers run. The read then throws the same error. */
export function holdErrors(given: unknown): void {
  if (given instanceof Readable) given.on("error", ignore);
}

/** Closes what a handler has opened for a reply that will not be sent. */
export function discardSource(given: unknown): void {
  if (Symbol.asyncIterator in Object(given)) fireAndForget(() => openSource(given).close());
}

/** A source that never waits, sent to a client that keeps up, would hold the event loop for as long as it lasts. */
const TURN_MS = 4;

/** Hands each of a source's values to `take`, no faster than the client reads. */
async function readInto<T>(sink: Sink, next: Source<T>["next"], take: (value: T) => Awaitable<void>): Promise<void> {
  for (let turnBegan = performance.now(); sink.isOpen; ) {
    const step = await next();
    if (step.done || !sink.isOpen) return;
    const taking = take(step.value);
    if (taking) await taking;
    if (sink.drained) await sink.drained;
    if (performance.now() - turnBegan < TURN_MS) continue;
    await nextTurn();
    turnBegan = performance.now();
  }
}

/** The head leaves with the first chunk, so a source that fails at once is still answered with a proper error. */
export function bytesBody(next: Source<string | Uint8Array>["next"]): StreamBody {
  return { kind: "stream", writeTo: (sink) => readInto(sink, next, sink.write) };
}

export function streamAnswer(given: unknown): Streamed {
  const { next, close } = openSource<string | Uint8Array>(given);
  return { body: bytesBody(next), data: given, release: close };
}

const BATCH_LENGTH = 16 * 1024;

interface ItemFormat<T> {
  readonly items: "events" | "lines";
  readonly type: string;
  /** How long the head waits for the first item, so that a source that fails at once is answered with a proper error. */
  readonly headWait: number;
  /** Milliseconds between the comments that keep an idle stream open. */
  readonly heartbeat: number | false;
  readonly check: (value: unknown) => Awaitable<T>;
  readonly toText: (item: T) => string;
}

/** `given` is an iterable, or a function from a signal to one, which is called only once the stream is really sent. */
function itemsAnswer<T>(given: unknown, { items, type, headWait, heartbeat, check, toText }: ItemFormat<T>): Streamed {
  const controller = new AbortController();
  let source = typeof given === "function" ? undefined : openSource(given);
  const open = AsyncResource.bind(() => openSource((given as (signal: AbortSignal) => unknown)(controller.signal)));
  const next = (): Awaitable<IteratorResult<unknown>> => {
    source ??= open();
    return source.next();
  };
  let [headTimer, beatTimer]: (NodeJS.Timeout | undefined)[] = [];
  const release = (): void => {
    clearTimeout(headTimer);
    clearInterval(beatTimer);
    controller.abort();
    source?.close();
  };

  async function writeTo(sink: Sink): Promise<void> {
    headTimer = setTimeout(sink.begin, headWait);
    const beat = (): void => void (sink.hasBegun && !sink.drained && sink.write(":\n\n"));
    if (heartbeat) beatTimer = setInterval(beat, heartbeat);
    // Items that are ready together leave together, since a write for each makes V8 grow its heap by tens of megabytes.
    let batch = "";
    const flush = (): void => {
      if (batch) sink.write(batch);
      batch = "";
    };
    const add = (item: T): void => {
      // The source may now go quiet, and what it has given must not wait for more.
      if (!batch) afterThisTurn(flush);
      batch += toText(item);
      if (batch.length >= BATCH_LENGTH || !sink.hasBegun) flush();
    };
    await readInto(sink, next, (value) => andThen(check(value), add)).finally(flush);
  }

  async function* checkedItems(): AsyncGenerator<T> {
    try {
      for (let step = await next(); !step.done; step = await next()) yield await check(step.value);
    } finally {
      release();
    }
  }

  const implied = {
    "Content-Type": type,
    // `no-transform` keeps compression() from holding items back, and the next header does the same for nginx.
    "Cache-Control": "no-cache, no-transform",
    "X-Accel-Buffering": "no",
    // By this a client tells a dead connection from an idle one.
    ...(heartbeat && { "Heartbeat-Interval": `${heartbeat}`, "Access-Control-Expose-Headers": "Heartbeat-Interval" }),
  };
  return { implied, body: { kind: "stream", items, writeTo }, data: checkedItems(), release };
}

export function linesAnswer(given: unknown, schema: Schema | undefined): Streamed {
  return itemsAnswer(given, {
    items: "lines",
    type: "application/x-ndjson",
    headWait: 250,
    heartbeat: false,
    check: (item) => (schema ? checked(schema, item, "A line") : refuseMistakenData(item)),
    toText: (item) => `${toJson(item)}\n`,
  });
}

export function eventsAnswer(
  given: unknown,
  schemas: Bag<Schema> | undefined,
  heartbeat: number | false = 15_000,
): Streamed {
  return itemsAnswer(given, {
    items: "events",
    type: "text/event-stream; charset=utf-8",
    // A little under 100 ms, since timers fire late.
    headWait: 90,
    heartbeat,
    check: (event) => checkEvent(event, schemas),
    toText: ({ event, data, id, retry }) =>
      `${field("event", event)}${field("id", id)}${field("retry", retry)}data: ${data === undefined ? "" : toJson(data)}\n\n`,
  });
}

/** A line break in a name or an id would let its text forge fields and events. */
function field(name: string, value: unknown): string {
  if (value === undefined) return "";
  if (/[\r\n\0]/.test(String(value))) throw new TypeError(`An event's "${name}" holds a line break or a NUL`);
  return `${name}: ${value}\n`;
}

function checkEvent(given: unknown, schemas: Bag<Schema> | undefined): Awaitable<ServerEvent> {
  if (!isObject(given) || typeof given.event !== "string") {
    const found = isObject(given) ? 'an object without a name in "event"' : describe(given);
    throw new TypeError(`An event is { event, data, id?, retry? }, not ${found}`);
  }
  const { event, data, id, retry } = given as Bag & ServerEvent;
  // Clients ignore anything but digits.
  if (retry !== undefined && !(Number.isSafeInteger(retry) && retry >= 0)) {
    throw new TypeError(`An event's "retry" is a whole number of milliseconds, not ${describe(retry)}`);
  }
  if (schemas && !Object.hasOwn(schemas, event)) throw new TypeError(`The event "${event}" is not in content.events()`);
  const schema = schemas?.[event];
  const withData = (valid: unknown): ServerEvent => ({
    event,
    data: valid,
    ...(id === undefined ? {} : { id }),
    ...(retry === undefined ? {} : { retry }),
  });
  return schema ? andThen(checked(schema, data, `The event "${event}"`), withData) : withData(data);
}
