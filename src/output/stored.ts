// An answer to plain data, and back.
import { createHash } from "node:crypto";
import type { ReplyDetails } from "../define/reply.js";
import type { StoredAnswer } from "../define/stored.js";
import { fingerprintOf } from "../schema/fingerprint.js";
import { typesIn } from "../schema/inspect.js";
import { jsonParser, textParser } from "../schema/parser.js";
import type { ResolvedRoute } from "../table/resolved-route.js";
import type { DeclaredResponse } from "../table/responses.js";
import { type Bag, isObject } from "../util/values.js";
import type { ReadyAnswer } from "./answer.js";
import { partHeaders } from "./headers.js";
import { toJson } from "./json.js";
import type { Replied, Terms } from "./success.js";

const STORABLE = ["json", "text", "html", "redirect"];
/** A cookie is one client's alone. The other follows from the form that each request asks for. */
const NOT_STORED = /^(set-cookie|reply-type)$/i;

export function isStored(value: unknown): value is StoredAnswer {
  return isObject(value) && STORABLE.includes(String(value.kind)) && typeof value.status === "number";
}

/** A store may give keys back in another order, as PostgreSQL's jsonb does. */
function inOrder(_key: string, value: unknown): unknown {
  return isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

/** Covers all that a declaration checks, so other headers may be added to a stored answer without breaking its seal. */
function hashOf({ kind, status, data, headers }: StoredAnswer, declared: DeclaredResponse): string {
  const schemas = [declared.schema, declared.headers].map((schema) => schema && fingerprintOf(schema));
  const named = declared.headers && partHeaders(declared.headers, headers ?? {})[0];
  const sealed = { schemas, under: [declared.kind, declared.status], kind, status, data, named };
  return createHash("sha256").update(JSON.stringify(sealed, inOrder)).digest("base64url");
}

/** Visits each string in JSON data, in an order that no store changes. `twin` is what stands at that place in `twins`. */
function eachText(holder: Bag, twins: unknown, visit: (holder: Bag, key: string, twin: unknown) => void): void {
  for (const key of Object.keys(holder).sort()) {
    const [value, twin] = [holder[key], (twins as Bag | null | undefined)?.[key]];
    if (typeof value === "string") visit(holder, key, twin);
    else if (typeof value === "object" && value !== null) eachText(value as Bag, twin, visit);
  }
}

/** After its hash, a seal says which of the data's strings were dates and bigints, as the functions in `as` get them. */
function sealOf(stored: StoredAnswer, { data }: ReadyAnswer, declared: DeclaredResponse): string {
  const parts = [hashOf(stored, declared)];
  let place = 0;
  eachText({ data: stored.data }, { data }, (_holder, _key, twin) => {
    if (twin instanceof Date || typeof twin === "bigint") parts.push(`${twin instanceof Date ? "d" : "b"}${place}`);
    place++;
  });
  return parts.join(".");
}

function revived(data: unknown, marks: ReadonlySet<string>): unknown {
  const copy: Bag = JSON.parse(toJson({ data }));
  let place = 0;
  eachText(copy, undefined, (holder, key) => {
    if (marks.has(`d${place}`)) holder[key] = new Date(holder[key] as string);
    else if (marks.has(`b${place}`)) holder[key] = BigInt(holder[key] as string);
    place++;
  });
  return copy.data;
}

export function toStored({ reply }: Replied, answer: ReadyAnswer): StoredAnswer | undefined {
  const { kind = "json", type, message, meta } = reply ?? {};
  if (!STORABLE.includes(kind)) return undefined;
  const { status, data, declared } = answer;
  const headers = Object.fromEntries(Object.entries(answer.headers ?? {}).filter(([name]) => !NOT_STORED.test(name)));
  const stored: StoredAnswer = JSON.parse(toJson({ kind, status, headers, data, type, message, meta }));
  return declared?.schema || declared?.headers ? { ...stored, seal: sealOf(stored, answer, declared) } : stored;
}

/** The success that would be checked into `stored`, and whether it could be read back. */
async function decoded(
  stored: StoredAnswer,
  declared: DeclaredResponse | undefined,
): Promise<[Replied, fits: boolean]> {
  const parsed = declared?.schema && (await jsonParser(declared.schema)(stored.data));
  let headers: Bag = { ...stored.headers };
  if (declared?.headers) {
    const [named, others] = partHeaders(declared.headers, headers);
    headers = { ...others, ...((await textParser(declared.headers)(named)).data ?? named) };
  }
  return [successOf(stored, parsed?.success ? parsed.data : stored.data, headers), parsed?.success !== false];
}

function successOf({ kind, status, type, message, meta }: StoredAnswer, data: unknown, headers: object): Replied {
  return { success: true, data, reply: { kind, status, headers, type, message, meta } as ReplyDetails };
}

/**
 * A stored answer was the route's, or that of any provider within. Unless its seal holds, it has to be checked like any
 * other success: a store may outlive a schema, or be shared by routes. Without terms, the route chooses them.
 */
export async function fromStored(stored: StoredAnswer, row: ResolvedRoute): Promise<[Replied, Terms | undefined]> {
  const all = [...row.responses, ...row.answers];
  const [hash, ...marks] = typeof stored.seal === "string" ? stored.seal.split(".") : [];
  const sealed = hash && all.find((declared) => hashOf(stored, declared) === hash);
  if (sealed) {
    // A copy, since the store may hand the same object to every request.
    const asSent = successOf(stored, revived(stored.data, new Set(marks)), stored.headers);
    // Providers further out see data as a handler gives it.
    const isEncoded = sealed.schema && typesIn(sealed.schema).has("codec");
    const [success] = isEncoded ? await decoded(stored, sealed).catch(() => [asSent] as const) : [asSent];
    return [success, { declared: sealed, sealed: asSent }];
  }
  const kind = stored.kind === "json" && stored.data === undefined ? "none" : stored.kind;
  for (const declared of all.filter((one) => one.status === stored.status && one.kind === kind)) {
    const [success, fits] = await decoded(stored, declared);
    if (fits) return [success, { declared }];
  }
  const usual = row.responses.find(
    (one) => one.kind === stored.kind && (!row.route.responses || one.status === stored.status),
  );
  const [success] = await decoded(stored, usual);
  // A schema that allows no data was declared under 200, and sent as 204.
  const isEmpty = kind === "none" && stored.status === 204 && !usual;
  return [
    isEmpty ? { ...success, reply: { ...(success.reply as ReplyDetails), status: undefined } } : success,
    undefined,
  ];
}
