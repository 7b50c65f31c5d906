import { setHeaders, toBody, toPath, toQuery } from "./request.js";
import { readResponse } from "./response.js";
import type { Client, ClientOptions, UntypedInput } from "./types.js";
import { Refusal } from "./values.js";

function errorFor(cause: unknown, signal: AbortSignal | undefined): object {
  if (cause instanceof Refusal)
    return { code: "validation_failed", message: cause.issue.message, issues: [cause.issue] };
  return {
    code: signal?.aborted ? "aborted" : "network_error",
    message: (cause as Error)?.message ?? String(cause),
    cause,
  };
}

async function call(options: ClientOptions, method: string, path: string, input: UntypedInput = {}): Promise<object> {
  const { params, query, body: given, signal } = input;
  let response: Response | undefined;
  let result: object;
  try {
    const search = query ? toQuery(query, "query") : "";
    const url = `${options.baseUrl}`.replace(/\/$/, "") + toPath(path, { ...params }) + (search && `?${search}`);
    const [body, type] = given === undefined ? [] : toBody(given, input.bodyType);
    const headers = new Headers(type ? { "content-type": type } : {});
    setHeaders(headers, typeof options.headers === "function" ? await options.headers() : options.headers);
    setHeaders(headers, input.headers);
    // A shared header must not take a multipart body's boundary away.
    if (type?.startsWith("multipart/")) headers.set("content-type", type);
    response = await (options.fetch ?? fetch)(url, { method, headers, body, signal });
    result = await readResponse(response, method, options, signal);
  } catch (cause) {
    result = { success: false, error: { ...errorFor(cause, signal), status: response?.status ?? 0 } };
  }
  return { ...result, status: response?.status ?? 0, headers: response?.headers ?? new Headers() };
}

/**
 * A typed client for a tree of routes or of contracts. It needs only the tree's type, so nothing of the server reaches a browser.
 * Name the type of `compile`'s options second, if their guards or mappers add errors.
 * @example
 * const client = createClient<typeof api>({ baseUrl: "https://example.com" });
 * const result = await client.get("/api/users/:id", { params: { id: 7 } });
 */
export function createClient<Api, Options = unknown>(options: ClientOptions): Client<Api, Options>;
export function createClient(options: ClientOptions): object {
  const method = (name: string) => (path: string, input?: UntypedInput) => call(options, name, path, input);
  return {
    method,
    get: method("GET"),
    post: method("POST"),
    put: method("PUT"),
    patch: method("PATCH"),
    delete: method("DELETE"),
  };
}
