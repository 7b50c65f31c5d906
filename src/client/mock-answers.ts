// Writes a stub's answer as the server would, so that the client reads it with its real code.
import type { ServerEvent } from "../define/events.js";
import type { ReplyOptions } from "./mock-types.js";

type Source<Item> = Iterable<Item> | AsyncIterable<Item>;

const toJson = (data: unknown): string =>
  JSON.stringify(data, (_, value) => (typeof value === "bigint" ? `${value}` : value)) ?? "";

function respond(body: ConstructorParameters<typeof Response>[0], type: string, options: ReplyOptions): Response {
  const headers = new Headers(type ? { "content-type": type } : {});
  if (body instanceof Blob) headers.set("reply-type", "binary");
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (value !== undefined) headers.set(name, value instanceof Date ? value.toUTCString() : `${value}`);
  }
  return new Response(body, { status: options.status ?? (body === null ? 204 : 200), headers });
}

export function reply(data: unknown, options: ReplyOptions = {}): Response {
  if (data === undefined) return respond(null, "", options);
  return data instanceof Blob ? respond(data, data.type, options) : respond(toJson(data), "application/json", options);
}

export function fail(error: ReplyOptions & Readonly<Record<string, unknown>>): Response {
  const { code, status, message = code, details, issues } = error;
  return respond(toJson({ code, status, detail: message, details, issues }), "application/problem+json", error);
}

function stream<Item>(
  source: Source<Item>,
  type: string,
  frame: (item: Item) => string,
  signal?: AbortSignal,
): Response {
  const items = (async function* () {
    yield* source;
  })();
  const cancel = (): void => void items.return().catch(() => {});
  const body = new ReadableStream<Uint8Array>(
    {
      start: (controller) =>
        signal?.addEventListener("abort", () => {
          controller.error(signal.reason);
          cancel();
        }),
      async pull(controller) {
        const step = await items.next();
        if (step.done) controller.close();
        else controller.enqueue(new TextEncoder().encode(frame(step.value)));
      },
      cancel,
    },
    // Reading ahead would let a source's failure overtake the item before it.
    { highWaterMark: 0 },
  );
  return respond(body, type, {});
}

function frameEvent({ event, data, id = "", retry }: ServerEvent): string {
  return `event: ${event}\n${id === "" ? "" : `id: ${id}\n`}${retry === undefined ? "" : `retry: ${retry}\n`}data: ${toJson(data)}\n\n`;
}

export function streams(signal: AbortSignal | undefined): object {
  return {
    events: (source: Source<ServerEvent>) => stream(source, "text/event-stream", frameEvent, signal),
    lines: (source: Source<unknown>) => stream(source, "application/x-ndjson", (item) => `${toJson(item)}\n`, signal),
  };
}
