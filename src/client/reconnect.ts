import type { ServerEvent } from "../define/events.js";
import type { ClientResult, Interceptor } from "./call.js";
import { askedWait, backOff, isRepeatable, isTemporary, pause } from "./repeat.js";
import { CallError } from "./unwrap.js";

/** The options of `reconnect`. */
export interface ReconnectOptions {
  /** Milliseconds before the first attempt, until an event's `retry` replaces it. It doubles at each failure. Default 1,000. */
  readonly delay?: number;
  /** Where the doubling stops. Default 30,000. */
  readonly maxDelay?: number;
  /** How many attempts in a row may fail before the loop throws. By default there is no limit. */
  readonly attempts?: number;
  /** Told when the connection is lost, and when it is back. */
  readonly onChange?: (isConnected: boolean) => void;
}

function eventsIn({ data, headers }: ClientResult): AsyncIterable<ServerEvent> | undefined {
  const isEvents = headers.get("content-type")?.startsWith("text/event-stream") && Symbol.asyncIterator in Object(data);
  return isEvents ? (data as AsyncIterable<ServerEvent>) : undefined;
}

/**
 * Keeps a loop over events going when the stream ends or breaks, by asking again with `Last-Event-ID`.
 * The loop ends at a 204 or when the signal aborts, and throws a `CallError` if the server refuses.
 * @example await client.get("/events", { signal, use: [reconnect()] })
 */
export function reconnect(options: ReconnectOptions = {}): Interceptor {
  const { delay = 1000, maxDelay = 30_000, attempts = Number.POSITIVE_INFINITY, onChange } = options;
  return async (call, next) => {
    const { signal } = call;
    let lastId: ServerEvent["id"];
    let serversDelay: number | undefined;

    async function reopen(): Promise<AsyncIterable<ServerEvent> | undefined> {
      // A header's last spelling wins, so the caller's own, whatever its case, has to come before ours.
      const { "last-event-id": given, ...others } = call.headers;
      const headers = { ...others, "last-event-id": lastId ?? given };
      for (let failures = 0, asked = 0; ; failures++) {
        // A `retry` of 0 would never double.
        const wait = backOff(failures, Math.max(serversDelay ?? delay, failures && 100), maxDelay);
        // After a restart every client has been told the same time, so that gets jitter too.
        await pause(Math.max(wait, Math.max(asked, serversDelay ?? 0) * (1 + Math.random() / 4)), signal);
        if (signal?.aborted) return undefined;
        const result = await next({ ...call, headers });
        if (signal?.aborted || result.status === 204) return undefined;
        const events = eventsIn(result);
        if (events) return events;
        if (result.success) throw new TypeError(`${call.path} no longer answers with events`);
        const mayPass = isTemporary(result) || result.status >= 500;
        if (!mayPass || failures + 1 >= attempts) throw new CallError(result);
        asked = askedWait(result);
      }
    }

    async function* follow(first: AsyncIterable<ServerEvent>): AsyncGenerator<ServerEvent> {
      for (let events: typeof first | undefined = first; events; ) {
        try {
          for await (const event of events) {
            lastId = event.id ?? lastId;
            serversDelay = event.retry ?? serversDelay;
            yield event;
          }
        } catch (error) {
          // An event that is not JSON would only be sent again.
          if (error instanceof SyntaxError) throw error;
        }
        if (signal?.aborted) return;
        onChange?.(false);
        events = await reopen();
        if (events) onChange?.(true);
      }
    }

    const result = await next(call);
    const events = isRepeatable(call) && eventsIn(result);
    return events && result.success ? { ...result, data: follow(events) } : result;
  };
}
