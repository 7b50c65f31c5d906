import type { BodyType } from "../define/settings.js";
import type { HeaderInput } from "./call.js";
import { type At, eachField, isContainer, isFlatList, refuse, toJson, toText } from "./values.js";

const PARAM = /\\(.)|([:*])(?:"(.*?)"|([\p{ID_Continue}$]+))/gu;
const INNERMOST_GROUP = /(?<!\\)\{([^{}]*)\}/;
/** A parameter that shares its segment with other text, as in `:name.:ext`. */
const SHARES_SEGMENT = /[^/][:*]|[:*]\w+(?![\w/}]|\{\/|$)/;

/** What to join with commas, for a path or a header. As `SPELLINGS` says, any container but a flat list goes as JSON. */
function itemsOf(value: unknown, at: At): unknown[] {
  if (!isContainer(value)) return [value];
  if (isFlatList(value)) return value.length ? value : refuse(at, "an empty list here");
  // A header holds only Latin-1.
  return [toJson(value, at).replace(/[^ -~]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`)];
}

export function toPath(template: string, params: Record<string, unknown>): string {
  const isGiven = (group: string): boolean => {
    const names = [...group.matchAll(PARAM)].flatMap(([, , , quoted, bare]) => quoted ?? bare ?? []);
    return names[0] !== undefined && names.every((name) => params[name] !== undefined);
  };
  let path = template;
  while (INNERMOST_GROUP.test(path)) path = path.replace(INNERMOST_GROUP, (_, group) => (isGiven(group) ? group : ""));

  const segment = (value: unknown, at: At): string => {
    const text = toText(value, at);
    // URLs drop these segments, however they are escaped.
    if (/^\.{0,2}$/.test(text)) refuse(at, `"${text}" in a path`);
    const escaped = encodeURIComponent(text);
    if (!SHARES_SEGMENT.test(template)) return escaped;
    return escaped.replace(/[^a-z\d%]/gi, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  };
  const used = new Set<string>();
  const filled = path.replace(PARAM, (_, escaped, mark, quoted, bare) => {
    if (escaped) return escaped;
    const name = quoted ?? bare;
    const value = params[name];
    used.add(name);
    const at: At = ["params", name];
    return itemsOf(value, at)
      .map((item) => segment(item, at))
      .join(mark === "*" ? "/" : ",");
  });
  for (const name in params) {
    if (params[name] !== undefined && !used.has(name)) refuse(["params", name], "a parameter that the path leaves out");
  }
  // Of two optional parameters in a row, the second alone would be read as the first.
  for (const [, a = "", b = ""] of template.matchAll(/\{\/[:*](\w+)\}(?=\{\/[:*](\w+))/g)) {
    if (!used.has(a) && used.has(b)) refuse(["params", a], "the optional parameters after this one without it");
  }
  return filled || "/";
}

export function toQuery(values: unknown, location: "query" | "body"): string {
  const pairs: string[] = [];
  eachField(values, [location], (name, value, at) => {
    // An empty list or object is `name[]`, with no `=`.
    pairs.push(encodeURIComponent(name) + (isContainer(value) ? "[]" : `=${encodeURIComponent(toText(value, at))}`));
  });
  return pairs.join("&");
}

/** Spreading `Headers` or a Map would lose them. */
export function plainHeaders(given: object | undefined): HeaderInput {
  return Symbol.iterator in Object(given) ? Object.fromEntries(given as Headers) : { ...given };
}

export function setHeaders(headers: Headers, values: object | undefined): void {
  for (const [name, value] of Object.entries(plainHeaders(values))) {
    if (value === undefined) continue;
    const at: At = ["headers", name];
    const items = itemsOf(value, at);
    const text = items.map((item) => toText(item, at)).join();
    // The server splits a list at commas outside quotes, and trims its items.
    const isLost = (item: unknown): boolean =>
      typeof item === "string" && !/^(?:[^\s",](?:[^",]*[^\s",])?|(?:W\/)?"[^"\\]*")$/.test(item);
    if (items === value && items.some(isLost)) refuse(at, "this list in a header");
    if (/^[\t ]|[\t ]$|[^\t -~\x80-\xff]/.test(text)) refuse(at, "this text in a header");
    headers.set(name, text);
  }
}

function hasFile(value: unknown): boolean {
  return value instanceof Blob || (isContainer(value) && Object.values(value).some(hasFile));
}

/** Written by hand, because `FormData` changes line breaks and can hold only text. Other values go as JSON parts. */
function toMultipart(body: unknown): Blob {
  // React Native has no `crypto`, and a page on plain HTTP has no `randomUUID`.
  const boundary = globalThis.crypto?.randomUUID?.() ?? Math.random();
  const parts: (string | Blob)[] = [];
  const quote = (text: string, at: At): string =>
    /%22|%0[ad]|\\/i.test(text) ? refuse(at, `the name ${text}`) : `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  eachField(
    body,
    ["body"],
    (name, value, at) => {
      let more = "";
      let content: string | Blob;
      if (value instanceof Blob) {
        const fileName = toText((value as File).name ?? "blob", at);
        // The server cuts folders off a name, and takes an empty one for a file input with nothing chosen.
        if (/^\.{0,2}$|\//.test(fileName)) refuse(at, `the file name "${fileName}"`);
        more = `; filename=${quote(fileName, at)}${value.type && `\r\nContent-Type: ${value.type}`}`;
        content = value;
      } else if (typeof value === "string") content = toText(value, at);
      else [more, content] = ["\r\nContent-Type: application/json", toJson(value, at)];
      parts.push(
        `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name, at)}${more}\r\n\r\n`,
        content,
        "\r\n",
      );
    },
    hasFile,
  );
  return new Blob([...parts, `--${boundary}--\r\n`], { type: `multipart/form-data; boundary=${boundary}` });
}

export function usualBodyType(body: unknown): BodyType {
  return body instanceof Blob || body instanceof Uint8Array ? "bytes" : hasFile(body) ? "multipart" : "json";
}

/** The body, and its content type unless the caller has set one. A multipart body tells `fetch` its own. */
export function toBody(body: unknown, type = usualBodyType(body)): [body: RequestInit["body"], type?: string] {
  if (body instanceof FormData) return [body];
  if (type === "multipart") return [toMultipart(body)];
  if (type === "json") return [toJson(body, ["body"]), "application/json"];
  if (type === "form") return [toQuery(body, "body"), "application/x-www-form-urlencoded"];
  // The server drops a leading byte-order mark, so text that starts with one gets another.
  if (type === "text") return [toText(body, ["body"]).replace(/^\uFEFF/, "$&$&"), "text/plain; charset=utf-8"];
  // Bytes go as they are, since React Native cannot make a Blob of them.
  return [body as Blob, (body as Blob).type || "application/octet-stream"];
}
