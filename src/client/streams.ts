import type { ServerEvent } from "../define/events.js";
import type { ClientCall, ClientError, Watcher } from "./call.js";
import { CallError } from "./unwrap.js";

/** How many bytes are read ahead of the loop. */
const AHEAD = 1e6;

/** Whether a call's `data` is events or lines, for a route that may answer with JSON too. */
export function isStream(data: unknown): data is AsyncIterable<unknown> {
  // Where the engine lacks the symbol, Babel uses this name.
  return typeof Object(data)[Symbol.asyncIterator ?? "@@asyncIterator"] === "function";
}

/** Takes one line after another by the HTML standard's rules, and gives an event where one ends. */
function eventParser(watcher: Watcher): (line: string) => ServerEvent | undefined {
  let event = "";
  let data: string[] = [];
  let more: { id?: string; retry?: number } = {};
  return (line) => {
    const [name, value = ""] = line.split(/: ?(.*)/s);
    if (name === "event") event = value;
    if (name === "data") data.push(value);
    if (name === "id" && !value.includes("\0")) more.id = value;
    if (name === "retry" && /^\d+$/.test(value)) watcher.retry = more.retry = Number(value);
    if (line) return;
    const text = data.join("\n");
    const ended = data.length
      ? { event: event || "message", data: text ? JSON.parse(text) : undefined, ...more }
      : undefined;
    Object.assign(watcher, more);
    event = "";
    data = [];
    // An id or a `retry` without data goes with the next event.
    if (ended) more = {};
    return ended;
  };
}

/** A server whose stream fails says why in a last line. Any other comment means nothing. */
function throwIfNotice(line: string, headers: Headers): void {
  let error: ClientError | undefined;
  try {
    if (line.startsWith(": error {")) error = JSON.parse(line.slice(8));
  } catch {}
  if (error?.code) throw new CallError({ error, headers });
}

/**
 * Gives a response's events or lines. A stream that breaks off makes the loop throw. So does aborting a loop over lines,
 * since a part must not look like the whole.
 */
export function readStream(
  { body, headers }: Response,
  { signal, "~watcher": watcher = {} }: ClientCall,
  isEvents: boolean,
): AsyncGenerator<unknown> {
  const reader = (body as ReadableStream<Uint8Array>).getReader();
  const parse = isEvents ? eventParser(watcher) : (line: string) => (line.trim() ? JSON.parse(line) : undefined);
  const reads: Promise<{ value?: Uint8Array | undefined }>[] = [];
  let held = 0;

  // A stream that breaks discards what nobody has read, and a slow loop would lose its last items and the notice.
  const readAhead = (): void => {
    const read = watcher.wait?.(reader.read(), headers) ?? reader.read();
    reads.push(read);
    read.then(
      ({ value }) => {
        held += value?.length ?? AHEAD;
        if (held < AHEAD) readAhead();
      },
      () => {},
    );
  };
  readAhead();

  return (async function* () {
    const decoder = new TextDecoder();
    let bytes: Uint8Array | undefined;
    let rest = "";
    let endsInCr = false;
    try {
      do {
        if (!reads[0]) readAhead();
        bytes = (await reads.shift())?.value;
        held -= bytes?.length ?? 0;
        // The last line needs no line break, but an event that is not finished is dropped.
        const text = bytes ? decoder.decode(bytes, { stream: true }) : isEvents ? "" : "\n";
        const lines = text.split(/\r\n?|\n/);
        if (endsInCr && text[0] === "\n") lines.shift();
        if (text) endsInCr = text.endsWith("\r");
        lines[0] = rest + lines[0];
        rest = lines.pop() as string;
        for (const line of lines) {
          if (signal?.aborted) throw signal.reason ?? new Error("aborted");
          throwIfNotice(line, headers);
          const item = parse(line);
          if (item !== undefined) yield item;
        }
        if (text.endsWith("}")) throwIfNotice(rest, headers);
      } while (bytes);
    } catch (error) {
      if (!isEvents || !signal?.aborted) throw error;
    } finally {
      reader.cancel().catch(() => {});
    }
  })();
}
