import type { ServerEvent } from "../define/events.js";

type Bytes = ReadableStream<Uint8Array>;

/** Gives the lines of each chunk together, since a promise for each would cost more than parsing it. */
async function* chunksOfLines(body: Bytes): AsyncGenerator<string[]> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      const lines = decoder.decode(step.value, { stream: true }).split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      yield lines;
    }
    if (rest.trim()) yield [rest];
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** Lines have an end, so the loop throws unless it has reached it, even when the caller aborts. */
export async function* readLines(body: Bytes): AsyncGenerator<unknown> {
  for await (const lines of chunksOfLines(body)) {
    for (const line of lines) if (line.trim()) yield JSON.parse(line);
  }
}

/** A stream that breaks off makes the loop throw. One that the caller aborts just ends. */
export async function* readEvents(body: Bytes, signal?: AbortSignal): AsyncGenerator<ServerEvent> {
  let fields: Record<string, string> = {};
  try {
    for await (const lines of chunksOfLines(body)) {
      for (const line of lines) {
        const [, name, value = ""] = /^(event|data|id|retry): ?(.*?)\r?$/s.exec(line) ?? [];
        if (name) fields[name] = name === "data" && name in fields ? `${fields.data}\n${value}` : value;
        if (line.trim()) continue;
        const { event = "message", data, id, retry = "" } = fields;
        fields = {};
        if (data === undefined) continue;
        const more = { ...(id && { id }), ...(/^\d+$/.test(retry) && { retry: Number(retry) }) };
        yield { event, data: data ? JSON.parse(data) : undefined, ...more };
      }
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}
