import type { ServerEvent } from "../define/events.js";
import type { ClientError, ClientOptions } from "./types.js";

/** A stream that breaks off makes the loop throw. One that the caller aborts just ends. */
async function* readEvents(body: ReadableStream<Uint8Array>, signal?: AbortSignal): AsyncGenerator<ServerEvent> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  let fields: Record<string, string> = {};
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      const lines = decoder.decode(step.value, { stream: true }).split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      for (const line of lines) {
        const [, name, value = ""] = /^(event|data|id): ?(.*?)\r?$/s.exec(line) ?? [];
        if (name) fields[name] = name === "data" && name in fields ? `${fields.data}\n${value}` : value;
        if (line.trim()) continue;
        const { event = "message", data, id } = fields;
        fields = {};
        if (data !== undefined) yield { event, data: data ? JSON.parse(data) : undefined, ...(id && { id }) };
      }
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** What the two built-in formats may hold. */
interface Body {
  readonly success?: unknown;
  readonly code?: unknown;
  readonly message?: string;
  readonly detail?: string;
  readonly data?: unknown;
  readonly meta?: unknown;
  readonly error?: Partial<ClientError> | null;
}

function isEnvelope(body: Body | undefined, status: number): boolean {
  return Object.keys(body ?? {}).join() === "success,code,message,data,meta,error" && body?.code === status;
}

function errorIn(body: Body | undefined, status: number, type: string): object | undefined {
  if (isEnvelope(body, status)) return { message: body?.message, ...body?.error };
  if (!type.includes("problem+json") || typeof body?.code !== "string") return undefined;
  const { code, detail: message, details, issues, requestId } = body as Body & Record<string, unknown>;
  return { code, message, details, issues, requestId };
}

/** The fields of a Result, but for `status` and `headers`. */
export async function readResponse(
  response: Response,
  method: string,
  options: ClientOptions,
  signal?: AbortSignal,
): Promise<object> {
  const { ok, status, headers } = response;
  const type = headers.get("content-type") ?? "";
  const succeed = (data: unknown, more?: object): object => ({ success: true, data, ...more });
  if (ok && (method === "HEAD" || status === 204 || !response.body)) return succeed(undefined);
  if (ok && response.body && !headers.has("reply-type") && type.startsWith("text/event-stream"))
    return succeed(readEvents(response.body, signal));
  const isJson = /^[^;]*[/+]json/.test(type);
  // The server marks its text and its files, so that neither a proxy's page nor a file of JSON is taken for data.
  const marked = headers.get("reply-type");
  const isText = marked ? marked === "text" : type.startsWith("text/plain");
  if (ok && !isText && (marked || (type && !isJson && !type.startsWith("text/html"))))
    return succeed(await response.blob());
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(await response.arrayBuffer());
  if (ok && (isText || !text)) return succeed(isText ? text : undefined);

  let body: unknown = text;
  let error: object | undefined;
  try {
    if (isJson) body = JSON.parse(text);
    const known = body as Body | undefined;
    if (!ok) error = options.readError?.(body, status, headers) ?? errorIn(known, status, type);
    else if (isEnvelope(known, status)) return succeed(known?.data, { meta: known?.meta, message: known?.message });
    else if (isJson) return succeed(options.readData ? options.readData(body) : body);
  } catch {
    // It is not what it claims to be, and is reported below with its body.
  }
  const unexpected = { code: "unexpected_response", message: `Unexpected response with status ${status}`, body };
  return { success: false, error: { message: response.statusText, ...(error ?? unexpected), status } };
}
