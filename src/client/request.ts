import type { BodyType } from "../define/settings.js";
import type { SPELLINGS } from "../define/spelling.js";
import { type At, eachField, isContainer, refuse, toJson, toText } from "./values.js";

const PARAM = /\\(.)|([:*])(?:"(.*?)"|([\p{ID_Continue}$]+))/gu;
const INNERMOST_GROUP = /(?<!\\)\{([^{}]*)\}/;
/** A parameter that shares its segment with other text, as in `:name.:ext`. */
const SHARES_SEGMENT = /[^/][:*]|[:*]\w+(?![\w/}]|\{\/|$)/;

/** The compiler holds these to the server's table. The client imports no value from it, so that it bundles alone. */
const WITHOUT_BRACKETS: Pick<(typeof SPELLINGS)["params"] & (typeof SPELLINGS)["headers"], Shape> = {
  list: "commas",
  object: "json",
  nested: "json",
};
type Shape = "list" | "object" | "nested";

/** What to join with commas, for a path or a header. */
function itemsOf(value: unknown, at: At): unknown[] {
  if (!isContainer(value)) return [value];
  if (WITHOUT_BRACKETS[!Array.isArray(value) ? "object" : value.some(isContainer) ? "nested" : "list"] === "commas") {
    return (value as unknown[]).length > 0 ? (value as unknown[]) : refuse(at, "an empty list here");
  }
  // A header holds only Latin-1.
  return [toJson(value, at).replace(/[^ -~]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`)];
}

export function toPath(template: string, params: Record<string, unknown> = {}): string {
  const isGiven = (group: string): boolean => {
    const names = [...group.matchAll(PARAM)].flatMap(([, , , quoted, bare]) => quoted ?? bare ?? []);
    return names.length > 0 && names.every((name) => params[name] !== undefined);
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
  const [, skipped] =
    [...template.matchAll(/\{\/[:*](\w+)\}(?=\{\/[:*](\w+))/g)].find(
      ([, a = "", b = ""]) => !used.has(a) && used.has(b),
    ) ?? [];
  return skipped ? refuse(["params", skipped], "the optional parameters after this one without it") : filled || "/";
}

export function toQuery(values: unknown, location: "query" | "body"): string {
  const pairs: string[] = [];
  eachField(
    values,
    [location],
    () => false,
    (name, value, at) => {
      // An empty list or object is `name[]`, with no `=`.
      pairs.push(encodeURIComponent(name) + (isContainer(value) ? "[]" : `=${encodeURIComponent(toText(value, at))}`));
    },
  );
  return pairs.join("&");
}

export function setHeaders(headers: Headers, values: object = {}): void {
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) continue;
    const at: At = ["headers", name];
    const items = itemsOf(value, at);
    const text = items.map((item) => toText(item, at)).join();
    // The server splits a list at commas outside quotes, and trims its items.
    const isLost = (item: unknown): boolean =>
      typeof item === "string" && !/^(?:[^\s",](?:[^",]*[^\s",])?|(?:W\/)?"[^"\\]*")$/.test(item);
    if (items === value && items.some(isLost)) refuse(at, "this list in a header");
    if (/^\s|\s$|[^\t -~\x80-\xff]/.test(text)) refuse(at, "this text in a header");
    headers.set(name, text);
  }
}

function hasFile(value: unknown): boolean {
  return value instanceof Blob || (isContainer(value) && Object.values(value).some(hasFile));
}

/** Written by hand, because `FormData` changes line breaks and can hold only text. Other values go as JSON parts. */
function toMultipart(body: unknown): Blob {
  const boundary = crypto.getRandomValues(new Uint32Array(4)).join("");
  const parts: (string | Blob)[] = [];
  const quote = (text: string, at: At): string =>
    /%22|%0[ad]|\\/i.test(text) ? refuse(at, `the name ${text}`) : `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  eachField(
    body,
    ["body"],
    (value) => !hasFile(value),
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
  );
  return new Blob([...parts, `--${boundary}--\r\n`], { type: `multipart/form-data; boundary=${boundary}` });
}

/** The body, and the content type that it goes with unless the caller has set one. */
export function toBody(body: unknown, given: BodyType | undefined): [body: string | Blob, type: string] {
  const isBytes = body instanceof Blob || body instanceof Uint8Array;
  const type = given ?? (isBytes ? "bytes" : hasFile(body) ? "multipart" : "json");
  if (type === "json") return [toJson(body, ["body"]), "application/json"];
  if (type === "form") return [toQuery(body, "body"), "application/x-www-form-urlencoded"];
  // The server drops a leading byte-order mark, so text that starts with one gets another.
  if (type === "text") return [toText(body, ["body"]).replace(/^\uFEFF/, "$&$&"), "text/plain; charset=utf-8"];
  const blob = type === "multipart" ? toMultipart(body) : body instanceof Blob ? body : new Blob([body as string]);
  return [blob, blob.type || "application/octet-stream"];
}
