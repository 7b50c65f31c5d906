// Turns an input into plain JSON for a key. TanStack Query cannot hash a bigint, and matches any two dates or files.
import type { UntypedInput } from "../client/call.js";
import { plainHeaders } from "../client/request.js";
import { isContainer, isFlatList } from "../client/values.js";

const ids = /* @__PURE__ */ new WeakMap<object, number>();

/** What JSON cannot show goes under the key `~`. A real key that starts so gets another, as does one that TanStack drops. */
function fields(entries: [string, unknown][], each: (value: unknown) => unknown): object {
  const given = entries.filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([key, value]) => [key.replace(/^(?=~|__proto__$|constructor$)/, "~"), each(value)]),
  );
}

/** With `isText`, `7` and `"7"` are the same, as they are in a URL. */
function describe(value: unknown, isText: boolean): unknown {
  const each = (item: unknown): unknown => describe(item, isText);
  if (typeof value === "string" || value === null) return value;
  if (typeof value === "bigint") return `${value}`;
  if (typeof value === "boolean" || Number.isFinite(value))
    return isText ? `${Object.is(value, -0) ? "-0" : value}` : value;
  if (typeof value !== "object") return { "~": String(value) };
  if (Array.isArray(value)) return Array.from(value, each);
  if (value instanceof Date) return value.toJSON() ?? { "~": "Invalid Date" };
  // Its parts are marked, since it may be sent as a list, or refused where a list would not be.
  if (Symbol.iterator in value) return { "~": Array.from(value as Iterable<unknown>, (item) => describe(item, false)) };
  const own = fields(isContainer(value) ? Object.entries(value) : [], each);
  if (!Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) && !("toJSON" in value)) return own;
  // An instance may keep its state private. If it shows none, as a file does, it is the same only as itself.
  const shown = (value as { toJSON?: () => unknown }).toJSON?.() ?? `${value}`.replace(/^\[object .*\]$/, "");
  if (shown === "" && Object.keys(own).length === 0 && !ids.has(value)) ids.set(value, Math.random());
  return { ...own, "~": ids.get(value) ?? describe(shown, false) };
}

/** In a path or a header, anything deeper than a flat list goes as JSON. */
function inLine(value: unknown): unknown {
  return describe(value, !isContainer(value) || isFlatList(value));
}

/** The parts of an input that decide the answer. Two requests that differ never get the same. */
export function identify({ params, query, headers, body, bodyType, init }: UntypedInput = {}): object {
  const named = Object.entries(plainHeaders(headers)).filter(([, value]) => value !== undefined);
  const parts = Object.entries({
    params: fields(Object.entries(params ?? {}), inLine),
    query: describe(query ?? {}, true) as object,
    headers: fields(
      named.map(([name, value]) => [name.toLowerCase(), value]),
      inLine,
    ),
  });
  return {
    ...Object.fromEntries(parts.filter(([, part]) => Object.keys(part).length > 0)),
    ...(body !== undefined && { body: describe(body, false) }),
    ...(bodyType && { bodyType }),
    ...(init?.credentials && { credentials: init.credentials }),
  };
}
