import type { ServerEvent } from "../define/events.js";
import type { ClientCall, ClientResult, Interceptor, Watcher } from "./call.js";
import { askedWait, backOff, isRepeatable, isTemporary } from "./repeat.js";
import { pause } from "./signals.js";
import { isStream } from "./streams.js";
import { timeout } from "./timeout.js";
import { CallError } from "./unwrap.js";

/** The options of `reconnect`. */
export interface ReconnectOptions {
  /** Milliseconds before the first attempt, until an event's `retry` replaces it. It doubles at each failure. Default 1,000. */
  readonly delay?: number;
  /** Where the doubling stops. Default 30,000. */
  readonly maxDelay?: number;
  /** How many attempts in a row may fail, or end before any event, until the loop throws. By default there is no limit. */
  readonly attempts?: number;
  /** Told when the connection is lost, and when it is back. */
  readonly onChange?: (isConnected: boolean) => void;
}

/** A connection is dead after this many heartbeats without a byte. */
const MISSED_BEATS = 3;
/** A connection that has lasted this long, or for a heartbeat, has not failed, even if it had no event to give. */
const SETTLED_MS = 5000;

function isEvents({ data, headers }: ClientResult): boolean {
  return isStream(data) && !!headers.get("content-type")?.startsWith("text/event-stream");
}

/** The milliseconds between the server's heartbeats, or infinity. Below 100, any hiccup would look like silence. */
function heartbeatOf(headers: Headers): number {
  return Math.max(Number(headers.get("heartbeat-interval")) || Number.POSITIVE_INFINITY, 100);
}

/** It counts a timer's ticks rather than time, so a program that was busy or asleep gets to see its bytes first. */
function unlessSilent<Step>(read: Promise<Step>, heartbeat: number): Promise<Step> {
  if (heartbeat >= 2 ** 31) return read;
  let timer: ReturnType<typeof setInterval>;
  let missed = 0;
  return new Promise<Step>((resolve, reject) => {
    timer = setInterval(() => ++missed >= MISSED_BEATS && reject(new Error("The stream has gone silent")), heartbeat);
    read.then(resolve, reject);
  }).finally(() => clearInterval(timer));
}

/** Sets `Last-Event-ID` to the UTF-8 bytes of `id`, or of the caller's own. An empty id takes the header away. */
function resuming(call: ClientCall, id: string | undefined): ClientCall {
  const headers = { ...call.headers };
  let given: unknown;
  for (const name of Object.keys(headers).filter((key) => /^last-event-id$/i.test(key))) {
    given = headers[name] ?? given;
    delete headers[name];
  }
  const text = encodeURIComponent(`${id ?? given ?? ""}`.replace(/^[\t ]+|(?<![\t ])[\t ]+$/g, ""));
  const bytes = text.replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return { ...call, headers: bytes ? { ...headers, "last-event-id": bytes } : headers };
}

/** The error of a connection that has given up no reason of its own. */
function lost(cause: unknown, { headers }: ClientResult): CallError {
  const message = (cause as Error | undefined)?.message ?? "The stream ended before any event";
  const error = { code: "network_error", status: 0, message, details: undefined, cause };
  return cause instanceof CallError ? cause : new CallError({ error, headers });
}

/**
 * Keeps a loop over events going when the stream ends, breaks or goes silent, by asking again with `Last-Event-ID`.
 * The loop ends at a 204 or when the signal aborts, and throws a `CallError` if the server refuses.
 * Silence is three missed heartbeats. A POST is sent again only if it has an `Idempotency-Key`.
 * @example await client.get("/events", { signal, use: [reconnect()] })
 */
export function reconnect(options: ReconnectOptions = {}): Interceptor {
  const { delay = 1000, maxDelay = 30_000, attempts = Number.POSITIVE_INFINITY, onChange } = options;
  return async (given, next) => {
    const { signal } = given;
    let heardAt = 0;
    let heartbeat = Number.POSITIVE_INFINITY;
    const hear = (): void => {
      heardAt = Date.now();
    };
    const watcher: Watcher = {
      wait(read, headers) {
        heartbeat = heartbeatOf(headers);
        const waited = unlessSilent(read, heartbeat);
        // A break shows that the connection lasted until then. Silence does not.
        waited.then(hear, () => read.catch(hear));
        return waited;
      },
    };
    const call = { ...given, "~watcher": watcher };

    /** Gives one connection's events. It returns how that ended, and whether it was of any use. */
    async function* drain(result: ClientResult): AsyncGenerator<ServerEvent, [CallError, boolean]> {
      const openedAt = Date.now();
      let hadEvent = false;
      let cause: unknown;
      try {
        for await (const event of result.data as AsyncIterable<ServerEvent>) {
          hadEvent = true;
          // An interceptor may have made this event itself.
          if (event.id !== undefined) watcher.id = `${event.id}`;
          watcher.retry = event.retry ?? watcher.retry;
          yield event;
        }
      } catch (error) {
        // An event that is not JSON would only be sent again.
        if (error instanceof SyntaxError) throw error;
        cause = error;
      }
      return [lost(cause, result), hadEvent || heardAt - openedAt >= Math.min(heartbeat, SETTLED_MS)];
    }

    async function* follow(first: ClientResult): AsyncGenerator<ServerEvent> {
      for (let result = first, failures = 0; ; ) {
        if (result.success && !isEvents(result)) throw new TypeError(`${call.path} no longer answers with events`);
        if (result.success && result !== first) onChange?.(true);
        const [error, wasUseful] = result.success ? yield* drain(result) : [new CallError(result), false];
        if (signal?.aborted) return;
        if (result.success) onChange?.(false);
        failures = wasUseful || result === first ? 0 : failures + 1;
        if (!(isTemporary(error) || error.status >= 500) || (failures > 0 && failures >= attempts)) throw error;

        // A `retry` of 0 would never double.
        const wait = backOff(failures, Math.max(watcher.retry ?? delay, failures && 100), maxDelay);
        // After a restart every client has been told the same time, so that gets jitter too.
        const asked = Math.max(result.success ? 0 : askedWait(result.headers), watcher.retry ?? 0);
        await pause(Math.max(wait, asked * (1 + Math.random() / 4)), signal);
        if (signal?.aborted) return;
        // A request can meet silence too. Its limit grows, in case the server is only slow.
        const limit = Math.max(MISSED_BEATS * heartbeat, 1000) * (failures + 1);
        result = await timeout(limit)(resuming(call, watcher.id), next);
        if (signal?.aborted || result.status === 204) return;
      }
    }

    if (!isRepeatable(given)) return next(given);
    const result = await next(resuming(call, undefined));
    return result.success && isEvents(result) ? { ...result, data: follow(result) } : result;
  };
}
