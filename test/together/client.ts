// Writes a draw's requests to a socket, and reads what comes back as RFC 9112 frames it.
import { gunzipSync } from "node:zlib";
import { MULTIPART, multipart } from "../support/multipart.js";

export const UPLOAD_SIZE = 300_000;
const BODIES = {
  json: ["application/json", Buffer.from('{"n":1}')],
  upload: [MULTIPART, multipart([['name="file"; filename="a"', Buffer.alloc(UPLOAD_SIZE)]])],
};

/** Each request's id and bytes, in the order that they are sent. */
export function requestsOf(drawn): [string, Buffer][] {
  const request = (id, line, headers = {}, body = Buffer.alloc(0)): [string, Buffer] => {
    const fields = Object.entries({ Host: "a", "X-Request-Id": id, ...headers }).map(
      ([name, value]) => `${name}: ${value}\r\n`,
    );
    return [id, Buffer.concat([Buffer.from(`${line} HTTP/1.1\r\n${fields.join("")}\r\n`), body])];
  };
  const [type, body] = BODIES[drawn.body] ?? [];
  const headers = {
    "Accept-Encoding": "gzip",
    ...(body && { "Content-Type": type, "Content-Length": body.length }),
    ...(drawn.kind === "range" && { Range: "bytes=5-99999" }),
    ...(drawn.kind === "form" && { Accept: "text/csv" }),
    ...(drawn.isConditional && { "If-None-Match": "*" }),
  };
  return [
    ...(drawn.behind ? [request("before", "GET /other")] : []),
    request("main", body ? "POST /" : "GET /", headers, drawn.isStalled ? body.subarray(0, -3) : body),
    ...(drawn.ahead ? [request("after", "GET /other")] : []),
  ];
}

/** The content and where it ends, or `undefined` if the text ends before it does. */
function chunked(text: string, from: number) {
  let content = "";
  for (let at = from; ; ) {
    const lineEnd = text.indexOf("\r\n", at);
    if (lineEnd === -1) return undefined;
    if (!/^[\da-f]+$/.test(text.slice(at, lineEnd))) throw new Error("a chunk's size is malformed");
    const size = Number.parseInt(text.slice(at, lineEnd), 16);
    at = lineEnd + size + 4;
    if (at > text.length) return undefined;
    if (text.slice(at - 2, at) !== "\r\n") throw new Error("a chunk has the wrong size");
    if (size === 0) return { content, end: at };
    content += text.slice(lineEnd + 2, at - 2);
  }
}

/** `text` has a character for each byte. The last answer has no `body` if it is not whole. Throws if any is malformed. */
export function answersIn(text: string) {
  const answers = [];
  for (let at = 0, headEnd = text.indexOf("\r\n\r\n"); headEnd !== -1; headEnd = text.indexOf("\r\n\r\n", at)) {
    const [line, ...fields] = text.slice(at, headEnd).split("\r\n");
    const status = Number(/^HTTP\/1\.1 (\d{3}) /.exec(line)?.[1]);
    if (!status) throw new Error(`an answer starts with ${JSON.stringify(line.slice(0, 40))}`);
    const headers = new Headers(
      fields.map((field) => [field.slice(0, field.indexOf(":")), field.slice(field.indexOf(":") + 1)]),
    );
    const [length, isChunked] = [headers.get("content-length"), headers.has("transfer-encoding")];
    const isEmpty = status === 204 || status === 304;
    if (isEmpty ? length || isChunked : (length !== null) === isChunked)
      throw new Error(`a ${status} is framed wrongly`);
    const end = headEnd + 4 + Number(length);
    const framed = isChunked
      ? chunked(text, headEnd + 4)
      : end <= text.length && { content: text.slice(headEnd + 4, end), end };
    answers.push({
      status,
      headers,
      id: headers.get("x-request-id"),
      body: framed ? decoded(framed.content, headers) : undefined,
    });
    if (!framed) break;
    at = framed.end;
  }
  return answers;
}

function decoded(content: string, headers: Headers): string {
  const bytes = Buffer.from(content, "latin1");
  return (headers.has("content-encoding") && content ? gunzipSync(bytes) : bytes).toString();
}
