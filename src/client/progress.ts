import type { Interceptor } from "./call.js";
import { onAbort, reasonOf } from "./signals.js";

/** How much of a request's body has been sent, in bytes. */
export interface UploadProgress {
  readonly loaded: number;
  readonly total: number;
}

type Report = (progress: UploadProgress) => void;

/** What is used of `XMLHttpRequest`, since the library is compiled without the DOM's types. */
interface Xhr {
  readonly upload: { onprogress: Report };
  readonly status: number;
  readonly statusText: string;
  readonly response: Blob;
  responseType: string;
  withCredentials: boolean;
  onloadend: () => void;
  open(method: string, url: string): void;
  setRequestHeader(name: string, value: string): void;
  getAllResponseHeaders(): string;
  send(body: unknown): void;
  abort(): void;
}

function toResponse(xhr: Xhr): Response {
  const { status, statusText } = xhr;
  const lines = xhr.getAllResponseHeaders().split("\r\n").filter(Boolean);
  const headers = lines.map((line) => line.split(/: ?(.*)/s, 2) as [string, string]);
  return new Response([204, 205, 304].includes(status) ? null : xhr.response, { status, statusText, headers });
}

/** `fetch` reports no progress, and can stream a body only over HTTP/2 and not in every browser. */
function send(xhr: Xhr, url: string, init: RequestInit, report: Report): Promise<Response> {
  const { method = "POST", signal } = init;
  return new Promise<Xhr>((resolve, reject) => {
    if (signal?.aborted) throw reasonOf(signal);
    xhr.open(method, url);
    xhr.responseType = "blob";
    xhr.withCredentials = init.credentials === "include";
    for (const [name, value] of new Headers(init.headers)) xhr.setRequestHeader(name, value);
    xhr.upload.onprogress = ({ loaded, total }) => report({ loaded, total });
    const release = onAbort(signal, () => xhr.abort());
    xhr.onloadend = () => {
      release();
      if (xhr.status) resolve(xhr);
      else reject(signal?.reason ?? new TypeError("The upload got no answer"));
    };
    xhr.send(init.body);
  }).then(toResponse);
}

/** Of a `FormData` only the values count, since its encoding is not known yet. */
function sizeOf(body: unknown): number {
  if (body instanceof Uint8Array) return body.length;
  // An older React Native's `FormData` cannot be read.
  return new Blob(body instanceof FormData ? [...(body.values?.() ?? [])] : [(body ?? "") as string]).size;
}

/**
 * Reports how much of a call's body has been sent. In a browser the call then goes by `XMLHttpRequest`, so its answer
 * arrives whole, and of `init` only `credentials` applies.
 * Elsewhere, with a custom `fetch` or with `credentials: "omit"`, it reports only the start and the end.
 * @example await client.post("/files", { body: { file }, use: [uploadProgress(({ loaded, total }) => show(loaded / total))] })
 */
export function uploadProgress(onProgress: (progress: UploadProgress) => void): Interceptor {
  return (call, next) => {
    const reporting = async (url: string, init: RequestInit): Promise<Response> => {
      const { XMLHttpRequest } = globalThis as { XMLHttpRequest?: new () => Xhr };
      const total = sizeOf(init.body);
      onProgress({ loaded: 0, total });
      // `XMLHttpRequest` would send the cookies that "omit" holds back.
      if (XMLHttpRequest && !call.fetch && init.credentials !== "omit")
        return send(new XMLHttpRequest(), url, init, onProgress);
      const response = await (call.fetch ?? fetch)(url, init);
      onProgress({ loaded: total, total });
      return response;
    };
    return next(call.body === undefined ? call : { ...call, fetch: reporting });
  };
}
