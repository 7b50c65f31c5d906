import type { ClientCall, ClientError, ClientOptions, ClientResult } from "./call.js";
import { readStream } from "./streams.js";

export const NO_STREAMS = "Streams need TextDecoder and a streaming fetch option, such as expo/fetch";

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

function isEnvelope(body: Body, status: number): boolean {
  return Object.keys(Object(body)).join() === "success,code,message,data,meta,error" && body.code === status;
}

function errorIn(body: Body, status: number, type: string): object | undefined {
  const { code, detail, details, issues, requestId, message, meta, error } = body as Body & Record<string, unknown>;
  if (isEnvelope(body, status)) return { message, ...error, ...(meta !== null && { meta }) };
  if (type.includes("problem+json") && typeof code === "string")
    return { code, message: detail, details, issues, requestId };
}

/** An `error`, or the `data` with what an envelope adds to it. */
export interface Outcome {
  readonly error?: object;
  readonly data?: unknown;
  readonly meta?: unknown;
  readonly message?: string | undefined;
}

export function toResult(
  outcome: Outcome,
  { status = 0, headers = new Headers() }: Partial<Pick<Response, "status" | "headers">> = {},
): ClientResult {
  const { error } = outcome;
  // `headers` is not enumerable, so that an error stays plain data to log or compare.
  const fields = error
    ? { error: Object.defineProperty({ ...error, status }, "headers", { value: headers }) }
    : outcome;
  return { success: !error, ...fields, status, headers } as ClientResult;
}

export function unexpected(message: string, body?: unknown): Outcome {
  return { error: { code: "unexpected_response", message, body } };
}

export async function readResponse(
  response: Response,
  call: ClientCall,
  sent: Headers,
  options: ClientOptions,
): Promise<Outcome> {
  const { ok, status, headers, statusText: message } = response;
  const type = headers.get("content-type") ?? "";
  const isHead = call.method === "HEAD";
  // React Native's responses have no `body` at all.
  if (ok && (isHead || status === 204 || response.body === null)) return { data: undefined };
  if (status === 304 && (sent.has("if-none-match") || sent.has("if-modified-since")))
    return { error: { code: "not_modified", message: "Not modified" } };
  const isJson = /^[^;]*[/+]json/.test(type);
  // An answer to HEAD has no body to hold the code. Older servers do not send the header.
  const code = isHead && (headers.get("error-code") ?? (isJson && status === 404 && "not_found"));
  if (code) return { error: { code: decodeURIComponent(code), message } };
  // The server marks its text and its files, so that neither a proxy's page nor a file of JSON is taken for data.
  const marked = headers.get("reply-type");
  const canDecode = response.body && globalThis.TextDecoder;
  const isEvents = type.startsWith("text/event-stream");
  if (ok && !marked && (isEvents || type.startsWith("application/x-ndjson")))
    return canDecode ? { data: readStream(response, call, isEvents) } : unexpected(NO_STREAMS);
  const isText = marked ? marked === "text" : type.startsWith("text/plain");
  if (ok && !isText && (marked || (type && !isJson && !type.startsWith("text/html"))))
    return { data: await response.blob() };
  // `text()` drops a leading byte-order mark.
  const text = canDecode
    ? new TextDecoder("utf-8", { ignoreBOM: true }).decode(await response.arrayBuffer())
    : await response.text();
  if (ok && (isText || !text)) return { data: isText ? text : undefined };

  let body: unknown = text;
  try {
    if (isJson) body = JSON.parse(text);
    const known = body as Body;
    if (!ok) {
      const error = options.readError?.(body, status, headers) ?? errorIn(known, status, type);
      if (error) return { error: { message, ...error } };
    } else if (isEnvelope(known, status)) return { data: known.data, meta: known.meta, message: known.message };
    else if (isJson) return { data: options.readData ? options.readData(body) : body };
  } catch {
    // It is not what it claims to be, and is reported below with its body.
  }
  return unexpected(`Unexpected response with status ${status}`, body);
}
