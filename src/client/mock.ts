import type { ClientCall } from "./call.js";
import { fail, reply, streams } from "./mock-answers.js";
import type { Stubs } from "./mock-types.js";
import { callsByHeaders } from "./sent.js";
import { onAbort, reasonOf } from "./signals.js";

type AnyStubs = Readonly<Record<string, ((request: object) => unknown) | undefined>>;
type Received = Pick<ClientCall, "method" | "path" | "params" | "query" | "body"> & { readonly headers: Headers };

/** The parameters in a URL's path, if it fits the template. */
function match(template: string, path: string): object | undefined {
  const names: [name: string, isList: boolean][] = [];
  const source = template.replace(/\\(.)|([:*])("[^"]*"|[\w$]+)|[^\w/]/g, (sign, escaped, mark, name) => {
    if (!mark) return sign === "{" ? "(?:" : sign === "}" ? ")?" : (escaped ?? sign).replace(/\W/, "\\$&");
    names.push([name.replace(/"/g, ""), mark === "*"]);
    return mark === "*" ? "(.+)" : "([^/]+)";
  });
  const found = new RegExp(`^${source}/?$`).exec(path);
  const entries = names.flatMap(([name, isList], index) => {
    const text = found?.[index + 1];
    return text ? [[name, isList ? text.split("/").map(decodeURIComponent) : decodeURIComponent(text)]] : [];
  });
  return found ? Object.fromEntries(entries) : undefined;
}

/** For a request that no client made. Its parameters and query stay text. */
async function fromWire(stubs: AnyStubs, input: string | URL | Request, init: RequestInit): Promise<Received> {
  const request = new Request(
    input instanceof Request ? input : `${input}`.replace(/^(?!\w+:)\/?/, "http://localhost/"),
    init,
  );
  const { method, headers } = request;
  // React Native's `URL` cannot take one apart.
  const [, pathname = "/", search = ""] = /\/\/[^/?#]*(\/[^?#]*)?\??([^#]*)/.exec(request.url) ?? [];
  const pairs = search
    .split("&")
    .filter(Boolean)
    .map((pair) =>
      `${pair}=`
        .replace(/\+/g, " ")
        .split(/=(.*?)=?$/s, 2)
        .map(decodeURIComponent),
    );
  // As on the server, a fixed segment comes before a parameter.
  const rank = (path: string): string =>
    path.replace(/\/([:*]?)[^/]*/g, (_, mark) => `${":*".indexOf(mark || " ") + 1}`);
  const [path = pathname] = Object.keys(stubs)
    .flatMap((key) => (key.startsWith(`${method} `) ? key.slice(method.length + 1) : []))
    .filter((template) => match(template, pathname))
    .sort((a, b) => rank(a).localeCompare(rank(b)));
  const text = await request.text();
  const body = text && /[/+]json/.test(headers.get("content-type") ?? "") ? JSON.parse(text) : text || undefined;
  return { method, path, headers, params: match(path, pathname), query: Object.fromEntries(pairs), body };
}

/** A stub's type promises fields, whichever way the caller gave them. A name that comes again makes a list. */
function fieldsOf(form: FormData): object {
  const valuesOf = (name: string): unknown => (form.getAll(name).length > 1 ? form.getAll(name) : form.get(name));
  return Object.fromEntries([...form.keys()].map((name) => [name, valuesOf(name)]));
}

async function answer(stubs: AnyStubs, input: string | URL | Request, init: RequestInit): Promise<Response> {
  const call = init.headers && callsByHeaders.get(init.headers);
  const received = call ? { ...call, headers: init.headers } : await fromWire(stubs, input, init);
  const { method, path, params = {}, query = {}, headers } = received;
  const body = received.body instanceof FormData ? fieldsOf(received.body) : received.body;
  const stub = stubs[`${method} ${path}`] ?? (method === "HEAD" && stubs[`GET ${path}`]);
  if (!stub) throw new TypeError(`mockFetch has no stub for "${method} ${path}"`);
  const signal = init.signal ?? undefined;
  const accept = new Headers(headers).get("accept") ?? "*/*";
  const succeed: typeof reply = (data, options) => {
    if (typeof data !== "object" || data instanceof Blob || /json|\*/i.test(accept)) return reply(data, options);
    throw new TypeError(`This call accepts ${accept}, so the stub for "${method} ${path}" has to give text or a Blob`);
  };
  const given = await stub({ params, query, body, headers, signal, reply: succeed, fail, ...streams(signal) });
  return given instanceof Response ? given : succeed(given);
}

/**
 * A `fetch` that answers from typed stubs, for a front end's tests. A stub returns its route's data, or what `fail`,
 * `reply`, `events` or `lines` make. A stub that throws is a network error, and so is a missing one.
 * A stream's source may throw an error of a kind, which the client's loop then throws.
 * For a call whose `Accept` asks for another form, return text or a Blob. Leave `readError` and `readData` out of a mocked client.
 * It can replace the global `fetch`: a request from other code is matched by URL, and its parameters and query stay text.
 * @example
 * const fetch = mockFetch<typeof api>({ "GET /tasks/:id": ({ params }) => ({ id: params.id, title: "Test" }) });
 * const client = createClient<typeof api>({ baseUrl: "", fetch });
 */
export function mockFetch<Api, Options = unknown>(
  stubs: Stubs<Api, Options>,
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  return (input, init = {}) =>
    new Promise((resolve, reject) => {
      const { signal } = init;
      if (signal?.aborted) throw reasonOf(signal);
      const release = onAbort(signal, () => reject(reasonOf(signal)));
      // The stubs' types are erased here: each is called only for its own route.
      answer(stubs as AnyStubs, input, init)
        .then(resolve, reject)
        .finally(release);
    });
}
