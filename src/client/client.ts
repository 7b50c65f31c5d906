import type { ClientCall, ClientOptions, ClientResult, Interceptor, UntypedInput } from "./call.js";
import { plainHeaders, setHeaders, toBody, toPath, toQuery } from "./request.js";
import { type Outcome, readResponse, toResult } from "./response.js";
import { callsByHeaders } from "./sent.js";
import type { Client } from "./types.js";

function errorFor(cause: unknown, signal: AbortSignal | undefined): object {
  const { code, message = String(cause) } = Object(cause);
  if (code === "unsendable") return { code: "validation_failed", message, issues: [cause] };
  return { code: signal?.aborted ? "aborted" : "network_error", message, cause };
}

/** Runs the interceptors, and then sends. It never rejects, so neither does an interceptor's `next`. */
async function run(
  options: ClientOptions,
  [first, ...rest]: readonly Interceptor[],
  call: ClientCall,
): Promise<ClientResult> {
  let response: Response | undefined;
  let outcome: Outcome;
  try {
    if (first) {
      const given = await first(call, (changed = call) => run(options, rest, changed));
      if (given) return given;
      throw new TypeError("An interceptor has to return a result");
    }
    const { method, path, params, query, signal } = call;
    const search = query ? toQuery(query, "query") : "";
    const url = `${options.baseUrl}`.replace(/\/$/, "") + toPath(path, { ...params }) + (search && `?${search}`);
    const [body, type] = call.body === undefined ? [] : toBody(call.body, call.bodyType);
    const headers = new Headers(type ? { "content-type": type } : {});
    setHeaders(headers, typeof options.headers === "function" ? await options.headers() : options.headers);
    setHeaders(headers, call.headers);
    // A shared header must not take a multipart body's boundary away.
    if (body && !type) headers.delete("content-type");
    callsByHeaders.set(headers, call);
    response = await (call.fetch ?? fetch)(url, { ...call.init, method, headers, body, signal });
    outcome = await readResponse(response, call, headers, options);
  } catch (cause) {
    outcome = { error: errorFor(cause, call.signal) };
  }
  return toResult(outcome, response);
}

/**
 * A typed client for a tree of routes or of contracts. It needs only the tree's type, so nothing of the server reaches a browser.
 * Name the type of `compile`'s options second, if their guards or mappers add errors. `mockFetch` takes it second too, and `RequestOf` third.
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
      headers: plainHeaders(input.headers),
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
