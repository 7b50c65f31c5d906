import type { ClientCall, ClientError, ClientOptions } from "./call.js";
import { readEvents, readLines } from "./streams.js";

const CONDITIONS = /^if-(?:none-match|modified-since)$/;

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
  if (isEnvelope(body, status)) {
    return { message: body?.message, ...body?.error, ...(body?.meta !== null && { meta: body?.meta }) };
  }
  if (!type.includes("problem+json") || typeof body?.code !== "string") return undefined;
  const { code, detail: message, details, issues, requestId } = body as Body & Record<string, unknown>;
  return { code, message, details, issues, requestId };
}

/** The fields of a Result, but for `status` and `headers`. */
export async function readResponse(
  response: Response,
  { method, signal }: ClientCall,
  sent: RequestInit,
  options: ClientOptions,
): Promise<{ success: boolean; error?: object }> {
  const { ok, status, headers } = response;
  const type = headers.get("content-type") ?? "";
  const succeed = (data: unknown, more?: object) => ({ success: true, data, ...more });
  if (ok && (method === "HEAD" || status === 204 || !response.body)) return succeed(undefined);
  if (status === 304 && [...(sent.headers as Headers).keys()].some((name) => CONDITIONS.test(name)))
    return { success: false, error: { code: "not_modified", message: "Not modified", status } };
  const isJson = /^[^;]*[/+]json/.test(type);
  // The server marks its text and its files, so that neither a proxy's page nor a file of JSON is taken for data.
  const marked = headers.get("reply-type");
  if (ok && response.body && !marked) {
    if (type.startsWith("text/event-stream")) return succeed(readEvents(response.body, signal));
    if (type.startsWith("application/x-ndjson")) return succeed(readLines(response.body));
  }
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
