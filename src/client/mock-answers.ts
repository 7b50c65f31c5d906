// Writes a stub's answer as the server would, so that the client reads it with its real code.
import type { ServerEvent } from "../define/events.js";
import type { ApiError } from "../errors/kind.js";
import type { ReplyOptions } from "./mock-types.js";
import { onAbort, reasonOf } from "./signals.js";

type Source<Item> = Iterable<Item> | AsyncIterable<Item>;

const EVENTS = "text/event-stream";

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

/** An error that a kind made holds its details decoded. The schema's own method encodes them, so no zod is imported. */
function sentDetails({ details, "~kind": kind }: Partial<ApiError>): unknown {
  try {
    return (kind?.details as { encode?: (value: unknown) => unknown } | undefined)?.encode?.(details) ?? details;
  } catch {
    return details;
  }
}

export function fail(error: ReplyOptions & Partial<ApiError> & { readonly issues?: unknown }): Response {
  const { code = "", status, message = code, issues } = error;
  const body = toJson({ code, status, detail: message, details: sentDetails(error), issues });
  const headers = { "error-code": encodeURIComponent(code), ...error.headers };
  return respond(body, "application/problem+json", { ...error, headers });
}

function stream<Item>(
  source: Source<Item>,
  type: string,
  frame: (item: Item) => string,
  signal?: AbortSignal,
): Response {
  const frames = (async function* () {
    try {
      for await (const item of source) yield frame(item);
    } catch (thrown) {
      if (!Object(thrown)["~kind"]) throw thrown;
      const { code, status, message } = thrown as ApiError;
      const notice = `: error ${toJson({ code, status, message, details: sentDetails(thrown as ApiError) })}`;
      yield type === EVENTS ? `${notice}\n\n` : notice;
      throw new TypeError("The stream was broken off");
    }
  })();
  let release = (): void => {};
  const cancel = (): void => {
    release();
    frames.return().catch(() => {});
  };
  const body = new ReadableStream<Uint8Array>(
    {
      start(controller) {
        release = onAbort(signal, () => {
          controller.error(reasonOf(signal));
          cancel();
        });
      },
      async pull(controller) {
        const step = await frames.next();
        if (step.done) controller.close();
        else controller.enqueue(new TextEncoder().encode(step.value));
      },
      cancel,
    },
    // Reading ahead would let a source's failure overtake the item before it.
    { highWaterMark: 0 },
  );
  const response = respond(body, type, {});
  // React Native's `Response` keeps no stream.
  return response.body ? response : Object.assign(response, { body });
}

function frameEvent({ event, data, id = "", retry }: ServerEvent): string {
  return `event: ${event}\n${id === "" ? "" : `id: ${id}\n`}${retry === undefined ? "" : `retry: ${retry}\n`}data: ${toJson(data)}\n\n`;
}

export function streams(signal: AbortSignal | undefined): object {
  return {
    events: (source: Source<ServerEvent>) => stream(source, EVENTS, frameEvent, signal),
    lines: (source: Source<unknown>) => stream(source, "application/x-ndjson", (item) => `${toJson(item)}\n`, signal),
  };
}
