// Runs the client's own code among React Native's globals, while the server in this process keeps Node's.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AbortController, AbortSignal } from "abort-controller";
import { build } from "esbuild";
import { root } from "../support/process.js";

const { outputFiles } = await build({
  stdin: {
    contents: `export * from "./src/client/index.ts"; export * from "./src/query/index.ts";
      export { contractClient } from "./src/contract/client.ts";`,
    resolveDir: root,
  },
  bundle: true,
  format: "cjs",
  write: false,
});

function evaluate(code, globals) {
  const module = { exports: {} };
  const scope = { ...globals, globalThis: { ...globals, Symbol, ArrayBuffer }, module, exports: module.exports };
  new Function(...Object.keys(scope), code)(...Object.values(scope));
  return module.exports;
}

const TextOnlyBlob = new Proxy(Blob, {
  construct(_, [parts = [], options]) {
    if (parts.some((part) => ArrayBuffer.isView(part) || part instanceof ArrayBuffer)) {
      throw new Error("Creating blobs from 'ArrayBuffer' and 'ArrayBufferView' are not supported");
    }
    return new Blob(parts, options);
  },
});

class FileReader {
  async readAsText(blob) {
    this.result = await blob.text();
    this.onload();
  }
}

/** Enough for whatwg-fetch and `uploadProgress`. As on a phone, an answer is given only once it is whole. */
class XMLHttpRequest {
  responseType = "";
  status = 0;
  upload = {};
  #sent = { headers: [] };
  #aborter = new globalThis.AbortController();
  open(method, url) {
    Object.assign(this.#sent, { method, url });
  }
  setRequestHeader(name, value) {
    this.#sent.headers.push([name, value]);
  }
  abort() {
    this.#aborter.abort();
  }
  async send(body) {
    try {
      const response = await fetch(this.#sent.url, { ...this.#sent, body, signal: this.#aborter.signal });
      Object.assign(this, { response: await response.blob(), status: response.status });
      this.getAllResponseHeaders = () => [...response.headers].map((pair) => `${pair.join(": ")}\r\n`).join("");
      this.onload?.();
    } catch {
      this[this.#aborter.signal.aborted ? "onabort" : "onerror"]?.();
    }
    this.onloadend?.();
  }
}

const shared = { AbortController, AbortSignal, Blob: TextOnlyBlob, FormData, FileReader };
const polyfill = readFileSync(join(root, "node_modules/whatwg-fetch/dist/fetch.umd.js"), "utf8");
const { fetch: ownFetch, Headers, Request, Response } = evaluate(polyfill, { ...shared, XMLHttpRequest });

export const platform = { AbortController, Headers, Request, Response };

/** A `fetch` that can stream, as an app has to bring. Only a stream has a `body`, and that has only `getReader`. */
async function streamingFetch(url, { signal, headers, ...init }) {
  const aborter = new globalThis.AbortController();
  if (signal?.aborted) aborter.abort();
  signal?.addEventListener("abort", () => aborter.abort());
  const real = await fetch(url, { ...init, headers: [...headers], signal: aborter.signal });
  const head = { status: real.status, headers: [...real.headers] };
  const isStream = /event-stream|ndjson/.test(real.headers.get("content-type")) && !real.headers.has("reply-type");
  if (!isStream) return new Response(await real.blob(), head);
  return Object.assign(new Response("", head), { body: { getReader: () => real.body.getReader() } });
}

const lacking = ["URL", "URLSearchParams", "crypto", "structuredClone", "TransformStream", "queueMicrotask"];
const globals = { ...Object.fromEntries(lacking.map((name) => [name, undefined])), ...shared, ...platform };

/** The library in a new app. */
export const bare = evaluate(outputFiles[0].text, {
  ...globals,
  fetch: ownFetch,
  XMLHttpRequest,
  TextDecoder: undefined,
  TextEncoder: undefined,
  ReadableStream: undefined,
});

/** The library in an app that has added what streams need. */
export const equipped = evaluate(outputFiles[0].text, { ...globals, fetch: streamingFetch, TextDecoder });
