import type { ClientCall, ClientOptions, ClientResult, Interceptor, UntypedInput } from "./call.js";
import { setHeaders, toBody, toPath, toQuery } from "./request.js";
import { readResponse } from "./response.js";
import { callsByHeaders } from "./sent.js";
import type { Client } from "./types.js";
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

async function request(options: ClientOptions, call: ClientCall): Promise<[url: string, init: RequestInit]> {
  const { method, path, params, query, body: given, signal } = call;
  const search = query ? toQuery(query, "query") : "";
  const url = `${options.baseUrl}`.replace(/\/$/, "") + toPath(path, { ...params }) + (search && `?${search}`);
  const [body, type] = given === undefined ? [] : toBody(given, call.bodyType);
  const headers = new Headers(type ? { "content-type": type } : {});
  setHeaders(headers, typeof options.headers === "function" ? await options.headers() : options.headers);
  setHeaders(headers, call.headers);
  // A shared header must not take a multipart body's boundary away.
  if (type?.startsWith("multipart/")) headers.set("content-type", type);
  callsByHeaders.set(headers, call);
  return [url, { ...call.init, method, headers, body, signal }];
}

/** Runs the interceptors, and then sends. It never rejects, so neither does an interceptor's `next`. */
async function run(
  options: ClientOptions,
  [first, ...rest]: readonly Interceptor[],
  call: ClientCall,
): Promise<ClientResult> {
  let response: Response | undefined;
  let result: { success: boolean; error?: object };
  try {
    if (first) {
      const given = await first(call, (changed = call) => run(options, rest, changed));
      if (given) return given;
      throw new TypeError("An interceptor has to return a result");
    }
    const [url, init] = await request(options, call);
    response = await (call.fetch ?? fetch)(url, init);
    result = await readResponse(response, call, init, options);
  } catch (cause) {
    result = { success: false, error: { ...errorFor(cause, call.signal), status: response?.status ?? 0 } };
  }
  const headers = response?.headers ?? new Headers();
  // Not enumerable, so that an error stays plain data to log or compare.
  if (result.error) Object.defineProperty(result.error, "headers", { value: headers });
  return { ...result, status: response?.status ?? 0, headers } as ClientResult;
}

/**
 * A typed client for a tree of routes or of contracts. It needs only the tree's type, so nothing of the server reaches a browser.
 * Name the type of `compile`'s options second, if their guards or mappers add errors.
 * @example
 * const client = createClient<typeof api>({ baseUrl: "https://example.com", use: [retry()] });
 * const result = await client.get("/api/users/:id", { params: { id: 7 } });
 */
export function createClient<Api, Options = unknown>(options: ClientOptions): Client<Api, Options>;
export function createClient(options: ClientOptions): object {
  const method = (name: string) => (path: string, given?: UntypedInput) => {
    const { use = [], ...input } = given ?? {};
    // A call's own go outside, so that each of their attempts passes through the shared ones.
    return run(options, [...use, ...(options.use ?? [])], {
      ...input,
      method: name,
      path,
      headers: { ...input.headers },
      init: { ...options.init, ...input.init },
      fetch: options.fetch,
    });
  };
  return {
    method,
    get: method("GET"),
    post: method("POST"),
    put: method("PUT"),
    patch: method("PATCH"),
    delete: method("DELETE"),
  };
}
