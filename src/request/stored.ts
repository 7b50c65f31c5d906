// A finished answer as plain data, and back.
import type { ReplyDetails } from "../define/reply.js";
import type { StoredAnswer } from "../define/stored.js";
import { partHeaders } from "../output/headers.js";
import { toJson } from "../output/json.js";
import type { Output } from "../output/output.js";
import type { Success } from "../result/result.js";
import { jsonParser, textParser } from "../schema/parser.js";
import type { DeclaredResponse } from "../table/responses.js";
import { type Bag, isObject } from "../util/values.js";

export type Replied = Success<unknown> & { readonly reply?: ReplyDetails };

const STORABLE = ["json", "text", "html", "redirect"];
/** A cookie is one client's alone. The other follows from the form that each request asks for. */
const NOT_STORED = /^(set-cookie|reply-type)$/i;

export function toStored({ reply }: Replied, { status, headers = {}, data }: Output): StoredAnswer | undefined {
  const { kind = "json", type, message, meta } = reply ?? {};
  if (!STORABLE.includes(kind)) return undefined;
  const kept = Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_STORED.test(name)));
  return JSON.parse(toJson({ kind, status, headers: kept, data, type, message, meta }));
}

export function isStored(value: unknown): value is StoredAnswer {
  return isObject(value) && STORABLE.includes(String(value.kind)) && typeof value.status === "number";
}

/**
 * The success that would be sent as `stored` was, and whether it could be read back. It is checked again like any
 * other: a store may outlive a schema, or be shared by routes.
 */
export async function fromStored(
  stored: StoredAnswer,
  declared: DeclaredResponse | undefined,
): Promise<{ success: Replied; fits: boolean }> {
  const { kind, status, type, message, meta } = stored;
  const parsed = declared?.schema && (await jsonParser(declared.schema)(stored.data));
  let headers: Bag = { ...stored.headers };
  if (declared?.headers) {
    const [named, others] = partHeaders(declared.headers, headers);
    headers = { ...others, ...((await textParser(declared.headers)(named)).data ?? named) };
  }
  const reply = { kind, status, headers, type, message, meta } as ReplyDetails;
  const data = parsed?.success ? parsed.data : stored.data;
  return { success: { success: true, data, reply }, fits: parsed?.success !== false };
}
